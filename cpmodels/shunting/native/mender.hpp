// Simulated annealing that mends an old plan with few changes. It proves nothing.
//
// It works on drafts (draft.hpp) as the annealer does, with three differences. It starts from the
// old plan. Each change to that plan has a price (changes.hpp), so the search strays only where
// that mends something. And beside the annealer's edits, it has one that puts trains back as they
// were planned. A broken pin (pins.hpp) counts as a broken rule. On a long horizon, each run edits
// only a window of the events. Only a draft without penalty is returned. The design is our own.
#pragma once

#include <atomic>
#include <optional>

#include "changes.hpp"
#include "draft.hpp"
#include "edits.hpp"
#include "pins.hpp"
#include "random.hpp"

namespace sidings {

// One search for a plan near an old one. The problem must outlive it.
class Mender {
 public:
  // The old plan need be neither valid nor complete; see Changes. Its `start` has only standing
  // units that may be placed anywhere, and its `unparked` only units that may be unparked. Nothing
  // enters a track in `closed`, and the units in `outside` stay unparked.
  Mender(const Problem& problem, const Schedule& old_plan, const std::vector<int>& closed,
         const std::vector<int>& outside, const Pins& pins, uint64_t seed);

  // Whether a draft to start from was found. If not, no other method may be called.
  bool is_usable() const { return usable_; }

  // Offers a valid plan that was found elsewhere. It counts as the best if it is better.
  void adopt(const Schedule& schedule);

  // Makes `edits` edits, or fewer once `stop` is set. Returns the best plan so far if it was found
  // in them. `fewest_unparked` is a lower bound, which tells it what is left to improve.
  std::optional<Schedule> search(int64_t edits, int fewest_unparked, const std::atomic<bool>& stop);

 private:
  // A draft's penalty, unparked units, changes, moves, swaps and track cost.
  using Rank = std::array<int64_t, 6>;

  void plan_hops(const std::vector<Move>& moves);
  void load(const Choices& choices);
  void begin_run(int fewest_unparked);
  int window_size() const;
  bool is_windowed() const;
  void choose_window();
  void cool();
  void find_targets();
  int pick_train();
  bool try_edit();
  void put_back(int train);
  void put_back_one(int train);
  int penalty() const;
  double energy(int changes_to_moves, int broken_pins) const;
  Rank rank() const;
  bool keep_if_best();

  const Problem& problem_;
  Random random_;
  Draft draft_;
  Editor editor_;
  Changes changes_;
  PinKeeper pins_;
  bool usable_ = false;
  std::vector<Itinerary> planned_ways_;  // By unit: its planned moves.
  std::vector<bool> stays_outside_;      // By unit.
  int planned_moves_;

  // The nearest draft to the old plan. On a long horizon, it keeps what the runs have mended.
  Choices base_;
  Rank base_rank_{};
  Choices best_;  // The best valid draft, if there is a rank.
  std::optional<Rank> best_rank_;

  int64_t runs_ = 0, run_length_ = 0, run_edits_ = 0;
  int64_t unparked_quota_ = 0;  // Each unparked unit beyond it costs a conflict more.
  int changes_to_moves_ = 0;    // Of the draft as it was last kept.
  int broken_pins_ = 0;         // Likewise.
  int first_penalty_ = 0;       // Of the draft that this run began with.
  bool improves_base_ = false;  // Whether this run mends a window of `base_`.
  bool has_mended_ = false;     // Whether this run has mended anything in its second half.
  double hottest_ = 0, temperature_ = 0;
  // The price of a change: what suits this yard, what this run began with, and what it is now.
  double usual_price_ = 0, first_price_ = 0, price_ = 0;
  // The trains that this run edits, those of them with a unit in conflict, and those that are
  // changed or have a unit that moves.
  std::vector<int> window_, troubled_, changed_;
  std::vector<int> group_, lifted_;  // Kept between edits, to save allocating them.
};

}  // namespace sidings
