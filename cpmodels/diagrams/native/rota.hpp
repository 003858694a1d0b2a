// A rota: which seat each unit takes next, and the depot that it visits on the way.
//
// The trains are fixed, so every trip has a number of seats, each for one unit of a given type. A
// unit of a plan that does not repeat also has a seat where it begins and one where it ends. A rota
// may break rules, and measures how badly. Times are seconds, and distances are metres.
#pragma once

#include <cstdint>
#include <vector>

namespace sidings::rota {

using Long = int64_t;

// These records are the tuples of maintenance/packing.py, which explains their fields.
struct Side {
  int station;
  Long time, turn, operation, by_length, desirable;
  int platform;
  bool may_couple;
};
enum Kind { kTrip, kHandover, kOpen };
struct Call {
  int kind;
  Side departure, arrival;
  Long distance, elapsed;
  int pool, line;
  std::vector<int> required, through, banned;
  int first_seat = 0, seats = 0;
};
struct Run {
  int origin, destination;
  Long duration, distance;
  double cost, cost_a_car;
};
struct Depot {
  int station;
  Long duration;
  int capacity;
  double cost;
  std::vector<int> types;
  std::vector<std::pair<Long, Long>> hours;
};
struct Type {
  int cars, fleet;
  double cost;
  Long max_distance, max_time;
};
struct Seat {
  int call, type;
};

// All that stays the same while a rota is searched for.
struct Timetable {
  std::vector<Call> calls;
  std::vector<Seat> seats;
  std::vector<Run> runs;
  std::vector<Depot> depots;
  std::vector<Type> types;
  int stations;
  Long period;
  double coupling, short_turn;
};

// How the unit in a seat goes on. The first four fields decide the others.
struct Way {
  int next = -1, periods = 0, depot = -1;
  Long start = 0;
  const Run *out = nullptr, *back = nullptr;
  bool lacks_run = false, is_through = false;
};

// A limit that is exceeded by as much again has this penalty.
constexpr Long kWholePenalty = 1'000'000;

// What a part of a rota costs, and how far it is from keeping the rules.
struct Score {
  double cost = 0;
  // The changes of line, visits and units in service, which decide between equal costs.
  int fuss = 0;
  // The broken rules, other than the limits of maintenance and of the fleet.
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
  const Call& call(int seat) const { return table_.calls[table_.seats[seat].call]; }
  int previous(int seat) const { return previous_[seat]; }
  int units() const { return units_; }
  // Returns the units beyond the fleet.
  int excess() const;

  // Gives a seat another way. The rota is whole again once no two seats have the same next.
  void set(int seat, Way way);
  // Returns the way to `next` with the fewest periods, and with a visit to `depot` unless that is
  // -1. The visit starts near `wish`. The way has no `next` if the depot cannot take the unit.
  Way way_to(int seat, int next, int depot, Long wish) const;
  // Returns whether the depot that a way visits keeps to its capacity during that visit.
  bool has_room(const Way& way) const;

  // Scores the couplings of a call, and the ways from it.
  Score score(int call) const;
  // Returns the penalty for the work between two visits that takes in a seat. It is 0 if that work
  // has been measured since the last `forget`. With `overdue`, the seats at fault are added to it.
  Long wear(int seat, std::vector<int>* overdue = nullptr);
  void forget() { ++stamp_; }

 private:
  const Run* run(int origin, int destination) const;
  void find_runs(int seat, Way& way) const;
  void count(int seat, int sign);
  bool travel_together(int one, int other) const;
  int portions(const Call& call, bool arriving) const;
  Score score_portion(int seat, int cars, int partings) const;
  Long next_opening(const Depot& depot, Long time) const;
  Long visits_begun(int depot, Long time) const;

  Timetable table_;
  std::vector<std::vector<const Run*>> runs_from_;
  std::vector<Way> ways_;
  std::vector<int> previous_, used_;
  // For each depot the starts of its visits in order, within one period if there is one.
  std::vector<std::vector<Long>> starts_;
  int units_ = 0;
  std::vector<Long> measured_;
  Long stamp_ = 1;
};

// Divides and rounds down, also below zero.
inline Long floor_divide(Long number, Long by) { return number / by - (number % by < 0); }

}  // namespace sidings::rota
