// Trains on trips and blocks between them, with their cost kept up to date and a way back.
// Units have no names here: where several share a trip, any of them can take any way on.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "problem.hpp"

namespace sidings {

constexpr double kFault = 1e7;  // the price of a broken rule, or of a unit too many

struct Portion {
  int trip;  // at the other end; kNone at the start or the end of the day
  int block;
};

struct Stand {
  int time, turn, operations, by_length, desirable;

  int least() const { return std::max(turn + operations, by_length); }
  int ample() const { return std::max(least(), desirable); }
};

struct Working {
  int train = kEmpty;
  std::array<std::vector<Portion>, 2> sides;
  double cost = 0;  // with its onward connections, but without faults
  int faults = 0;

  int count(int side) const { return static_cast<int>(sides[side].size()); }

  int block_for(int side, int trip) const {
    for (const Portion& portion : sides[side]) {
      if (portion.trip == trip) return portion.block;
    }
    return kEmpty;
  }
};

class Draft {
 public:
  struct Totals {
    double cost = 0;
    int faults = 0, units = 0;
    std::vector<int> used;  // by type
  };

  explicit Draft(const Problem& problem);

  const Working& operator[](int trip) const { return workings_[trip]; }
  const Totals& totals() const { return totals_; }  // as of the last refresh
  const std::vector<int>& touched() const { return touched_; }
  int train_before(int index) const { return saved_[index].train; }  // of touched()[index]

  void board(int trip, int block);
  void alight(int trip, int block);
  void link(int before, int after, int block) { change_link(before, after, block, true); }
  void unlink(int before, int after, int block) { change_link(before, after, block, false); }

  void refresh();
  void commit();
  void roll_back();

  Stand stand(int trip, int side, int train, int portions) const {
    const End& end = problem_->trips[trip].ends[side];
    return {end.time, end.turn, end.operation * std::max(0, portions - 1),
            problem_->by_length[end.station][train], end.desirable};
  }

  // kFault if there is too little time.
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

  // Of one end's operations and present connections, if it had this stand and so many portions.
  double side_cost(int trip, int side, const Stand& own, int portions) const;

 private:
  Working& touch(int trip);
  void change_link(int before, int after, int block, bool adds);
  void change_portion(int trip, int side, int other, int block, bool adds);
  double portion_cost(int trip, int side, const Stand& own, const Portion& portion) const;
  void reprice(int trip);

  const Problem* problem_;
  std::vector<Working> workings_, saved_;
  std::vector<int> touched_, stale_;
  std::vector<char> is_touched_, is_stale_;
  Totals totals_, saved_totals_;
};

}  // namespace sidings
