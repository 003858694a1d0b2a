// A diagrams scenario in the tables that packing.py makes.
//
// Times are seconds, and costs are multiples of a typical trip's cost. Trips are in order of
// departure. Every train that can occur has a number, so adding or removing a unit is a look-up.
#pragma once

#include <array>
#include <vector>

namespace sidings {

// In place of an index: there is no such trip or train.
constexpr int kNone = -1;
// The train without units.
constexpr int kEmpty = 0;
// The two sides of a trip.
constexpr int kDeparture = 0, kArrival = 1;

// Any part of a train that may run on some trip. A block, which is units that go from one trip to
// the next together, is a Train too.
struct Train {
  std::vector<int> units;  // Their types.
  int cars;
  // By type: the train with one such unit more, or less. It is kNone if there is no such train.
  std::vector<int> with, without;
};

// The departure or the arrival of a trip.
struct End {
  int station, time;
  int turn, desirable;  // The least turnaround, and the least that is not charged as short.
  int operation;        // The time to couple or uncouple once.
  int lengths;          // Its row of Problem::by_length.
  bool may_couple;      // Whether trains may be joined or divided here.
};

// A trip of the timetable. Its ends are by side.
struct Trip {
  std::array<End, 2> ends;
  double cost_a_car;
  int needs;  // Its row of Problem::lack.
};

// An empty run from another station.
struct Run {
  int origin, duration;
  double cost, cost_a_car;
};

// Everything that the search knows about a scenario.
struct Problem {
  std::vector<Train> trains;
  std::vector<Trip> trips;
  // By a trip's needs and a train: how far the train is from one that may run the trip. It is 0 if
  // it may run, kNone if no added units can make it so, and otherwise grows with the missing cars.
  std::vector<std::vector<int>> lack;
  std::vector<std::vector<int>> by_length;  // By an end's row and a train: the turn it needs.
  std::vector<std::vector<Run>> runs_to;    // By station.
  std::vector<int> fleet;                   // By type: how many units there are.
  std::vector<double> type_costs;           // By type: the cost of using one.
  double coupling, short_turn;  // The cost of one operation, and of one short turnaround.

  // Returns the number of stations.
  int stations() const { return static_cast<int>(runs_to.size()); }
  // Returns what a train lacks to run a trip, as `lack` explains.
  int lack_of(int trip, int train) const { return lack[trips[trip].needs][train]; }

  // Returns a train with a block added, or kNone if that is part of no train that may run.
  int plus(int train, int block) const {
    for (int type : trains[block].units) train = train == kNone ? kNone : trains[train].with[type];
    return train;
  }

  // Returns a train with a block removed, or kNone if it does not contain the block.
  int minus(int train, int block) const {
    for (int type : trains[block].units) {
      train = train == kNone ? kNone : trains[train].without[type];
    }
    return train;
  }

  // Returns the empty run between two stations. It is null if they are the same, or there is none.
  const Run* run_between(int origin, int destination) const {
    if (origin == destination) return nullptr;
    for (const Run& run : runs_to[destination]) {
      if (run.origin == origin) return &run;
    }
    return nullptr;
  }
};

}  // namespace sidings
