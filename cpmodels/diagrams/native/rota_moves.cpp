// The moves of the search for rotas that change the ways of units and their visits.
#include <algorithm>

#include "rota_search.hpp"

namespace sidings::rota {
namespace {

// The most seats that two units are followed for. More finds later meetings, and takes longer.
constexpr int kLongestWalk = 80;

// How far beyond a unit's wait a partner may arrive, in seconds, when one is sought more widely.
constexpr Long kWiderWait = 6 * 3600;

// How long after a unit's last trip a visit may be wished for, in seconds.
constexpr Long kLastWait = 24 * 3600;

}  // namespace

int Search::pick_seat() {
  if (!troubled_.empty() && random_.percent(25)) return random_.pick(troubled_);
  return random_.pick(!costly_.empty() && random_.percent(40) ? costly_ : movable_);
}

// Returns a seat whose time in a list lies between two others, or -1.
int Search::pick_between(const Timed& list, Long since, Long until) {
  Long size = static_cast<Long>(list.size()), period = rota_.timetable().period;
  auto earlier = [&](Long time) {
    Long periods = period ? floor_divide(time, period) : 0;
    auto end = std::lower_bound(list.begin(), list.end(), std::pair(time - periods * period, 0));
    return periods * size + (end - list.begin());
  };
  Long first = earlier(since), count = std::min(earlier(until + 1) - first, size);
  return count <= 0 ? -1 : list[(first + random_.below(static_cast<int>(count))) % size].second;
}

// Returns when a seat's unit departs again, in the hours of that seat.
Long Search::leaves(int seat) const {
  const Way& way = rota_.ways()[seat];
  const Call& after = rota_.call(way.next);
  if (after.kind == kOpen) return kOpenEnd;
  return after.departure.time + way.periods * rota_.timetable().period;
}

// Returns a seat whose unit arrives while that of `seat` waits, or now and then any seat.
int Search::pick_partner(int seat) {
  const Call &before = rota_.call(seat), &after = rota_.call(rota_.ways()[seat].next);
  int choice = random_.below(100);
  if (choice >= 96) return random_.pick(movable_);
  const Call& near = choice < 50 ? before : after;
  const Timed& list = choice >= 70 || near.kind == kOpen
                          ? arrivals_.back()
                          : arrivals_[choice < 50 ? near.arrival.station : near.departure.station];
  Long slack = random_.percent(10) ? kWiderWait : 0;
  int found = pick_between(list, before.arrival.time, leaves(seat) + slack);
  return found < 0 ? random_.pick(movable_) : found;
}

// Returns a depot, or as often a station for the night. It is -1 if there are neither.
int Search::pick_place() {
  int depots = rota_.timetable().depots, all = static_cast<int>(rota_.timetable().places.size());
  if (depots && (depots == all || random_.percent(50))) return random_.below(depots);
  return all ? random_.between(depots, all - 1) : -1;
}

// Returns a time for a visit: the earliest, the latest, or one between that is a whole number of
// visits or of minutes after 0:00, so that visits follow one another without gaps.
Long Search::pick_start(int seat, int next, int place) {
  const Timetable& table = rota_.timetable();
  if (place < 0 || place >= table.depots) return 0;
  Long since = rota_.call(seat).arrival.time, until = rota_.call(next).departure.time;
  if (rota_.call(next).kind == kOpen) until = since + kLastWait;
  if (table.period) until += (1 - floor_divide(until - since, table.period)) * table.period;
  int choice = random_.below(4);
  if (choice < 2) return choice ? since : until + table.period;
  if (table.period && random_.percent(90)) until -= table.period;
  Long time = since + static_cast<Long>(random_.fraction() * static_cast<double>(until - since));
  return time - time % (choice == 2 ? table.places[place].duration : 60);
}

// Returns the `nth` other seat of a train whose unit goes on to the same call, or -1.
int Search::sibling(int seat, int nth) const {
  for (int other : rota_.taken(rota_.call(seat))) {
    if (other != seat && rota_.ways()[other].goal == rota_.ways()[seat].goal && nth-- == 0) {
      return other;
    }
  }
  return -1;
}

// Sends a seat's unit on to `next` by way of a place, and returns whether there is such a way.
bool Search::change(int seat, int next, int place, Long wish) {
  Way way = rota_.way_to(seat, rota_.ways()[seat].type, next, place, wish);
  if (way.next >= 0) assign(seat, way);
  return way.next >= 0;
}

// Sends a seat's unit on to `next`, with the visit of another way if that fits.
void Search::lead(int seat, int next, const Way& visit) {
  Long wish = visit.start, period = rota_.timetable().period;
  if (period) wish -= floor_divide(wish - rota_.call(seat).arrival.time, period) * period;
  if (!change(seat, next, visit.place, wish)) change(seat, next, -1, 0);
}

// Sends a seat's unit to a place, or for -1 to none. Half the time its whole portion goes too.
bool Search::visit(int seat, int place) {
  int next = rota_.ways()[seat].next;
  if (next < 0 || !change(seat, next, place, pick_start(seat, next, place))) return false;
  if (rota_.train_size(seat) < 2 || random_.percent(50)) return true;
  for (int nth = 0, other; (other = sibling(seat, nth)) >= 0; ++nth) {
    if (!change(other, rota_.ways()[other].next, place, rota_.ways()[seat].start)) return false;
  }
  return true;
}

// Adds, drops or shifts a visit, or gives it to another unit or to another wait of the same one.
bool Search::move_visit(int seat) {
  const std::vector<Way>& ways = rota_.ways();
  int place = ways[seat].place, choice = random_.below(25);
  if (place < 0 || choice < 5) return visit(seat, pick_place());
  if (!visit(seat, -1)) return false;
  if (choice < 10) return true;
  if (choice < 14) return visit(pick_partner(seat), place);
  for (int steps = random_.between(1, 16); steps > 0 && seat >= 0; --steps) {
    seat = choice % 2 ? ways[seat].next : rota_.previous(seat);
  }
  return seat >= 0 && visit(seat, random_.percent(50) ? place : pick_place());
}

// Lets two units exchange the rest of their work. A visit that no longer fits is dropped.
bool Search::exchange(int one, int other, bool keeps_visits) {
  Way a = rota_.ways()[one], b = rota_.ways()[other];
  if (one == other || a.next < 0 || b.next < 0) return false;
  lead(one, b.next, keeps_visits ? a : b);
  lead(other, a.next, keeps_visits ? b : a);
  return true;
}

// Follows the units of two seats until they meet again, and lets them exchange their work there.
void Search::exchange_later(int one, int other) {
  const std::vector<Way>& ways = rota_.ways();
  Long period = rota_.timetable().period;
  // What turns a time in the hours of `other` into one in the hours of `one`.
  Long shift = rota_.call(one).arrival.time - rota_.call(other).arrival.time;
  shift = period ? floor_divide(shift + period / 2, period) * period : 0;
  auto is_last = [&](int seat) { return ways[ways[seat].next].next < 0; };
  for (int step = 0; step < kLongestWalk && !(is_last(one) && is_last(other)); ++step) {
    if (is_last(other) || (!is_last(one) && leaves(one) <= leaves(other) + shift)) {
      shift -= ways[one].periods * period;
      one = ways[one].next;
    } else {
      shift += ways[other].periods * period;
      other = ways[other].next;
    }
    const Side &a = rota_.call(one).arrival, &b = rota_.call(other).arrival;
    bool both_wait =
        std::max(a.time, b.time + shift) <= std::min(leaves(one), leaves(other) + shift);
    if (both_wait && random_.percent(a.station == b.station ? 60 : 10)) break;
  }
  exchange(one, other, random_.percent(50));
}

// Lets two starts exchange all their work. One that is left without trips then looks for an end at
// its own station, so that it can stay a spare.
bool Search::exchange_starts() {
  int one = random_.pick(starts_), other = random_.pick(starts_);
  bool is_changed = exchange(one, other, random_.percent(50));
  for (int start : {one, other}) {
    if (rota_.call(rota_.ways()[start].next).kind != kHandover) continue;
    int partner = random_.pick(starts_), found = 0;
    for (int end : ends_) {
      bool is_here = rota_.call(end).departure.station == rota_.call(start).arrival.station;
      if (is_here && !random_.below(++found)) partner = rota_.previous(end);
    }
    is_changed |= exchange(start, partner, true);
  }
  return is_changed;
}

// Lets a unit or its portion exchange work with another, and now and then with several.
bool Search::exchange_work(int seat) {
  int other = pick_partner(seat);
  bool keeps_visits = random_.percent(50);
  if (rota_.train_size(seat) > 1 && rota_.ways()[other].next >= 0 && random_.percent(50)) {
    std::vector<std::pair<int, int>> pairs;
    for (int nth = 0; sibling(seat, nth) >= 0 && sibling(other, nth) >= 0; ++nth) {
      pairs.emplace_back(sibling(seat, nth), sibling(other, nth));
    }
    for (auto [a, b] : pairs) exchange(a, b, keeps_visits);
  }
  if (!exchange(seat, other, keeps_visits)) return false;
  if (random_.percent(25)) exchange_later(seat, other);
  while (random_.percent(25)) {
    int again = random_.percent(50) ? seat : other;
    exchange(again, pick_partner(again), random_.percent(50));
  }
  if (rota_.timetable().types.size() > 1 && random_.percent(20) && !pass_types_on()) return false;
  if (rota_.timetable().places.empty() || random_.percent(80)) return true;
  int visitor = random_.percent(50) ? seat : other;
  return visit(visitor, rota_.ways()[visitor].place < 0 ? pick_place() : -1);
}

// Makes a random move, and returns whether it could be completed.
bool Search::propose() {
  if (movable_.empty()) return false;
  const Timetable& table = rota_.timetable();
  int choice = random_.below(100);
  bool wants_coupled = choice >= 30 && choice < 35 && !coupled_.empty();
  int seat = wants_coupled ? random_.pick(coupled_) : pick_seat();
  if (rota_.ways()[seat].next < 0) return false;
  if (choice < 25 && !table.places.empty()) return move_visit(seat);
  if (choice >= 25 && choice < 30 && !departures_.back().empty()) return board(seat);
  if (wants_coupled)
    return choice == 30 && table.reorder_time >= 0 ? swap_seats(seat) : alight(seat);
  if (choice == 35 && table.types.size() > 1) return retype(seat);
  if (choice >= 98 && !starts_.empty()) return exchange_starts();
  return exchange_work(seat);
}

}  // namespace sidings::rota
