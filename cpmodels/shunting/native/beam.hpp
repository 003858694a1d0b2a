// Beam search through the timetable, which finds plans and proves lower bounds.
//
// The search keeps a set of yards. For each event in turn it adds the yards that moves in the gap
// lead to, and then lets the train arrive or depart in every legal way (yard.hpp). If there are
// more yards than the beam is wide, it prunes those that rank worst by their score and an estimate
// of the moves to come (lookahead.hpp).
//
// Where the tracks have prices (prices.hpp), they give a far better estimate.
//
// Why its bound holds: no step lowers a score, and blockers.hpp and prices.hpp add moves that are
// sure to come. So every plan either survives to the end, or passes through a pruned yard and
// scores no less than that yard's sum, or is no better than the plan to beat. The least of those
// three scores is a lower bound. A yard is dropped without counting as pruned only if an equivalent
// one was reached with no higher score and no later clock. If nothing is pruned, the search is
// exhaustive. The estimate never enters the bound.
//
// Beam search is a standard method. Its use here, with this bound, follows no paper.
#pragma once

#include <atomic>
#include <deque>
#include <limits>
#include <optional>
#include <unordered_map>

#include "blockers.hpp"
#include "lookahead.hpp"
#include "prices.hpp"
#include "problem.hpp"
#include "random.hpp"
#include "yard.hpp"

namespace sidings {

// With more events than this, an empty beam backtracks. With fewer, starting again is cheaper than
// keeping checkpoints.
constexpr int kLongHorizon = 200;

// See `Beam::prove_only`. More allows wider proofs, but fewer moves in one gap.
constexpr int kWidthsOfAProof = 4;

// One pass through the timetable, which can be made in slices.
class Beam {
 public:
  // Keeps `width` yards at each step. Once `stop` is set, it prunes all that is left. The problem
  // and `stop` must outlive the search. So must `prices`, if given, and they must stay settled.
  // On a long horizon, a stretch that needs a move is tried again `retries_before_a_move` times.
  Beam(const Problem& problem, int width, uint64_t seed, const std::atomic<bool>& stop,
       Prices* prices, int retries_before_a_move);

  // Makes the search end as soon as it prunes a yard, and lets fewer yards pile up in a gap. It can
  // then be kWidthsOfAProof times as wide in the same memory. Call this before `advance`.
  void prove_only() { proves_only_ = true; }

  // Handles events until about `work` is done, and returns the work done. Work counts the units in
  // the yards visited, so it measures time but repeats exactly. Only plans better than `to_beat`
  // are sought.
  int64_t advance(int64_t work, const Score& to_beat);
  // Whether the last event has been handled, or no yard is left.
  bool finished() const { return nodes_.empty() || next_event_ == gaps_to_pass_; }

  // Returns the event that no yard could handle, or kNone if the beam did not end that way. It
  // must have finished.
  int dead_end() const {
    const bool is_stuck = nodes_.empty() && !beaten_ && !stop_ && !proves_only_;
    return is_stuck && next_event_ <= count(problem_.events) ? next_event_ - 1 : kNone;
  }

  // Returns the best plan found, if any. The search must have finished.
  std::optional<Schedule> schedule() const;
  // Returns a score that no plan is below, or kNoPlan if no plan exists. The search must have
  // finished.
  Score bound() const;

 private:
  // A yard in the beam, with the step that led to it.
  struct Node {
    Yard yard;
    Step step;
    int history;  // Its record in `records_`, or its parent's until it is sure to be kept.
    double rank;  // Lower is more promising.
    Score least;  // No plan through this yard has a better score.
  };
  // A step of a kept node. Following the parents gives its plan, backwards.
  struct Record {
    int parent;
    Step step;
  };

  void place_standing_units();
  void add_moves(int gap);
  double threshold_for_moves(int gap);
  void prune_unpromising(std::vector<Node>& layer, int gap, int made, double& best_ready);
  template <typename Successors>
  std::vector<Node> expand(std::vector<Node>& parents, int gap, Successors successors,
                           double threshold = std::numeric_limits<double>::infinity());
  double trim(std::vector<Node>& nodes, int keep);
  // Notes that a yard is given up unexplored. It might have led to a plan of the score `least`,
  // but to no better one.
  void prune(const Score& least) { least_pruned_ = std::min(least_pruned_, least); }
  // Whether nothing has been pruned so far.
  bool exhaustive() const { return least_pruned_ == kNoPlan; }
  bool gives_up();
  bool is_at_goal(const Yard& yard) const;
  Outlook::Worth worth(const Yard& yard, int gap);
  bool should_retry_a_move();
  bool may_widen() const;
  void backtrack();
  void draw_ranking();
  void collect_records();
  const Node* best() const;

  const Problem& problem_;
  const std::atomic<bool>& stop_;
  const int usual_width_;
  int width_;  // Above the usual width while a hard stretch is retried.
  Random random_;
  double estimate_weight_, priced_estimate_weight_, noise_;
  Rules rules_;
  // One for each event. Where tracks close, the gap after the last event counts too.
  const int gaps_to_pass_;
  Lookahead lookahead_;
  const Blockers blockers_;
  Prices* const prices_;
  const int retries_before_a_move_;
  Outlook outlook_;

  std::vector<Node> nodes_;
  int next_event_ = kNone;  // kNone until the standing units are placed.
  Score to_beat_ = kNoPlan, least_pruned_ = kNoPlan;
  // Whether the current event has lost a yard for being no better than `to_beat_`.
  bool beaten_ = false;
  bool proves_only_ = false;
  int64_t work_ = 0;
  std::vector<Record> records_;
  int living_records_ = 0;  // How many were left after the last collection.
  // The score and clock with which each yard was reached since the last train, by its key.
  std::unordered_map<std::string, std::pair<Score, int>> seen_;
  std::string key_;
  // Some recent events, each with the nodes before it, to backtrack to.
  std::deque<std::pair<int, std::vector<Node>>> checkpoints_;
  // The furthest event at which the beam ran empty, and the attempts to get past it.
  int stuck_at_ = kNone, retries_ = 0;
  Score accepted_{};  // So many unparked units and moves are no longer a reason to retry.
};

}  // namespace sidings
