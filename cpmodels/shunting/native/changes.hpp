// A running count of a draft's changes to an old plan, as docs/guides/recovery.md defines them.
//
// The count only steers a search. The solver counts the changes of each plan again (old_plan.py).
#pragma once

#include <vector>

#include "draft.hpp"

namespace sidings {

// In an old plan, a track or a unit that the problem does not have. GONE in old_plan.py.
constexpr int kGone = -2;

// The changes of one draft. The draft must outlive it.
class Changes {
 public:
  // In the old plan, kNone marks a track, an end or a slot's unit that is left open.
  Changes(const Draft& draft, const Schedule& old_plan);

  // Counts all trains again, after the draft has been loaded.
  void recount();
  // Counts the trains of these units again, after an edit has changed them or been undone.
  void update(const std::vector<int>& units);

  // Returns the changes to trains' places and units, as last counted.
  int of_trains() const { return total_; }
  // Returns the changes to moves. All units must be on the tracks.
  int of_moves() const;
  // Whether a train has another place or other units than planned, as last counted.
  bool is_changed(int train) const { return by_train_[train] > 0; }

  // Returns a train's planned place. Its track is negative if it has none that exists.
  const Place& planned_place(int train) const { return places_[train]; }
  // Returns a slot's planned unit, which is negative if it has none that exists.
  int planned_unit(int slot) const { return served_by_[slot]; }

 private:
  void count_train(int train);
  bool is_made_on(const Move& move, int chance) const;

  const Draft& draft_;
  std::vector<Place> places_;   // By train.
  std::vector<int> served_by_;  // By slot.
  std::vector<Move> moves_;
  std::vector<int> by_train_;
  int total_ = 0;
};

}  // namespace sidings
