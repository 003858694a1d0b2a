// A lower bound on the moves still to come from any yard, whatever its tracks and blocks.
//
// A unit is a misfit on a track that it cannot depart from: the track closes before the unit can
// leave, or the train that demands the unit must use another track. Every misfit has to move.
//
// A unit surely blocks another if it cannot leave until the other must have left the track, be that
// for its departure (see windows.hpp) or for a closure.
//   - On a track with one open end, every unit in front of one that it blocks has to move.
//   - On a track with two, the most urgent unit goes out by one of the ends, in a train or in a
//     move. So those that block it on one side or on the other have to move.
// A move takes units from one track, and no more than a block may have. So the counts, each divided
// by that number and rounded up, add up over the tracks.
#pragma once

#include <algorithm>
#include <vector>

#include "problem.hpp"
#include "windows.hpp"
#include "yard.hpp"

namespace sidings {

class Blockers {
 public:
  explicit Blockers(const Problem& problem)
      : problem_(problem),
        windows_(departure_windows(problem)),
        leaves_from_(problem.units.size(), kNone) {
    for (const Slot& slot : problem.slots) {
      if (slot.demands != kNone) leaves_from_[slot.demands] = problem.events[slot.departure].track;
    }
  }

  // No plan that passes through this yard has a better score.
  Score least_score(const Yard& yard) const {
    Score score = yard.score;
    for (int f = 0; f < count(problem_.tracks); ++f) {
      if (!yard.size(f)) continue;
      const auto& open = problem_.tracks[f].open;
      const int units = open[0] && open[1] ? at_two_ends(yard, f) : at_one_end(yard, f, open[1]);
      if (units) score[kMoves] += (units - 1) / problem_.units_per_move + 1;
    }
    return score;
  }

 private:
  // Returns the last event at which the units on a track can still be there.
  int last_event_on(const Yard& yard, int f) const {
    if (problem_.tracks[f].closures.empty()) return kNoEvent;
    const int closes = problem_.tracks[f].closes_after(yard.clock);
    if (closes == kUnlimited) return kNoEvent;
    const auto& events = problem_.events;
    const auto is_in_time = [&](const Event& event) { return event.time <= closes; };
    return static_cast<int>(std::partition_point(events.begin(), events.end(), is_in_time) -
                            events.begin()) -
           1;
  }

  // Whether a unit cannot depart from a track, if it has to be gone from there by some event.
  bool must_move(int u, int f, int deadline) const {
    return windows_[u].first > deadline || (leaves_from_[u] != kNone && leaves_from_[u] != f);
  }

  int at_one_end(const Yard& yard, int f, int end) const {
    int deadline = last_event_on(yard, f), blockers = 0;
    for (int depth = yard.size(f) - 1; depth >= 0; --depth) {
      const int u = yard.at(f, end, depth).unit;
      blockers += must_move(u, f, deadline);
      deadline = std::min(deadline, windows_[u].last);
    }
    return blockers;
  }

  int at_two_ends(const Yard& yard, int f) const {
    const auto unit = [&](int depth) { return yard.at(f, 0, depth).unit; };
    const int closes = last_event_on(yard, f);
    int urgent = 0, misfits = 0, blockers[2] = {0, 0};
    for (int depth = 1; depth < yard.size(f); ++depth) {
      if (windows_[unit(depth)].last < windows_[unit(urgent)].last) urgent = depth;
    }
    for (int depth = 0; depth < yard.size(f); ++depth) {
      if (must_move(unit(depth), f, closes)) {
        ++misfits;
      } else {
        blockers[depth > urgent] += windows_[unit(depth)].first > windows_[unit(urgent)].last;
      }
    }
    return misfits + std::min(blockers[0], blockers[1]);
  }

  const Problem& problem_;
  const std::vector<Window> windows_;
  std::vector<int> leaves_from_;  // By unit: the track of the train that demands it, if it has one.
};

}  // namespace sidings
