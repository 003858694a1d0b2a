// Breadth-first searches backwards over the links.
#include "distances.hpp"

namespace sidings {

const Numbers& Distances::to(int goal, int chore) {
  int64_t key = int64_t(chore + 1) * (count(problem_.tracks) + 1) + goal + 1;
  if (auto known = tables_.find(key); known != tables_.end()) return known->second;
  Numbers moves(2 * problem_.tracks.size(), kNoWay);
  if (chore == kNone) {
    for (int end = 0; end < count(moves); ++end) {
      if (goal == kNone ? problem_.tracks[end / 2].standing : end / 2 == goal) moves[end] = 0;
    }
  } else {
    const Numbers& onward = to(goal, kNone);
    for (int facility : problem_.chores[chore].facilities) {
      for (int track : problem_.facilities[facility].tracks) {
        for (int end : {2 * track, 2 * track + 1}) moves[end] = onward[end];
      }
    }
  }
  spread(moves);
  return tables_[key] = std::move(moves);
}

// Lowers each entry to one more than that of any place to which a move leads from there.
void Distances::spread(Numbers& moves) const {
  Numbers queue;
  for (int end = 0; end < count(moves); ++end) {
    if (moves[end] < kNoWay) queue.push_back(end);
  }
  for (int index = 0; index < count(queue); ++index) {
    int end = queue[index];
    for (int left_by : problem_.ends_before[end]) {
      for (int came_by : {left_by ^ 1, left_by}) {
        if (came_by == left_by && !problem_.tracks[left_by / 2].reversing) continue;
        if (moves[came_by] <= moves[end] + 1) continue;
        moves[came_by] = moves[end] + 1;
        queue.push_back(came_by);
      }
    }
  }
}

}  // namespace sidings
