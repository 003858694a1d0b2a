// The lineups of a track. lineups.hpp has the idea.
#include "lineups.hpp"

#include <algorithm>
#include <cassert>
#include <map>

namespace sidings {
namespace {

// Returns the room that is left on a track once a unit has come. It is negative if it cannot come.
int room_after(const Problem& problem, const Track& track, int room, int type) {
  return track.barred[type] ? -1 : room - problem.type_lengths[type];
}

}  // namespace

int64_t Lineups::count_up_to(const Problem& problem, int track, int64_t most) {
  std::vector<int> rooms{problem.tracks[track].length};
  for (int k = 0; k < count(rooms) && count(rooms) <= most; ++k) {
    for (int type = 0; type < count(problem.type_lengths); ++type) {
      const int room = room_after(problem, problem.tracks[track], rooms[k], type);
      if (room >= 0) rooms.push_back(room);
    }
  }
  return count(rooms);
}

Lineups::Lineups(const Problem& problem, int f) : types_(count(problem.type_lengths)), pairs_(1) {
  assert(types_ > 0);
  list_lineups(problem, problem.tracks[f]);
  list_pairs(problem, f);
}

// Lineups are numbered as they grow at the near end, which is B if that is open.
void Lineups::list_lineups(const Problem& problem, const Track& track) {
  const int near = track.open[1], far = 1 - near;
  std::vector<int> rooms{track.length};
  std::vector<Link> made_by(1);
  for (int lineup = 0; lineup < count(rooms); ++lineup) {
    for (int type = 0; type < types_; ++type) {
      const int room = room_after(problem, track, rooms[lineup], type);
      longer_[near].push_back(room < 0 ? kNone : count(rooms));
      if (room < 0) continue;
      made_by.push_back({lineup, count(rooms), type});
      rooms.push_back(room);
    }
  }
  size_ = count(rooms);
  for (int lineup = 0; lineup < size_; ++lineup) {
    for (int type = 0; type < types_; ++type) {
      // To add a unit at the far end, add it before the last unit at the near end was added.
      const int at_near = with(lineup, type, near);
      const Link& last = made_by[lineup];
      const int at_far = lineup == 0 || at_near == kNone
                             ? at_near
                             : with(with(last.shorter, type, far), last.type, near);
      longer_[far].push_back(at_far);
      if (at_near != kNone) links.push_back({lineup, at_near, type});
      if (at_far != at_near && track.open[far]) links.push_back({lineup, at_far, type});
    }
  }
}

void Lineups::list_pairs(const Problem& problem, int f) {
  const Track& track = problem.tracks[f];
  // A way onto the track is an end, with the types in the order in which they are added there.
  using Way = std::pair<int, std::vector<int>>;
  std::map<std::vector<Way>, int> known{{{}, 0}};
  for (const Event& event : problem.events) {
    std::vector<Way> ways;
    for (int end : event.ends) {
      if (!track.open[end] || event.length > track.longest_train || !problem.may_use(event, f))
        continue;
      std::vector<int>& types = ways.emplace_back(end, std::vector<int>()).second;
      for (int member : event.members) types.push_back(problem.type_of(event, member));
      // The front unit goes in first and comes out first, unless the train reverses on its way.
      if (event.departs != track.reverses[end]) std::reverse(types.begin(), types.end());
    }
    const auto [entry, is_new] = known.emplace(ways, count(pairs_));
    pairs_of_event_.push_back(entry->second);
    if (!is_new) continue;
    std::vector<Pair>& pairs = pairs_.emplace_back();
    for (const auto& [end, types] : ways) {
      for (int without = 0; without < size(); ++without) {
        int lineup = without;
        for (int k = 0; k < count(types) && lineup != kNone; ++k) {
          lineup = with(lineup, types[k], end);
        }
        if (lineup != kNone) pairs.push_back({without, lineup});
      }
    }
  }
}

}  // namespace sidings
