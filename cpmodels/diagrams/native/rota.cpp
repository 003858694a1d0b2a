// The solver's reading of rules 1 to 11, 13 and 15 of docs/reference/diagrams.md, for single units.
#include "rota.hpp"

#include <algorithm>
#include <limits>

#include "random.hpp"

namespace sidings::rota {
namespace {

constexpr Long kNever = std::numeric_limits<Long>::max() / 4;

// The fuss of a visit, and of putting a unit into service, in changes of line.
constexpr int kVisitFuss = 3, kServiceFuss = 10;

bool has(const std::vector<int>& items, int item) {
  return std::find(items.begin(), items.end(), item) != items.end();
}

Long duration(const Run* run) { return run ? run->duration : 0; }
Long distance(const Run* run) { return run ? run->distance : 0; }

// Returns the penalty for an amount, where a limit below zero is none.
Long beyond(Long amount, Long limit) {
  if (limit < 0 || amount <= limit) return 0;
  double share = static_cast<double>(amount - limit) / static_cast<double>(limit + 1);
  return kLeastPenalty + static_cast<Long>(std::min(share, 1e6) * kWholePenalty);
}

}  // namespace

Rota::Rota(Timetable timetable)
    : table_(std::move(timetable)),
      runs_from_(table_.stations),
      ways_(table_.seats.size()),
      previous_(table_.seats.size(), -1),
      used_(table_.types.size()),
      formed_(table_.calls.size()),
      starts_(table_.depots),
      stabled_(table_.nights.room.size() * (table_.nights.stop - table_.nights.first)),
      measured_(table_.seats.size()) {
  for (const Run& each : table_.runs) {
    runs_from_[each.origin].resize(table_.stations);
    runs_from_[each.origin][each.destination] = &each;
  }
  for (Call& each : table_.calls) each.seats = 0;
  for (int seat = static_cast<int>(table_.seats.size()) - 1; seat >= 0; --seat) {
    Call& own = table_.calls[table_.seats[seat]];
    own.first_seat = seat;
    ++own.seats;
    // In the middle of a move, a seat can be taken before any way leads to it.
    if (own.kind == kTrip) previous_[seat] = seat;
  }
  Random keys(0);
  for (const Type& type : table_.types) {
    type_keys_.push_back(keys.next());
    longest_unit_ = std::max(longest_unit_, type.length);
  }
  for (const std::vector<Train>& trains : table_.trains) {
    auto& keyed = trains_by_key_.emplace_back();
    for (const Train& train : trains) {
      keyed.emplace_back(0, &train);
      for (int type : train.types) keyed.back().first += type_keys_[type];
    }
    std::sort(keyed.begin(), keyed.end());
  }
}

Long Rota::excess() const {
  int sum = 0;
  for (size_t type = 0; type < used_.size(); ++type) {
    if (table_.types[type].fleet >= 0) sum += std::max(0, used_[type] - table_.types[type].fleet);
  }
  return sum * kWholePenalty + crowding_;
}

const Run* Rota::run(int origin, int destination) const {
  return runs_from_[origin].empty() ? nullptr : runs_from_[origin][destination];
}

void Rota::find_runs(int seat, Way& way) const {
  const Call &before = call(seat), &after = call(way.next);
  const Side &from = before.arrival, &to = after.departure;
  way.out = way.back = nullptr;
  way.lacks_run = way.is_through = false;
  way.goal = after.kind == kOpen ? static_cast<int>(table_.calls.size()) : table_.seats[way.next];
  if (way.place >= 0) {
    auto leg = [&](int origin, int destination) {
      const Run* found = run(origin, destination);
      way.lacks_run |= !found && origin != destination;
      return found;
    };
    int station = table_.places[way.place].station;
    if (before.kind != kOpen) way.out = leg(from.station, station);
    if (after.kind != kOpen) way.back = leg(station, to.station);
    return;
  }
  if (before.kind == kOpen || after.kind == kOpen) return;
  Long gap = to.time + way.periods * table_.period - from.time;
  way.is_through = has(before.through, way.goal) && (!table_.period || gap < table_.period);
  bool changes_platform = from.platform >= 0 && to.platform >= 0 && from.platform != to.platform;
  if (from.station != to.station || (changes_platform && !way.is_through)) {
    way.out = run(from.station, to.station);
    way.lacks_run = !way.out && from.station != to.station;
  }
}

// Returns whether a seat is the first of a unit that does more than stand there.
bool Rota::puts_in_service(int seat) const {
  const Way& way = ways_[seat];
  if (call(seat).kind == kTrip) return false;
  return call(way.next).kind == kTrip || way.place >= 0 || way.out || way.lacks_run;
}

// Adds a seat's way to the counts of units, nights and visits, or with a `sign` of -1 takes it off.
void Rota::count(int seat, int sign) {
  const Way& way = ways_[seat];
  if (way.next < 0) return;
  int units = way.periods + puts_in_service(seat);
  used_[way.type] += sign * units;
  units_ += sign * units;
  if (!stabled_.empty()) count_nights(seat, sign);
  if (way.place < 0 || !table_.places[way.place].capacity) return;
  std::vector<Long>& starts = starts_[way.place];
  Long start = table_.period ? way.start % table_.period : way.start;
  auto place = std::lower_bound(starts.begin(), starts.end(), start);
  sign > 0 ? starts.insert(place, start) : starts.erase(place);
}

// Adds a seat's unit to the train of its trip, or with a `sign` of -1 takes it off.
void Rota::form(int seat, int sign) {
  const Way& way = ways_[seat];
  if (way.next < 0 || call(seat).kind != kTrip) return;
  Formed& own = formed_[table_.seats[seat]];
  own.units += sign;
  own.cars += sign * table_.types[way.type].cars;
  own.key = sign > 0 ? own.key + type_keys_[way.type] : own.key - type_keys_[way.type];
  const auto& keyed = trains_by_key_[call(seat).trains];
  auto is_lower = [&](const auto& each) { return each.first < own.key; };
  auto found = std::partition_point(keyed.begin(), keyed.end(), is_lower);
  own.train = found != keyed.end() && found->first == own.key ? found->second : nullptr;
}

void Rota::set(int seat, Way way) {
  bool keeps_train = way.type == ways_[seat].type && (way.next < 0) == (ways_[seat].next < 0);
  count(seat, -1);
  if (!keeps_train) form(seat, -1);
  if (way.next >= 0) {
    find_runs(seat, way);
    previous_[way.next] = seat;
  }
  ways_[seat] = way;
  if (!keeps_train) form(seat, 1);
  count(seat, 1);
}

// Returns the time that the train of a seat needs because of its length.
Long Rota::by_length(int seat, bool arriving) const {
  const Train* train = formed_[table_.seats[seat]].train;
  return !train ? 0 : arriving ? train->after_arrival : train->before_departure;
}

// Returns the stand that one end of a seat's trip needs by itself.
Long Rota::stand(int seat, bool arriving, int portions) const {
  const Side& side = arriving ? call(seat).arrival : call(seat).departure;
  return std::max(side.turn + side.operation * (portions - 1), by_length(seat, arriving));
}

// Returns the first time from `time` on at which a visit lies within an opening.
Long Rota::next_opening(const Place& depot, Long time) const {
  Long first = depot.hours.empty() ? time : kNever, period = table_.period;
  for (auto [since, until] : depot.hours) {
    Long last = until - depot.duration;
    Long shift = period ? -floor_divide(last - time, period) * period : 0;
    if (since <= last && time <= last + shift)
      first = std::min(first, std::max(time, since + shift));
  }
  return first;
}

Way Rota::way_to(int seat, int type, int next, int place, Long wish) const {
  const Call &before = call(seat), &after = call(next);
  const Side &from = before.arrival, &to = after.departure;
  Long period = table_.period;
  auto periods_until = [&](Long time) {
    return period ? static_cast<int>(-floor_divide(to.time - time, period)) : 0;
  };
  Way way{type, next, periods_until(from.time), place};
  find_runs(seat, way);
  // The portions are those of the rota as it stands. `score` has the last word.
  int partings = portions(before, true), joinings = portions(after, false);
  Long ready = from.time + stand(seat, true, partings) + duration(way.out);
  Long last = duration(way.back) + stand(next, false, joinings);
  if (place < 0) {
    if (way.is_through) return way;
    Long turn = std::max({from.turn, to.turn, by_length(seat, true), by_length(next, false)});
    way.periods = periods_until(way.out ? ready + last : from.time + turn);
    return way;
  }
  if (way.lacks_run || (before.kind != kTrip && after.kind == kOpen)) return {};
  if (!visits_depot(way)) {
    way.periods = periods_until(ready + last);
    Stay own = stay(seat, way);
    return own.since < own.until ? way : Way{};
  }
  const Place& depot = table_.places[place];
  Long earliest = next_opening(depot, ready), rest = depot.duration + last;
  if (earliest == kNever || !has(depot.types, type)) return {};
  way.periods = periods_until(earliest + rest);
  Long latest = after.kind == kOpen ? kNever - 1 : to.time + way.periods * period - rest;
  if (latest < earliest) return {};
  way.start = next_opening(depot, std::clamp(wish, earliest, latest));
  if (way.start > latest) way.start = earliest;
  return way;
}

// Returns how many visits to a depot have begun by a time, counted from the first period.
Long Rota::visits_begun(int depot, Long time) const {
  const std::vector<Long>& starts = starts_[depot];
  Long periods = table_.period ? floor_divide(time, table_.period) : 0;
  auto end = std::upper_bound(starts.begin(), starts.end(), time - periods * table_.period);
  return periods * static_cast<Long>(starts.size()) + (end - starts.begin());
}

bool Rota::has_room(const Way& way) const {
  if (way.place < 0 || !table_.places[way.place].capacity) return true;
  const Place& depot = table_.places[way.place];
  const std::vector<Long>& starts = starts_[way.place];
  // A depot is fullest at the start of some visit.
  Long size = static_cast<Long>(starts.size());
  Long last = visits_begun(way.place, way.start + depot.duration - 1);
  for (Long number = visits_begun(way.place, way.start) - 1; number < last; ++number) {
    Long time = starts[number % size] + number / size * table_.period;
    if (number + 1 - visits_begun(way.place, time - depot.duration) > depot.capacity) return false;
  }
  return true;
}

// Returns whether the units of two seats are in one portion on their ways.
bool Rota::travel_together(int one, int other) const {
  const Way &a = ways_[one], &b = ways_[other];
  if (a.goal != b.goal || a.periods != b.periods || a.place != b.place || a.start != b.start) {
    return false;
  }
  return &call(one) == &call(other) || (call(one).kind == kOpen && call(other).kind == kOpen);
}

int Rota::portions(const Call& call, bool arriving) const {
  if (train_size(call.first_seat) < 2) return 1;
  Lineup own = sources(call, arriving);
  int found = 0;
  for (int* seat = own.begin(); seat != own.end(); ++seat) {
    found +=
        std::none_of(own.begin(), seat, [&](int other) { return travel_together(*seat, other); });
  }
  return found;
}

// Scores the way of the portion that has a seat's unit, and leaves a train of `partings` portions.
Score Rota::score_portion(int seat, int cars, int partings) const {
  const Way& way = ways_[seat];
  const Call &before = call(seat), &after = call(way.next);
  const Side &from = before.arrival, &to = after.departure;
  Score score;
  score.faults = way.lacks_run + has(before.banned, way.goal);
  if (before.kind == kTrip && after.kind == kTrip) {
    score.faults += before.pool != after.pool;
    score.fuss = before.line != after.line;
  } else {
    score.fuss = kServiceFuss * (after.kind == kTrip);
  }
  for (const Run* run : {way.out, way.back}) {
    if (run) score.cost += run->cost + run->cost_a_car * cars;
  }
  bool has_arrival = before.kind != kOpen, has_departure = after.kind != kOpen;
  int joinings = portions(after, false);
  Long departs = to.time + way.periods * table_.period, gap = departs - from.time;
  Long operations = from.operation * (partings - 1) + to.operation * (joinings - 1);
  Long needed = operations, desired = 0, late = 0;
  if (way.out || way.place >= 0) {
    Long first = stand(seat, true, partings), last = stand(way.next, false, joinings);
    Long moving = duration(way.out) + duration(way.back);
    if (visits_depot(way)) {
      Long work = table_.places[way.place].duration;
      moving += work;
      if (has_arrival) late = from.time + first + duration(way.out) - way.start;
      if (has_departure)
        late = std::max(late, way.start + work + duration(way.back) + last - departs);
    }
    needed = first + moving + last;
    desired = std::max(first, from.desirable) + moving + std::max(last, to.desirable);
  } else if (!way.is_through) {
    needed = std::max({std::max(from.turn, to.turn) + operations, by_length(seat, true),
                       by_length(way.next, false)});
    desired = std::max(from.desirable, to.desirable);
  }
  if (has_arrival && has_departure) {
    if (gap < desired) score.cost += table_.short_turn;
    late = std::max(late, needed - gap);
  }
  if (late > 0) {
    ++score.faults;
    score.penalty = 10 * late;
  }
  return score;
}

Score Rota::score(int number) const {
  const Call& own = table_.calls[number];
  const Formed& formed = formed_[number];
  Lineup seats = taken(own);
  Score score;
  int partings = portions(own, true), joinings = portions(own, false);
  score.cost = own.cost_a_car * formed.cars + table_.coupling * (partings + joinings - 2);
  score.faults = own.kind == kTrip && !formed.train;
  score.faults += (partings - 1) * !own.arrival.may_couple;
  score.faults += (joinings - 1) * !own.departure.may_couple;
  if (table_.reorder_time >= 0 && formed.units > 1) {
    score.faults += misplaced(own, true) + misplaced(own, false);
  }
  for (int seat : seats) {
    const Way& way = ways_[seat];
    int wanted = ways_[way.next].type, cars = 0;
    score.cost += table_.types[way.type].cost * (way.periods + puts_in_service(seat));
    score.faults += wanted >= 0 && wanted != way.type;
    if (way.place >= 0) {
      score.cost += table_.places[way.place].cost;
      score.faults += !has(table_.places[way.place].types, way.type);
      score.fuss += kVisitFuss;
    }
    // The units that begin their day freely are in calls of their own, but form portions too.
    bool leads = true, begins = own.kind == kOpen && call(way.next).kind == kTrip;
    for (int other : begins ? sources(call(way.next), false) : seats) {
      if (other != seat && !travel_together(seat, other)) continue;
      leads &= other >= seat;
      cars += table_.types[ways_[other].type].cars;
    }
    if (leads) score.add(score_portion(seat, cars, partings));
  }
  for (int next : own.required) {
    Long gap = table_.calls[next].departure.time - own.arrival.time;
    Long periods = table_.period ? -floor_divide(gap, table_.period) : 0;
    score.faults += std::none_of(seats.begin(), seats.end(), [&](int seat) {
      const Way& way = ways_[seat];
      return way.goal == next && way.place < 0 && way.periods == periods;
    });
  }
  score.penalty += score.faults * kWholePenalty;
  return score;
}

Long Rota::wear(int seat, std::vector<int>* overdue) {
  if (measured_[seat] == stamp_ || (ways_[seat].next < 0 && call(seat).kind == kTrip)) return 0;
  int head = seat;
  bool is_endless = false;
  while (!is_endless && previous_[head] >= 0 && !visits_depot(ways_[previous_[head]])) {
    head = previous_[head];
    is_endless = head == seat;
  }
  // `since` is when the unit was as good as new, in the hours of the seat that is reached.
  Long run = 0, since = 0, until = 0, period = table_.period;
  int type = ways_[previous_[head] >= 0 ? previous_[head] : head].type, at = head;
  if (previous_[head] < 0) {
    const Call &start = call(head), &first = call(ways_[head].next);
    if (first.kind == kOpen) return 0;
    since = start.kind == kOpen ? first.departure.time : start.arrival.time - start.elapsed;
  } else if (!is_endless) {
    const Way& way = ways_[previous_[head]];
    run = distance(way.back);
    since = way.start + table_.places[way.place].duration - way.periods * period;
  }
  size_t known = overdue ? overdue->size() : 0;
  until = since;
  do {
    const Call& own = call(at);
    const Way& way = ways_[at];
    measured_[at] = stamp_;
    run += own.distance + distance(way.out);
    if (own.kind != kOpen) until = own.arrival.time;
    if (way.next < 0) {
      until += own.elapsed;
      break;
    }
    if (overdue) overdue->push_back(at);
    if (visits_depot(way)) {
      until = way.start;
      break;
    }
    run += distance(way.back);
    since -= way.periods * period;
    at = way.next;
  } while (at != head);
  const Type& limits = table_.types[type];
  Long time = is_endless ? -since : until - since;
  Long penalty = beyond(run, limits.max_distance) + beyond(time, limits.max_time);
  if (is_endless && (limits.max_distance >= 0 || limits.max_time >= 0)) penalty += kWholePenalty;
  if (overdue && !penalty) overdue->resize(known);
  return penalty;
}

}  // namespace sidings::rota
