// Trains and the chances to move between them, as one sequence of order keys.
#pragma once

#include <algorithm>
#include <vector>

#include "problem.hpp"

namespace sidings {

// Each train and each chance has 64 keys, one for each unit that leaves or enters a track.
constexpr int kKeysPerMoment = 64;
constexpr int kLongestBlock = 30;
constexpr int kChancesInLongGap = 16;  // or one for each track, if that is more

// A time at which one move may begin.
struct Chance {
  int time, gap, key;
};

struct Timeline {
  explicit Timeline(const Problem& problem) {
    const int most = std::max(kChancesInLongGap, count(problem.tracks));
    for (int e = 0; e < count(problem.events); ++e) {
      const Gap& gap = problem.gaps[e];
      const int offered = std::min(gap.room, most);
      first_chance.push_back(count(chances));
      for (int k = 0; k < offered; ++k) {
        // Spread over the gap, for units that must wait to split or be early to couple.
        const int64_t span = gap.latest - gap.earliest;
        const int offset = offered > 1 ? static_cast<int>(span * k / (offered - 1)) : 0;
        chances.push_back({gap.earliest + offset, e, next_key()});
      }
      event_keys.push_back(next_key());
    }
    first_chance.push_back(count(chances));
  }

  // The first chance at `time` or later.
  int chance_from(int time) const {
    const auto earlier = [](const Chance& chance, int limit) { return chance.time < limit; };
    return static_cast<int>(std::lower_bound(chances.begin(), chances.end(), time, earlier) -
                            chances.begin());
  }

  int keys = 0;
  std::vector<int> event_keys, first_chance;
  std::vector<Chance> chances;

 private:
  int next_key() { return (keys += kKeysPerMoment) - kKeysPerMoment; }
};

}  // namespace sidings
