// Simulated annealing over drafts, in short runs. On a long horizon each run reworks one window.
#pragma once

#include <atomic>
#include <optional>

#include "draft.hpp"
#include "edits.hpp"
#include "random.hpp"

namespace sidings {

class Annealer {
 public:
  Annealer(const Problem& problem, uint64_t seed);

  // Continues from a plan that was found elsewhere.
  void adopt(const Schedule& schedule);

  // Makes up to `edits` edits, and returns early with a plan that is better than `best`.
  std::optional<Schedule> search(int64_t edits, const Score& best, const Score& bound,
                                 const std::atomic<bool>& stop);

 private:
  // A key costs `each` a point, and `excess` more for each point above its quota.
  struct Weight {
    double each = 0, excess = 0;
    int64_t quota = 0;
  };

  void begin_run(const Score& best, const Score& bound);
  void end_run();
  void choose_window();
  void find_trouble(bool costly_too);
  void consider_offer();
  void choose_weights(const Score& best, const Score& bound);
  double energy() const;
  bool try_edit(double temperature);
  std::pair<int, Score> standing() const { return {draft_.penalty(), draft_.score()}; }

  const Problem& problem_;
  Random random_;
  Draft draft_;
  Editor editor_;
  bool usable_, windowed_;
  bool polish_ = false;  // whether the next run starts from the best draft, and not too hot

  int64_t runs_ = 0, sweeps_ = 0, run_length_ = 0, run_edits_ = 0;
  double hottest_ = 0;
  std::vector<int> window_, troubled_;  // trains
  int window_start_ = 0, window_events_;
  std::array<Weight, 4> weights_;
  std::optional<Schedule> offered_;
  Choices kept_;
  std::pair<int, Score> kept_standing_;
};

}  // namespace sidings
