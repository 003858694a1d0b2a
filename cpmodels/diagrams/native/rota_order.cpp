// The solver's reading of rule 14 of docs/reference/diagrams.md, for single units.
//
// At one end of a trip, no portion is in another's way just if they stand in this order: those that
// use side A in the order of their moves, then those that are shunted at leisure, and then those
// that use side B in the reverse order. A portion's *rank* says where it belongs in that order.
#include <algorithm>
#include <tuple>

#include "rota.hpp"

namespace sidings::rota {
namespace {

// Returns whether a train's front is towards side A.
bool faces_a(const Call& trip, bool arriving) {
  return arriving ? trip.arrival.uses_b : !trip.departure.uses_b;
}

}  // namespace

Lineup Rota::taken(const Call& trip) const {
  Lineup found;
  for (int seat = trip.first_seat; seat < trip.first_seat + trip.seats; ++seat) {
    if (ways_[seat].next >= 0) found.add(seat);
  }
  return found;
}

// Returns the seats whose ways lead from or to one end of a trip, from its front to its rear.
Lineup Rota::sources(const Call& trip, bool arriving) const {
  Lineup found = taken(trip);
  if (!arriving) {
    for (int& seat : found) seat = previous_[seat];
  }
  return found;
}

// Returns how long a seat's unit stays in the platform, -1 if it leaves that for an empty run or a
// visit, and `reorder_time` if it is shunted at leisure.
Long Rota::platform_wait(int seat) const {
  const Way& way = ways_[seat];
  const Call &before = call(seat), &after = call(way.next);
  if (way.place >= 0 || way.out || way.lacks_run) return -1;
  if (before.kind != kTrip || after.kind != kTrip) return table_.reorder_time;
  Long wait = after.departure.time + way.periods * table_.period - before.arrival.time;
  return std::clamp<Long>(wait, 0, table_.reorder_time);
}

// Returns the rank of a seat's way at the arrival that it leaves, or else at the departure that it
// leads to. Lower ranks belong nearer to the front.
Long Rota::rank(int seat, bool arriving) const {
  const Call &before = call(seat), &after = call(ways_[seat].next);
  Long wait = platform_wait(seat), from_a = wait - table_.reorder_time;
  // A portion that stays in the platform uses the side of its other trip.
  bool uses_b = arriving == (wait < 0) ? before.arrival.uses_b : after.departure.uses_b;
  return uses_b == faces_a(arriving ? before : after, arriving) ? -from_a : from_a;
}

// Returns the like within a portion. One that stays in the platform has its other trip's order.
int Rota::rank_in_portion(int seat, bool arriving) const {
  Long wait = platform_wait(seat);
  if (wait < 0 || wait == table_.reorder_time) return 0;
  int other = arriving ? ways_[seat].next : seat;
  return faces_a(call(seat), true) == faces_a(call(ways_[seat].next), false) ? other : -other;
}

int Rota::misplaced(const Call& trip, bool arriving) const {
  Lineup own = sources(trip, arriving);
  int faults = 0;
  for (int nth = 1; nth < own.size; ++nth) {
    int ahead = own.seats[nth - 1], seat = own.seats[nth];
    auto is_companion = [&](int other) { return travel_together(seat, other); };
    if (is_companion(ahead)) {
      faults += rank_in_portion(ahead, arriving) > rank_in_portion(seat, arriving);
    } else {
      faults += rank(ahead, arriving) > rank(seat, arriving) ||
                std::any_of(own.begin(), own.begin() + nth, is_companion);
    }
  }
  return faults;
}

Lineup Rota::right_order(const Call& trip, bool arriving) const {
  Lineup own = sources(trip, arriving);
  std::vector<std::tuple<Long, int, int, int>> ranked;
  for (int nth = 0; nth < own.size; ++nth) {
    int seat = own.seats[nth], first = 0;
    while (!travel_together(seat, own.seats[first])) ++first;
    ranked.emplace_back(rank(seat, arriving), first, rank_in_portion(seat, arriving), nth);
  }
  std::sort(ranked.begin(), ranked.end());
  Lineup found;
  for (const auto& each : ranked) found.add(own.seats[std::get<3>(each)]);
  return found;
}

}  // namespace sidings::rota
