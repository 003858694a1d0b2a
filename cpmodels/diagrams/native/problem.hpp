// A diagrams scenario as the search sees it. Costs are in multiples of a typical trip's cost.
#pragma once

#include <array>
#include <vector>

namespace sidings {

constexpr int kNone = -1;
constexpr int kEmpty = 0;  // the train without units
constexpr int kDeparture = 0, kArrival = 1;

// Any part of a train that may run somewhere. Blocks are trains too.
struct Train {
  std::vector<int> units;
  int cars;
  std::vector<int> with, without;  // by type: the train with one such unit more, or less
};

struct End {
  int station, time, turn, desirable, operation;
  bool may_couple;
};

struct Trip {
  std::array<End, 2> ends;
  double cost_a_car;
  int needs;  // a row of Problem::lack
};

struct Run {
  int origin, duration;
  double cost, cost_a_car;
};

struct Problem {
  std::vector<Train> trains;
  std::vector<Trip> trips;
  // By needs and train: 0 if it may run, kNone if no train that may run contains it, or else more
  // the more is missing.
  std::vector<std::vector<int>> lack;
  std::vector<std::vector<int>> by_length;  // by station and train
  std::vector<std::vector<Run>> runs_to;    // by station
  std::vector<int> fleet;
  std::vector<double> type_costs;
  double coupling, short_turn;

  int stations() const { return static_cast<int>(runs_to.size()); }
  int lack_of(int trip, int train) const { return lack[trips[trip].needs][train]; }

  int plus(int train, int block) const {
    for (int type : trains[block].units) train = train == kNone ? kNone : trains[train].with[type];
    return train;
  }

  int minus(int train, int block) const {
    for (int type : trains[block].units) {
      train = train == kNone ? kNone : trains[train].without[type];
    }
    return train;
  }

  // Nothing if both are one station, or if there is no way.
  const Run* run_between(int origin, int destination) const {
    if (origin == destination) return nullptr;
    for (const Run& run : runs_to[destination]) {
      if (run.origin == origin) return &run;
    }
    return nullptr;
  }
};

}  // namespace sidings
