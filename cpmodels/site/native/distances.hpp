// The fewest moves from each place to a goal on an empty site. They guide and prune the router.
#pragma once

#include <unordered_map>

#include "problem.hpp"

namespace sidings {

// In place of a number of moves: there is no way.
constexpr int kNoWay = 1000;

// Tables by 2 * track + the end by which a train came. Each is made when it is first asked for.
class Distances {
 public:
  explicit Distances(const Problem& problem) : problem_(problem) {}

  // Returns the fewest moves to a track, by way of a facility for a chore. Without a goal, any
  // track will do on which a train may stay. Either may be kNone. The table stays where it is.
  const Numbers& to(int goal, int chore);

 private:
  void spread(Numbers& moves) const;

  const Problem& problem_;
  std::unordered_map<int64_t, Numbers> tables_;
};

}  // namespace sidings
