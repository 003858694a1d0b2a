// An estimate of the moves still to come from a yard, by which the beam search ranks yards.
//
// It plays the coming departures greedily and counts the units in their way, then packs the coming
// arrivals and counts those that do not fit. It can be too high or too low, so no bound may use it.
// The method is our own.
#pragma once

#include <vector>

#include "problem.hpp"
#include "windows.hpp"
#include "yard.hpp"

namespace sidings {

// Makes the estimate. It keeps scratch space, so each thread needs its own.
class Lookahead {
 public:
  explicit Lookahead(const Problem& problem);

  // Returns the estimate for a yard in the gap before event `gap`.
  double moves_to_come(const Yard& yard, int gap) {
    return blockers(yard, gap) + misfits(yard, gap);
  }

  // Whether some unit has to hurry because it comes back, which the estimate then allows for.
  bool minds_returns() const { return !windows_.empty(); }

 private:
  double blockers(const Yard& yard, int gap);
  int mind_returns(const Yard& yard, int e);
  double serve(const Event& event);
  int fetch(int label);
  int take(int track, int end);
  void loosen(int label);
  double misfits(const Yard& yard, int gap);

  const Problem& problem_;
  // A unit fits a slot if their labels are equal. The label is the type, except that a demanded
  // unit and its slot share a label of their own.
  std::vector<int> unit_labels_, slot_labels_;
  const int held_back_;  // The label of a unit that may not leave yet. No slot has it.
  // By unit. They are empty unless some unit has to hurry because it comes back.
  std::vector<Window> windows_;
  // By gap: the lengths of the trains that arrive before the next departure, longest first.
  std::vector<std::vector<int>> next_arrivals_;
  std::vector<int> labels_;      // By cell of the yard.
  std::vector<int> low_, high_;  // By track: the range of cells that have not left yet.
  std::vector<int> loose_;       // By label: how many units are loose, as `blockers` explains.
  std::vector<int> loosened_;    // The labels whose count must be reset.
  std::vector<int> rooms_;       // By track: its free length.
  int last_departure_ = 0;       // The last one that was played.
  int on_tracks_ = 0;            // How many units have not left their tracks yet.
};

}  // namespace sidings
