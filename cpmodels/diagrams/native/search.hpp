// Ruin and recreate. Rules of time always hold, but a trip may lack units for a while.
#pragma once

#include <cstdint>
#include <optional>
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
  bool recreate(Area& area, double threshold, double noise);
  void settle();
  double unit_price(int block) const;
  int overflow() const;
  double penalised() const;
  bool is_open(const Area& area) const;
  bool keep_if_best();
  void take_one_away();

  const Problem& problem_;
  Random random_;
  Ruin ruin_;
  Router router_;
  Draft draft_, best_, whole_;  // `whole_` lacks nothing, and is where shrinking begins again
  std::vector<int> fleet_, lacking_, blocks_;
  int most_units_ = 0;
  std::vector<double> weights_, prices_;
  Path path_, other_path_;
  int64_t give_up_at_ = 0;
};

}  // namespace sidings
