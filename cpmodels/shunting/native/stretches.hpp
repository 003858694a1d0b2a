// A plan for a long timetable, whose stretches can be planned again one at a time.
//
// A stretch is a run of consecutive events. Cut out of the plan, it is a small problem of its own:
// it begins with the yard as the plan has it, and must end with the same types in the same places
// as the plan. So the rest of the plan still fits, and every gain is kept. The work for one stretch
// does not depend on the length of the timetable.
//
// The small problem only suggests. Its plan is taken in only if the rules of the whole problem
// (yard.hpp) allow every step, from the stretch up to where the yard is again exactly as before.
#pragma once

#include <mutex>
#include <optional>
#include <vector>

#include "problem.hpp"
#include "yard.hpp"

namespace sidings {

// The plan. Several threads may work on it at once.
class Stretches {
 public:
  // The problem must outlive this.
  explicit Stretches(const Problem& problem);

  // Takes a plan that parks every unit, unless the present one has no more moves. Returns whether
  // there is a plan now. All the other methods need one.
  bool adopt(const Schedule& schedule);
  // Returns the gap in which each move is made, in order.
  std::vector<int> gaps_of_moves() const;
  // Returns the problem of events `first` to `stop - 1`, and the gap before each.
  Problem cut(int first, int stop) const;
  // Puts in a plan for a problem that was cut from event `first` on. Returns false and changes
  // nothing if it has more moves, or does not fit.
  bool splice(int first, const Problem& stretch, const Schedule& schedule);
  // Returns the whole plan.
  Schedule schedule() const;

 private:
  // The moves in one gap and the train after it. The yard is the one before them.
  struct Leg {
    Yard yard;
    std::vector<Step> steps;
  };

  bool follow(Yard& yard, int e, std::vector<Step>& steps);

  const Problem& problem_;
  mutable std::mutex mutex_;
  Rules rules_;
  std::vector<Leg> legs_;  // By event, and one for the end. Empty without a plan.
};

}  // namespace sidings
