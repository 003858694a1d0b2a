// The solver's reading of rules 5 to 11, 13 and 15 of docs/reference/diagrams.md, for single units.
#include "rota.hpp"

#include <algorithm>
#include <limits>

namespace sidings::rota {
namespace {

constexpr Long kNever = std::numeric_limits<Long>::max() / 4;

// The penalty for exceeding a limit at all. More mends single units sooner, and spreads less.
constexpr Long kLeastPenalty = kWholePenalty / 50;

// The fuss of a visit, and of putting a unit into service, in changes of line.
constexpr int kVisitFuss = 3, kServiceFuss = 10;

bool has(const std::vector<int>& items, int item) {
  return std::find(items.begin(), items.end(), item) != items.end();
}

Long duration(const Run* run) { return run ? run->duration : 0; }
Long distance(const Run* run) { return run ? run->distance : 0; }

// Returns the stand that one end of a trip needs by itself.
Long stand(const Side& side, int portions) {
  return std::max(side.turn + side.operation * (portions - 1), side.by_length);
}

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
      starts_(table_.depots.size()),
      measured_(table_.seats.size()) {
  for (const Run& each : table_.runs) {
    runs_from_[each.origin].resize(table_.stations);
    runs_from_[each.origin][each.destination] = &each;
  }
  for (int seat = static_cast<int>(table_.seats.size()) - 1; seat >= 0; --seat) {
    Call& own = table_.calls[table_.seats[seat].call];
    own.first_seat = seat;
    ++own.seats;
  }
}

int Rota::excess() const {
  int sum = 0;
  for (size_t type = 0; type < used_.size(); ++type) {
    if (table_.types[type].fleet >= 0) sum += std::max(0, used_[type] - table_.types[type].fleet);
  }
  return sum;
}

const Run* Rota::run(int origin, int destination) const {
  return runs_from_[origin].empty() ? nullptr : runs_from_[origin][destination];
}

void Rota::find_runs(int seat, Way& way) const {
  const Call &before = call(seat), &after = call(way.next);
  const Side &from = before.arrival, &to = after.departure;
  way.out = way.back = nullptr;
  way.lacks_run = way.is_through = false;
  if (before.kind == kOpen || after.kind == kOpen) return;
  if (way.depot >= 0) {
    int station = table_.depots[way.depot].station;
    way.out = run(from.station, station);
    way.back = run(station, to.station);
    way.lacks_run = (!way.out && from.station != station) || (!way.back && to.station != station);
    return;
  }
  Long gap = to.time + way.periods * table_.period - from.time;
  way.is_through =
      has(before.through, table_.seats[way.next].call) && (!table_.period || gap < table_.period);
  bool changes_platform = from.platform >= 0 && to.platform >= 0 && from.platform != to.platform;
  if (from.station != to.station || (changes_platform && !way.is_through)) {
    way.out = run(from.station, to.station);
    way.lacks_run = !way.out && from.station != to.station;
  }
}

// Adds a seat's way to the counts of units and visits, or with a `sign` of -1 takes it off.
void Rota::count(int seat, int sign) {
  const Way& way = ways_[seat];
  if (way.next < 0) return;
  bool begins = call(seat).kind != kTrip && call(way.next).kind != kOpen;
  used_[table_.seats[seat].type] += sign * (way.periods + begins);
  units_ += sign * (way.periods + begins);
  if (way.depot < 0 || !table_.depots[way.depot].capacity) return;
  std::vector<Long>& starts = starts_[way.depot];
  Long start = table_.period ? way.start % table_.period : way.start;
  auto place = std::lower_bound(starts.begin(), starts.end(), start);
  sign > 0 ? starts.insert(place, start) : starts.erase(place);
}

void Rota::set(int seat, Way way) {
  count(seat, -1);
  if (way.next >= 0) {
    find_runs(seat, way);
    previous_[way.next] = seat;
  }
  ways_[seat] = way;
  count(seat, 1);
}

// Returns the first time from `time` on at which a visit lies within an opening.
Long Rota::next_opening(const Depot& depot, Long time) const {
  Long first = depot.hours.empty() ? time : kNever, period = table_.period;
  for (auto [since, until] : depot.hours) {
    Long last = until - depot.duration;
    Long shift = period ? -floor_divide(last - time, period) * period : 0;
    if (since <= last && time <= last + shift)
      first = std::min(first, std::max(time, since + shift));
  }
  return first;
}

Way Rota::way_to(int seat, int next, int depot, Long wish) const {
  const Call &before = call(seat), &after = call(next);
  const Side &from = before.arrival, &to = after.departure;
  Long period = table_.period;
  auto periods_until = [&](Long time) {
    return period ? static_cast<int>(-floor_divide(to.time - time, period)) : 0;
  };
  Way way{next, periods_until(from.time), depot};
  find_runs(seat, way);
  // The portions are those of the rota as it stands. `score` has the last word.
  int partings = portions(before, true), joinings = after.seats > 1 ? portions(after, false) : 1;
  Long ready = from.time + stand(from, partings) + duration(way.out);
  if (depot < 0) {
    if (way.is_through) return way;
    Long turned = from.time + std::max({from.turn, to.turn, from.by_length, to.by_length});
    way.periods = periods_until(way.out ? ready + stand(to, joinings) : turned);
    return way;
  }
  const Depot& place = table_.depots[depot];
  Long earliest = next_opening(place, ready);
  if (before.kind == kOpen || after.kind == kOpen || way.lacks_run || earliest == kNever ||
      !has(place.types, table_.seats[seat].type)) {
    return {};
  }
  Long rest = place.duration + duration(way.back) + stand(to, joinings);
  way.periods = periods_until(earliest + rest);
  Long latest = to.time + way.periods * period - rest;
  if (latest < earliest) return {};
  way.start = next_opening(place, std::clamp(wish, earliest, latest));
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
  if (way.depot < 0 || !table_.depots[way.depot].capacity) return true;
  const Depot& depot = table_.depots[way.depot];
  const std::vector<Long>& starts = starts_[way.depot];
  // A depot is fullest at the start of some visit.
  Long size = static_cast<Long>(starts.size());
  Long last = visits_begun(way.depot, way.start + depot.duration - 1);
  for (Long number = visits_begun(way.depot, way.start) - 1; number < last; ++number) {
    Long time = starts[number % size] + number / size * table_.period;
    if (number + 1 - visits_begun(way.depot, time - depot.duration) > depot.capacity) return false;
  }
  return true;
}

// Returns whether the units of two seats are in one portion on their ways.
bool Rota::travel_together(int one, int other) const {
  auto same = [&](int a, int b) {
    return &call(a) == &call(b) || (call(a).kind == kOpen && call(b).kind == kOpen);
  };
  const Way &a = ways_[one], &b = ways_[other];
  return same(one, other) && same(a.next, b.next) && a.periods == b.periods && a.depot == b.depot &&
         a.start == b.start;
}

int Rota::portions(const Call& call, bool arriving) const {
  int found = 1;
  for (int seat = call.first_seat + 1; seat < call.first_seat + call.seats; ++seat) {
    bool is_new = true;
    for (int other = call.first_seat; other < seat && is_new; ++other) {
      is_new = arriving ? !travel_together(seat, other)
                        : !travel_together(previous_[seat], previous_[other]);
    }
    found += is_new;
  }
  return found;
}

// Scores the way of the portion that has a seat's unit, and leaves a train of `partings` portions.
Score Rota::score_portion(int seat, int cars, int partings) const {
  const Way& way = ways_[seat];
  const Call &before = call(seat), &after = call(way.next);
  const Side &from = before.arrival, &to = after.departure;
  Score score;
  if (before.kind == kOpen || after.kind == kOpen) return score;
  score.faults = way.lacks_run + has(before.banned, table_.seats[way.next].call);
  if (before.kind == kTrip && after.kind == kTrip) {
    score.faults += before.pool != after.pool;
    score.fuss = before.line != after.line;
  } else {
    score.fuss = kServiceFuss * (after.kind == kTrip);
  }
  for (const Run* run : {way.out, way.back}) {
    if (run) score.cost += run->cost + run->cost_a_car * cars;
  }
  int joinings = portions(after, false);
  Long departs = to.time + way.periods * table_.period, gap = departs - from.time;
  Long operations = from.operation * (partings - 1) + to.operation * (joinings - 1);
  Long needed = operations, desired = 0, late = 0;
  if (way.out || way.depot >= 0) {
    Long first = stand(from, partings), last = stand(to, joinings);
    Long moving = duration(way.out) + duration(way.back);
    if (way.depot >= 0) {
      Long work = table_.depots[way.depot].duration;
      moving += work;
      late = std::max(from.time + first + duration(way.out) - way.start,
                      way.start + work + duration(way.back) + last - departs);
    }
    needed = first + moving + last;
    desired = std::max(first, from.desirable) + moving + std::max(last, to.desirable);
  } else if (!way.is_through) {
    needed = std::max({std::max(from.turn, to.turn) + operations, from.by_length, to.by_length});
    desired = std::max(from.desirable, to.desirable);
  }
  if (gap < desired) score.cost += table_.short_turn;
  late = std::max(late, needed - gap);
  if (late > 0) {
    ++score.faults;
    score.penalty = 10 * late;
  }
  return score;
}

Score Rota::score(int number) const {
  const Call& own = table_.calls[number];
  int first = own.first_seat, stop = first + own.seats;
  Score score;
  if (ways_[first].next < 0) return score;
  int partings = portions(own, true), joinings = portions(own, false);
  score.cost = table_.coupling * (partings + joinings - 2);
  score.faults = (partings - 1) * !own.arrival.may_couple;
  score.faults += (joinings - 1) * !own.departure.may_couple;
  for (int seat = first; seat < stop; ++seat) {
    const Way& way = ways_[seat];
    int type = table_.seats[seat].type, wanted = table_.seats[way.next].type, cars = 0;
    bool begins = own.kind != kTrip && call(way.next).kind != kOpen, leads = true;
    score.cost += table_.types[type].cost * (way.periods + begins);
    score.faults += wanted >= 0 && wanted != type;
    if (way.depot >= 0) {
      score.cost += table_.depots[way.depot].cost;
      score.fuss += kVisitFuss;
    }
    for (int other = first; other < stop && leads; ++other) {
      if (other != seat && !travel_together(seat, other)) continue;
      leads = other >= seat;
      cars += table_.types[table_.seats[other].type].cars;
    }
    if (leads) score.add(score_portion(seat, cars, partings));
  }
  for (int next : own.required) {
    Long gap = table_.calls[next].departure.time - own.arrival.time;
    Long periods = table_.period ? -floor_divide(gap, table_.period) : 0;
    score.faults += std::none_of(&ways_[first], &ways_[first] + own.seats, [&](const Way& way) {
      return table_.seats[way.next].call == next && way.depot < 0 && way.periods == periods;
    });
  }
  score.penalty += score.faults * kWholePenalty;
  return score;
}

Long Rota::wear(int seat, std::vector<int>* overdue) {
  if (measured_[seat] == stamp_) return 0;
  int head = seat;
  bool is_endless = false;
  while (!is_endless && previous_[head] >= 0 && ways_[previous_[head]].depot < 0) {
    head = previous_[head];
    is_endless = head == seat;
  }
  // `since` is when the unit was as good as new, in the hours of the seat that is reached.
  Long run = 0, since = 0, until = 0, period = table_.period;
  int type = table_.seats[previous_[head] >= 0 ? previous_[head] : head].type, at = head;
  if (previous_[head] < 0) {
    const Call &start = call(head), &first = call(ways_[head].next);
    if (first.kind == kOpen) return 0;
    since = start.kind == kOpen ? first.departure.time : start.arrival.time - start.elapsed;
  } else if (!is_endless) {
    const Way& way = ways_[previous_[head]];
    run = distance(way.back);
    since = way.start + table_.depots[way.depot].duration - way.periods * period;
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
    if (way.depot >= 0) {
      until = way.start;
      break;
    }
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
