// A guess at the moves still to come from a yard. It ranks yards and proves nothing.
#pragma once

#include <vector>

#include "problem.hpp"
#include "yard.hpp"

namespace sidings {

class Lookahead {
 public:
  explicit Lookahead(const Problem& problem);

  double moves_to_come(const Yard& yard, int gap) {
    return blockers(yard, gap) + misfits(yard, gap);
  }

 private:
  double blockers(const Yard& yard, int gap);
  double serve(const Event& event);
  int fetch(int label);
  int take(int track, int end);
  void loosen(int label);
  double misfits(const Yard& yard, int gap);

  const Problem& problem_;
  // A unit's or slot's label is its type, or one of its own if the unit is demanded.
  std::vector<int> unit_labels_, slot_labels_;
  std::vector<std::vector<int>> next_arrivals_;  // lengths up to the next departure, longest first
  std::vector<int> labels_, low_, high_, loose_, loosened_, rooms_;
  int on_tracks_ = 0;
};

}  // namespace sidings
