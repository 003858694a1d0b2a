// Ruin and recreate. Rules of time always hold, but a trip may lack units for a while.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "draft.hpp"
#include "random.hpp"
#include "router.hpp"
#include "ruin.hpp"

namespace sidings {

using Day = std::pair<int, std::vector<int>>;  // a type and its trips

class Search {
 public:
  Search(const Problem& problem, uint64_t seed);

  void adopt(const std::vector<Day>& days);

  // Takes one unit away, and moves the lack around until it is gone or patience is.
  // Returns whether that gave a draft with fewer units, or fewer beyond the fleet.
  bool shrink(int64_t work, int64_t patience);

  // Anneals the cost. Returns whether there is a draft that is better than any before.
  bool polish(int64_t work, double temperature);

  const Draft& best() const { return best_; }

 private:
  void restart(const Draft& draft);
  void step(double temperature);
  int block_towards(int trip);
  void add_path(Area& area);
  bool recreate(Area& area, double most_cost, double noise);
  void settle();
  double unit_price(int block) const;
  int overflow() const;
  double penalised() const;
  int64_t spent() const { return router_.work() + 20 * steps_; }
  bool keep_if_best();
  void take_one_away();

  const Problem& problem_;
  Random random_;
  Ruin ruin_;
  Router router_;
  Draft draft_, best_, whole_;  // `whole_` lacks nothing, and is where shrinking begins again
  std::vector<int> fleet_, lacking_, unserved_;
  int most_units_ = 0;
  std::vector<double> weights_, prices_;
  Path path_;
  int64_t steps_ = 0, give_up_at_ = 0;
};

}  // namespace sidings
