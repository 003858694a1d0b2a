// The trains on all trips and the blocks that connect them, with their cost kept up to date.
//
// Units have no names here: where several of a type share a trip, any of them can take any way on.
// Each side of a trip divides its train into portions, one for each trip that the units come from
// or go to. A connection with too little time, or a coupling where none is allowed, counts as a
// fault. Changes are collected until they are committed or rolled back.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "problem.hpp"

namespace sidings {

// The price of a broken rule, or of a unit too many. It must be far above any real cost, which
// packing.py caps, yet leave a double precise enough for small costs.
constexpr double kFault = 1e7;

// The units of a trip that come from one other trip, or go on to one.
struct Portion {
  int trip;  // The other trip, or kNone where their day begins or ends.
  int block;
};

// How long a train must stand after its arrival, or before its departure. It mirrors stands.py.
struct Stand {
  int time, turn, operations, by_length, desirable;

  // Returns the time that it must stand before or after an empty run.
  int least() const { return std::max(turn + operations, by_length); }
  // Returns the time from which that stand is not charged as short.
  int ample() const { return std::max(least(), desirable); }
};

// What runs on one trip: the train, and its portions on each side.
struct Working {
  int train = kEmpty;
  std::array<std::vector<Portion>, 2> sides;
  double cost = 0;  // With its onward connections, but without faults.
  int faults = 0;

  // Returns the number of portions on a side.
  int count(int side) const { return static_cast<int>(sides[side].size()); }

  // Returns the block that is shared with another trip, or kEmpty.
  int block_for(int side, int trip) const {
    for (const Portion& portion : sides[side]) {
      if (portion.trip == trip) return portion.block;
    }
    return kEmpty;
  }
};

// A working for every trip. At first all trains are empty.
class Draft {
 public:
  // Sums over all trips.
  struct Totals {
    double cost = 0;
    int faults = 0, units = 0;
    std::vector<int> used;  // The units, by type.
  };

  explicit Draft(const Problem& problem);

  // Returns what runs on a trip.
  const Working& operator[](int trip) const { return workings_[trip]; }
  // Returns the sums. The cost and the faults are those of the last `refresh`.
  const Totals& totals() const { return totals_; }
  // Returns the trips that have changed since the last commit.
  const std::vector<int>& touched() const { return touched_; }
  // Returns the train that the trip touched()[index] had at the last commit.
  int train_before(int index) const { return saved_[index].train; }

  // Adds a block to a trip's train.
  void board(int trip, int block);
  // Removes a block from a trip's train.
  void alight(int trip, int block);
  // Lets a block go from one trip to another. With kNone for either, its day begins or ends.
  void link(int before, int after, int block) { change_link(before, after, block, true); }
  // Takes such a connection away.
  void unlink(int before, int after, int block) { change_link(before, after, block, false); }

  // Brings the cost and the faults up to date.
  void refresh();
  // Keeps all changes.
  void commit();
  // Undoes all changes since the last commit.
  void roll_back();

  // Returns the stand at one side of a trip, if it had this train in so many portions.
  Stand stand(int trip, int side, int train, int portions) const {
    const End& end = problem_->trips[trip].ends[side];
    return {end.time, end.turn, end.operation * std::max(0, portions - 1),
            problem_->by_length[end.lengths][train], end.desirable};
  }

  // Returns the cost of a connection for a block of so many cars, or kFault if there is too little
  // time. `run` is the empty run between the two stations. It is null at a single station, where
  // the two trains share one turnaround.
  double connecting(const Stand& arrival, const Run* run, const Stand& departure, int cars) const {
    int gap = departure.time - arrival.time;
    if (run) {
      gap -= run->duration;
      if (gap < arrival.least() + departure.least()) return kFault;
      return run->cost + run->cost_a_car * cars +
             (gap < arrival.ample() + departure.ample()) * problem_->short_turn;
    }
    int worked = std::max(arrival.turn, departure.turn) + arrival.operations + departure.operations;
    if (gap < std::max({worked, arrival.by_length, departure.by_length})) return kFault;
    return (gap < std::max(arrival.desirable, departure.desirable)) * problem_->short_turn;
  }

  // Returns the cost of the operations and present connections on one side of a trip, if it had
  // this stand and so many portions. Each fault costs kFault.
  double side_cost(int trip, int side, const Stand& own, int portions) const;

 private:
  Working& touch(int trip);
  void change_link(int before, int after, int block, bool adds);
  void change_portion(int trip, int side, int other, int block, bool adds);
  double portion_cost(int trip, int side, const Stand& own, const Portion& portion) const;
  void reprice(int trip);

  const Problem* problem_;
  std::vector<Working> workings_;     // By trip.
  std::vector<Working> saved_;        // The touched workings as they were at the last commit.
  std::vector<int> touched_, stale_;  // The trips changed since the last commit, and refresh.
  std::vector<char> is_touched_, is_stale_;
  Totals totals_, saved_totals_;
};

}  // namespace sidings
