// Beam search through the timetable. Where nothing has to be cut it is an exhaustive search.
#pragma once

#include <atomic>
#include <deque>
#include <optional>
#include <unordered_map>

#include "lookahead.hpp"
#include "problem.hpp"
#include "random.hpp"
#include "yard.hpp"

namespace sidings {

class Beam {
 public:
  Beam(const Problem& problem, int width, uint64_t seed, const std::atomic<bool>& stop);

  // Goes on for about `work` looks at a unit, a measure of time that repeats exactly, and returns
  // the work done. Only plans better than `to_beat` are sought.
  int64_t advance(int64_t work, const Score& to_beat);
  bool finished() const { return nodes_.empty() || next_event_ == count(problem_.events); }

  // Once finished: the best plan, and a score that no plan is below (kNoPlan if there is none).
  std::optional<Schedule> schedule() const;
  Score bound() const;

 private:
  struct Node {
    Yard yard;
    Step step;
    int history;  // of the parent, until the node is kept
    double rank;
  };
  struct Record {
    int parent;
    Step step;
  };

  void place_standing_units();
  void add_moves(int gap);
  void drop_hopeless(std::vector<Node>& layer, int gap, int made, double& best_ready);
  bool handle_train(const Yard& yard, int e, const Rules::Visit& visit);
  template <typename Successors>
  std::vector<Node> expand(std::vector<Node>& parents, int gap, Successors successors);
  double trim(std::vector<Node>& nodes, int keep);
  // Whatever is cut unexplored might have become a plan of that score, but of no better one.
  void cut(const Score& score) { least_cut_ = std::min(least_cut_, score); }
  bool exhaustive() const { return least_cut_ == kNoPlan; }
  void backtrack();
  void draw_ranking();
  void forget_dead_ends();
  const Node* best() const;

  const Problem& problem_;
  const std::atomic<bool>& stop_;
  const int usual_width_;
  int width_;
  Random random_;
  double foresight_, noise_;
  Rules rules_;
  Lookahead lookahead_;

  std::vector<Node> nodes_;
  int next_event_ = kNone;
  Score to_beat_ = kNoPlan, least_cut_ = kNoPlan;
  bool beaten_ = false;  // whether the last step lost a node to `to_beat_`
  int64_t work_ = 0;
  std::vector<Record> records_;
  int living_records_ = 0;
  std::unordered_map<std::string, std::pair<Score, int>> seen_;  // score and clock, by description
  std::string key_;
  std::deque<std::pair<int, std::vector<Node>>> checkpoints_;  // the nodes before some events
  int stuck_at_ = kNone, retries_ = 0;
};

}  // namespace sidings
