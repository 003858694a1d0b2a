// The moves of the search for rotas that change trains: their units, their types and their order.
#include <algorithm>

#include "rota_search.hpp"

namespace sidings::rota {
namespace {

// The most trips that a unit boards or leaves in one move. More reaches farther, and fails oftener.
constexpr int kMostRides = 6;

// The most seats that a move changes as it follows units on. More finds rarer moves, more slowly.
constexpr size_t kMostChanges = 200;

}  // namespace

// Returns a vacant seat of a trip, or -1.
int Search::vacant_seat(const Call& trip) {
  int found = -1, count = 0;
  for (int seat = trip.first_seat; seat < trip.first_seat + trip.seats; ++seat) {
    if (rota_.ways()[seat].next < 0 && !random_.below(++count)) found = seat;
  }
  return found;
}

// Lets a seat's unit ride on some trips during its wait, perhaps with a visit between them.
bool Search::board(int seat) {
  const Timetable& table = rota_.timetable();
  Way old = rota_.ways()[seat];
  const Call& goal = rota_.call(old.next);
  // What is left of the wait. Now and then it is made a period longer, which takes another unit.
  Long left = leaves(seat) - rota_.call(seat).arrival.time + random_.percent(10) * table.period;
  bool has_visited = false;
  // If the move fails halfway, this way must be set again, as a ride has then taken its next seat.
  assign(seat, old);
  auto go_on = [&](int next, int place) {
    has_visited |= place >= 0;
    return change(seat, next, place, pick_start(seat, next, place));
  };
  auto pick_visit = [&] {
    if (has_visited || random_.percent(50)) return -1;
    int place = old.place >= 0 && random_.percent(50) ? old.place : pick_place();
    bool is_here = place >= 0 && table.places[place].station == rota_.call(seat).arrival.station;
    return is_here || random_.percent(25) ? place : -1;
  };
  for (int rides = 0; rides < kMostRides; ++rides) {
    const Call& here = rota_.call(seat);
    int place = pick_visit(), first;
    if (place < 0 && !here.required.empty() && random_.percent(70)) {
      first = table.calls[random_.pick(here.required)].first_seat;
    } else {
      int station = place < 0 ? here.arrival.station : table.places[place].station;
      bool is_free = here.kind == kOpen || (!table.runs.empty() && random_.percent(15));
      Long since = here.arrival.time, work = place < 0 ? 0 : table.places[place].duration;
      first = pick_between(is_free ? departures_.back() : departures_[station], since + work,
                           since + left);
    }
    int ride = first < 0 ? -1 : vacant_seat(rota_.call(first));
    if (ride < 0) return false;
    assign(ride, {old.type, old.next});
    if (!go_on(ride, place)) return false;
    const Call& trip = rota_.call(ride);
    left -= leaves(seat) - here.arrival.time + trip.arrival.time - trip.departure.time;
    seat = ride;
    bool is_there = goal.kind == kOpen || trip.arrival.station == goal.departure.station;
    if (left < 0 || random_.percent(is_there ? 80 : table.runs.empty() ? 0 : 40)) break;
  }
  return go_on(old.next, pick_visit());
}

// Takes a unit off some of its trips in a row, as far as those have other units.
bool Search::alight(int seat) {
  const std::vector<Way>& ways = rota_.ways();
  int before = rota_.previous(seat), rides = 0;
  Way kept = ways[before];
  auto is_there = [&] {
    return rota_.call(before).arrival.station == rota_.call(seat).departure.station;
  };
  while (rides < kMostRides && rota_.train_size(seat) > 1) {
    Way way = ways[seat];
    assign(seat, {});
    // A rotation that has lost its last trip is gone.
    if (seat == before) return true;
    if (way.place >= 0 && random_.percent(50)) kept = way;
    seat = way.next;
    ++rides;
    if (random_.percent(is_there() ? 70 : 30)) break;
  }
  if (!rides) return false;
  lead(before, seat, kept);
  int choice = random_.below(4);
  return choice > 1 || (choice ? board(before) : exchange_work(before));
}

// Gives the type of each changed seat to the seats that its unit takes later.
bool Search::pass_types_on() {
  const std::vector<Way>& ways = rota_.ways();
  for (size_t nth = 0, count = changes_.size(); nth < count; ++nth) {
    int seat = changes_[nth].first, type = ways[seat].type;
    while (ways[seat].next >= 0 && ways[ways[seat].next].next >= 0) {
      seat = ways[seat].next;
      if (ways[seat].type == type) break;
      if (changes_.size() > kMostChanges) return false;
      Way way = ways[seat];
      way.type = type;
      assign(seat, way);
    }
  }
  return true;
}

// Gives all the work of a seat's unit, or of its rotation, to another type.
bool Search::retype(int seat) {
  for (size_t step = 0; step < kMostChanges && rota_.previous(seat) >= 0; ++step) {
    seat = rota_.previous(seat);
  }
  Way way = rota_.ways()[seat];
  way.type = random_.below(static_cast<int>(rota_.timetable().types.size()));
  if (rota_.call(seat).kind == kHandover || way.type == rota_.ways()[seat].type) return false;
  assign(seat, way);
  return pass_types_on();
}

// Puts the units that are now in some seats of a train into `seats`, with all their work.
void Search::reseat(const Lineup& seats, const Lineup& units) {
  auto moved = [&](int seat) {
    auto found = std::find(units.seats.begin(), units.seats.begin() + units.size, seat);
    auto nth = found - units.seats.begin();
    return nth < units.size ? seats.seats[nth] : seat;
  };
  std::vector<std::pair<int, Way>> ways;
  for (int nth = 0; nth < units.size; ++nth) {
    for (int seat : {units.seats[nth], rota_.previous(units.seats[nth])}) {
      ways.emplace_back(moved(seat), rota_.ways()[seat]);
      ways.back().second.next = moved(ways.back().second.next);
    }
  }
  for (const auto& [seat, way] : ways) assign(seat, way);
}

// Lets two units change places in a train.
bool Search::swap_seats(int seat) {
  Lineup train = rota_.taken(rota_.call(seat));
  int other = train.seats[random_.below(train.size)];
  if (other != seat) reseat({{seat, other}, 2}, {{other, seat}, 2});
  return other != seat;
}

// Mends the order of a train. Units of one type can take each other's work for that. A train of
// several types is first put in order for its departure, and its arrival may then stay wrong.
void Search::line_up(const Call& trip) {
  if (rota_.train_size(trip.first_seat) < 2) return;
  const std::vector<Way>& ways = rota_.ways();
  Lineup seats = rota_.taken(trip);
  if (rota_.misplaced(trip, false)) {
    Lineup coming = rota_.right_order(trip, false);
    auto fits = [&](int source, int seat) { return ways[source].type == ways[seat].type; };
    if (std::equal(coming.begin(), coming.end(), seats.begin(), fits)) {
      for (int nth = 0; nth < seats.size; ++nth) {
        Way way = ways[coming.seats[nth]];
        way.next = seats.seats[nth];
        assign(coming.seats[nth], way);
      }
    } else {
      for (int& seat : coming) seat = ways[seat].next;
      reseat(seats, coming);
    }
  }
  if (!rota_.misplaced(trip, true)) return;
  std::vector<Way> going;
  for (int seat : rota_.right_order(trip, true)) going.push_back(ways[seat]);
  for (int seat : seats) {
    auto fits = [&](const Way& way) { return way.type == ways[seat].type; };
    auto first = std::find_if(going.begin(), going.end(), fits);
    assign(seat, *first);
    going.erase(first);
  }
}

// Mends the order of the trains that the present move has touched, and of those that this touches.
void Search::line_up_changed() {
  for (size_t nth = 0; nth < std::min(changes_.size(), kMostChanges); ++nth) {
    int seat = changes_[nth].first;
    if (int next = rota_.ways()[seat].next; next >= 0) line_up(rota_.call(next));
    if (rota_.misplaced(rota_.call(seat), true)) line_up(rota_.call(seat));
  }
}

}  // namespace sidings::rota
