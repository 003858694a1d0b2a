// A plan in the making: a matching, the journeys of some of its pieces, and their bookings.
//
// A draft breaks no rule, except that tasks may be left undone. A piece that has no journey is out,
// and is nowhere at all. What siblings do together is booked and counted once, by whichever of them
// is planned first.
#pragma once

#include "bookings.hpp"
#include "matching.hpp"

namespace sidings {

// A draft without its bookings, from which it can be restored.
struct Snapshot {
  Matching matching;
  std::vector<Journey> journeys;  // By head. The other entries have no visits.
  Score score;
};

// The problem must outlive the draft. At first all pieces are out.
class Draft {
 public:
  Draft(const Problem& problem, const Matching& matching);

  // Chooses the staff for a journey that the router has found, and books it. Returns false, and
  // books nothing, if there are too few staff for all of its duties together.
  bool add(Journey& journey, Random& random);
  // Takes the journey with this head out, if there is one.
  void take_out(int head);
  // Takes out all pieces of a source or a sink, so that what they do together can change.
  void take_out_train(int train);
  // Changes the matching, and takes out the journeys that no longer suit it. `touched` lists the
  // units whose slots or splits differ. Call this before `add`, and once only between two commits.
  void rematch(const Matching& matching, const Numbers& touched);
  // Keeps the changes since the last commit.
  void commit();
  // Returns to the last commit.
  void undo();
  // Replaces everything, and commits.
  void restore(const Snapshot& snapshot);

  Snapshot snapshot() const { return {matching_, journeys_, score_}; }
  const Matching& matching() const { return matching_; }
  const Bookings& bookings() const { return bookings_; }
  // Returns the journey of the piece with this head, which has no visits if there is none.
  const Journey& journey(int head) const { return journeys_[head]; }
  bool is_planned(int head) const { return !journeys_[head].visits.empty(); }
  // Whether any piece of a source or a sink is planned.
  bool has_planned(int train) const { return planned_in_[train] > 0; }
  // Returns when a source comes or a sink goes, or when it did so when it was last planned.
  int time_of(int train) const { return times_[train]; }
  // Returns the keys of the objective, for the pieces that are planned.
  const Score& score() const { return score_; }
  int units_out() const { return units_out_; }
  // Returns how many required tasks of a planned unit are left undone.
  int undone(int unit) const { return undone_[unit]; }

  // Whether work goes on after the end although no train is late, which the rules forbid.
  bool overruns() const { return overruns_ > 0 && score_[kLateTrains] == 0; }
  // Whether the draft is a valid plan.
  bool is_plan() const {
    if (score_[kUndone] && !problem_.allow_late) return false;
    return !units_out_ && !overruns() && !bookings_.roster.missed_walks();
  }

 private:
  template <typename Use>
  void for_duties(Journey& journey, Use use) const;
  bool is_own(const Piece& piece, int company) const;
  bool is_own_move(const Journey& journey, int visit) const;
  bool choose_staff(Journey& journey, Random& random);
  void book(Journey& journey, int sign);
  void count_train(int train, int time, int sign);

  const Problem& problem_;
  Matching matching_, old_matching_;
  Bookings bookings_;
  std::vector<Journey> journeys_;  // By head.
  Numbers planned_in_, times_;     // By train.
  Numbers undone_;                 // By unit.
  Score score_{};
  int units_out_, overruns_ = 0;

  // The changes since the last commit. Journeys are swapped in and out, so that they keep their
  // memory; only the first `taken_out_` of `removed_` count.
  std::vector<Journey> removed_;
  int taken_out_ = 0;
  Numbers added_;
  bool is_rematched_ = false;
};

}  // namespace sidings
