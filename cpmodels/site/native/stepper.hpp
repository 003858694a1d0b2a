// One step of ruin and recreate: a few pieces are taken out, perhaps matched anew, and routed
// again.
//
// A piece that finds no journey stays out, and weighs more each time that it is tried, until others
// make way for it. An undone task gains weight in the same way. A step is kept if it raises the
// cost of the draft by no more than a threshold. That limit also prunes the router, so a hopeless
// step ends early.
#pragma once

#include "draft.hpp"
#include "router.hpp"

namespace sidings {

// Changes a draft step by step. Its arguments must outlive it.
class Stepper {
 public:
  Stepper(const Problem& problem, Draft& draft, Random& random);

  // Sets the prices of the keys, and gives every unit its first weight. No step may make the keys
  // before `key` worse.
  void aim_at(Key key, const Prices& prices);

  // Routes one piece that is out, if it fits in as things are.
  void insert(int head);
  // Ruins and recreates. The draft's cost may rise by `threshold`.
  void step(Cost threshold);
  // Returns the work done in all calls, a measure of time that repeats exactly.
  int64_t work() const { return work_ + router_.work(); }

  // By train: it comes or goes no earlier. That is its own time, unless it is being put off.
  Numbers not_before;

 private:
  // A piece that waits to be routed, with the moves that it will probably add.
  struct Waiting {
    double rank;
    int head, moves;
  };

  bool may_eject() const;
  int choose_unit();
  int choose_unserved_unit();
  void ruin(const Piece& piece);
  void take_out_neighbours(const Piece& piece, const Journey& journey);
  void vary_matching(const Piece& piece);
  Cost queue_pieces(int first);
  int usual_moves(const Piece& piece);
  bool recreate(int first, Cost limit, int most_moves);
  bool route(int head, Cost most_cost, int most_moves);
  void describe(int train, const Piece& piece, Siblings& siblings) const;
  int earliest_departure(const Piece& piece);
  Cost planned_cost() const;
  Cost weight_of(int head) const;

  const Problem& problem_;
  Draft& draft_;
  Random& random_;
  Distances distances_;
  Router router_;
  Request request_{};
  Key key_ = kLateTrains;
  std::vector<Cost> weights_;     // By unit: what it costs to leave it out.
  std::vector<Cost> surcharges_;  // By unit: what each of its undone tasks costs above the price.
  Cost first_weight_ = 0;
  int64_t work_ = 0;

  // What belongs to one step. It is kept only for its memory.
  Numbers was_out_;            // The heads that were out before the step.
  bool lacked_tasks_ = false;  // Whether tasks that a plan must do were undone before it.
  Numbers touched_;            // The units whose slots or splits it has changed.
  int nudged_ = kNone;         // A train that it makes late on purpose.
  std::vector<Waiting> queue_;
  std::vector<std::pair<double, int>> nearest_;
  std::vector<char> is_marked_;
  Matching varied_;
  Journey found_, seed_;
};

}  // namespace sidings
