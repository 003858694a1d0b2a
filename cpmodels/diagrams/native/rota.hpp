// A rota: which seat each unit takes next, and the place that it visits on the way.
//
// Every trip has some seats, each of which is vacant or has one unit. A unit of a plan that does
// not repeat also has a seat where it begins and one where it ends. A rota may break rules, and
// measures how badly.
#pragma once

#include <array>
#include <cstddef>

#include "rota_timetable.hpp"

namespace sidings::rota {

// The unit in a seat, and how it goes on. The first five fields decide the others.
//
// A vacant seat and a unit's last seat have no `next`. The `type` of a last seat is that which it
// asks for, or -1 for any.
struct Way {
  int type = -1, next = -1, periods = 0, place = -1;
  Long start = 0;
  const Run *out = nullptr, *back = nullptr;
  // The call of `next`. All open ends of days count as one.
  int goal = -1;
  bool lacks_run = false, is_through = false;
};

// The seats of one train's units. Its size is the limit of scenarios/core/limits.py.
struct Lineup {
  std::array<int, 30> seats;
  int size = 0;

  void add(int seat) { seats[size++] = seat; }
  int* begin() { return seats.data(); }
  int* end() { return seats.data() + size; }
};

// A limit that is exceeded by as much again has this penalty, and so has a unit without room.
constexpr Long kWholePenalty = 1'000'000;

// The penalty for exceeding a limit at all. More mends single units sooner, and spreads less.
constexpr Long kLeastPenalty = kWholePenalty / 50;

// What a part of a rota costs, and how far it is from keeping the rules.
struct Score {
  double cost = 0;
  // The changes of line, visits and units in service, which decide between equal costs.
  int fuss = 0;
  // The broken rules, other than the limits of maintenance, of stabling and of the fleet.
  int faults = 0;
  Long penalty = 0;

  void add(const Score& other, int sign = 1) {
    cost += sign * other.cost;
    fuss += sign * other.fuss;
    faults += sign * other.faults;
    penalty += sign * other.penalty;
  }
};

// The ways of all seats, and the rules that judge them.
class Rota {
 public:
  explicit Rota(Timetable timetable);
  Rota(const Rota&) = delete;

  const Timetable& timetable() const { return table_; }
  const std::vector<Way>& ways() const { return ways_; }
  const Call& call(int seat) const { return table_.calls[table_.seats[seat]]; }
  int previous(int seat) const { return previous_[seat]; }
  int units() const { return units_; }
  // Returns the number of units in the train of a seat's trip.
  int train_size(int seat) const { return formed_[table_.seats[seat]].units; }
  // Returns the penalty for the units beyond the fleet, and for those without room at night.
  Long excess() const;

  // Gives a seat another way. The rota is whole again once each taken seat is the next of just one.
  void set(int seat, Way way);
  // Returns the way for a unit of some type to `next` with the fewest periods, and with a visit to
  // `place` unless that is -1. The visit starts near `wish`. The way has no `next` if there can be
  // no such visit.
  Way way_to(int seat, int type, int next, int place, Long wish) const;
  // Returns whether the depot that a way visits keeps to its capacity during that visit.
  bool has_room(const Way& way) const;
  bool visits_depot(const Way& way) const { return way.place >= 0 && way.place < table_.depots; }

  // Scores the train and the couplings of a call, and the ways from it.
  Score score(int call) const;
  // Returns the penalty for the work between two visits that takes in a seat. It is 0 if that work
  // has been measured since the last `forget`. With `overdue`, the seats at fault are added to it.
  Long wear(int seat, std::vector<int>* overdue = nullptr);
  void forget() { ++stamp_; }

  // Returns the station that is too full on a night of the wait after a seat, or else -1.
  int crowded_station(int seat) const;

  // Returns the taken seats of a trip, from front to rear.
  Lineup taken(const Call& trip) const;
  // Returns how often rule 14 is broken at one end of a trip.
  int misplaced(const Call& trip, bool arriving) const;
  // Returns the seats whose ways lead from or to one end of a trip, in an order that keeps rule 14.
  Lineup right_order(const Call& trip, bool arriving) const;

 private:
  // The train of a trip as it is now. `train` is null if the trip may not have it.
  struct Formed {
    int units = 0, cars = 0;
    uint64_t key = 0;
    const Train* train = nullptr;
  };
  // Where a unit waits, and the numbers of the first night there and of the first that is not.
  struct Stay {
    int station = 0;
    Long since = 0, until = 0;
  };

  const Run* run(int origin, int destination) const;
  void find_runs(int seat, Way& way) const;
  bool puts_in_service(int seat) const;
  void count(int seat, int sign);
  void form(int seat, int sign);
  Long stand(int seat, bool arriving, int portions) const;
  Long by_length(int seat, bool arriving) const;
  bool travel_together(int one, int other) const;
  int portions(const Call& call, bool arriving) const;
  Score score_portion(int seat, int cars, int partings) const;
  Long next_opening(const Place& depot, Long time) const;
  Long visits_begun(int depot, Long time) const;

  Long night_number(Long time) const;
  Stay stay(int seat, const Way& way) const;
  size_t night_index(int station, Long night) const;
  void count_nights(int seat, int sign);

  Lineup sources(const Call& trip, bool arriving) const;
  Long platform_wait(int seat) const;
  Long rank(int seat, bool arriving) const;
  int rank_in_portion(int seat, bool arriving) const;

  Timetable table_;
  std::vector<std::vector<const Run*>> runs_from_;
  std::vector<Way> ways_;
  std::vector<int> previous_, used_;
  std::vector<Formed> formed_;
  // A train's key is the sum of its units' keys. Each list of trains has them in order of key.
  std::vector<uint64_t> type_keys_;
  std::vector<std::vector<std::pair<uint64_t, const Train*>>> trains_by_key_;
  // For each depot the starts of its visits in order, within one period if there is one.
  std::vector<std::vector<Long>> starts_;
  int units_ = 0;
  // The length of the units at each station on each night, and the penalty for what does not fit.
  std::vector<Long> stabled_;
  Long crowding_ = 0, longest_unit_ = 1;
  std::vector<Long> measured_;
  Long stamp_ = 1;
};

}  // namespace sidings::rota
