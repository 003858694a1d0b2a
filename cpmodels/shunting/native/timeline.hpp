// The annealer's view of time: the trains, and the chances to move between them, as one sequence.
//
// The rules about tracks depend only on the order in which units come and go. So each such moment
// gets a whole number, its key, and keys compare as the moments do. Chances in a gap are at least
// one move time apart, so moves on different chances never overlap. A long gap offers fewer chances
// than moves would fit. That can miss a plan, but the annealer proves nothing.
#pragma once

#include <algorithm>
#include <set>
#include <vector>

#include "problem.hpp"

namespace sidings {

// Each train and each chance has this many keys, one for each unit that leaves or enters a track.
constexpr int kKeysPerMoment = 64;
// The most units in a train, as scenarios/core/limits.py has it.
constexpr int kLongestBlock = 30;
static_assert(2 * (kLongestBlock + 1) < kKeysPerMoment, "a block must leave, pass and enter");
// The most chances in a gap, unless there are more tracks than this. More allow longer sequences of
// moves, but make the right order harder to hit upon.
constexpr int kChancesInLongGap = 16;

// In a gap with fewer chances than moves would fit, so many more lie just before a closure and just
// after it. More let a track be cleared at the last moment by more moves, and slow the search.
constexpr int kChancesAtAClosure = 4;

// A time at which one move may begin.
struct Chance {
  int time, gap, key;
};

// The keys of all events and chances of a problem.
struct Timeline {
  // Each of `wanted_times` becomes a chance if a move can begin then. They must be in order.
  explicit Timeline(const Problem& problem, const std::vector<int>& wanted_times = {}) {
    for (int e = 0; e < count(problem.gaps); ++e) {
      first_chance.push_back(count(chances));
      for (int time : times_in(problem, problem.gaps[e], wanted_times)) {
        chances.push_back({time, e, next_key()});
      }
      if (e < count(problem.events)) event_keys.push_back(next_key());
    }
    first_chance.push_back(count(chances));
  }

  // Returns the first chance at `time` or later, or the number of chances if there is none.
  int chance_from(int time) const {
    const auto earlier = [](const Chance& chance, int limit) { return chance.time < limit; };
    return static_cast<int>(std::lower_bound(chances.begin(), chances.end(), time, earlier) -
                            chances.begin());
  }

  int keys = 0;                   // How many there are.
  std::vector<int> event_keys;    // By event: its first key.
  std::vector<int> first_chance;  // By gap, and once more for the end.
  std::vector<Chance> chances;

 private:
  // Returns the times of the chances in a gap: the wanted ones, those at closures, and then others
  // that are spread over each time between quiet hours. Each is taken if a move fits there.
  static std::set<int> times_in(const Problem& problem, const Gap& gap,
                                const std::vector<int>& wanted) {
    std::set<int> times;
    if (!gap.room) return times;
    const int move_time = problem.move_time;
    const int most = std::max(kChancesInLongGap, count(problem.tracks));
    const auto offer = [&](int time) {
      if (time < gap.earliest || time > gap.latest ||
          overlap(problem.quiet, time, time + move_time))
        return;
      const auto next = times.upper_bound(time - move_time);
      if (next == times.end() || *next >= time + move_time) times.insert(time);
    };
    std::for_each(std::lower_bound(wanted.begin(), wanted.end(), gap.earliest),
                  std::upper_bound(wanted.begin(), wanted.end(), gap.latest), offer);
    for (int f = 0; gap.room > most && f < count(problem.tracks); ++f) {
      const Spans& closures = problem.tracks[f].closures;
      for (int c = first_after(closures, gap.earliest); c < count(closures); ++c) {
        if (closures[c].since > gap.latest + move_time) break;
        for (int k = 0; k < kChancesAtAClosure; ++k) {
          offer(closures[c].since - (k + 1) * move_time);
          offer(closures[c].until + k * move_time);
        }
      }
    }
    for (int first = first_start(problem.quiet, gap.earliest, move_time); first <= gap.latest;) {
      const int next = first_after(problem.quiet, first);
      const Span quiet =
          next < count(problem.quiet) ? problem.quiet[next] : Span{kUnlimited, kUnlimited};
      const int64_t span = std::min(gap.latest, quiet.since - move_time) - first;
      const int offered = std::min({gap.room, most, static_cast<int>(span / move_time) + 1});
      // They are spread out for units that must wait to split, or be early to couple.
      for (int k = 0; k < offered; ++k) {
        offer(first + (offered > 1 ? static_cast<int>(span * k / (offered - 1)) : 0));
      }
      first = first_start(problem.quiet, quiet.until, move_time);
    }
    return times;
  }

  // Reserves the keys of one moment, and returns the first.
  int next_key() {
    const int first = keys;
    keys += kKeysPerMoment;
    return first;
  }
};

}  // namespace sidings
