// The C++ twins of problem.py and schedule.py, where the fields are explained.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <utility>
#include <vector>

namespace sidings {

constexpr int kNone = -1;
constexpr int kUnlimited = 1000000000;

enum Key { kUnparked, kMoves, kSwaps, kTrackCost };
using Score = std::array<int64_t, 4>;  // compares in priority order
constexpr Score kNoPlan = {INT64_MAX, 0, 0, 0};

template <typename Container>
int count(const Container& items) {
  return static_cast<int>(items.size());
}

struct Track {
  int length;
  std::array<bool, 2> open, reverses;
  int longest_train;
  std::vector<int> costs;
};

struct Unit {
  int type, length, family, arrival, start_track, settled, free_to_leave;
  bool demanded;
  int moves_made;
};

struct Slot {
  int type, departure, demands, prefers;
};

struct Event {
  int time;
  bool departs;
  std::vector<int> ends, members;
  int length;
};

struct Gap {
  int earliest, latest, room;
};

struct Route {
  int longest;
  std::vector<std::pair<int, int>> via;  // track, overhang
};

struct Problem {
  std::vector<Track> tracks;
  std::vector<int> type_lengths;
  std::vector<Unit> units;
  std::vector<Slot> slots;
  std::vector<Event> events;
  std::vector<Gap> gaps;
  std::map<std::pair<int, int>, std::vector<Route>> routes;
  std::vector<Route> default_routes;
  int move_time, couple_time, moves_per_unit, units_per_move;
  bool allow_unparked;

  const std::vector<Route>& routes_between(int source, int target) const {
    const auto found = routes.find({source, target});
    return found == routes.end() ? default_routes : found->second;
  }

  int coupling_for(const Event& departure) const {
    return departure.members.size() > 1 ? couple_time : 0;
  }
};

struct Move {
  int time, source, target, end;
  std::vector<int> units;
};

struct Schedule {
  std::vector<int> tracks, ends, served_by;
  std::vector<Move> moves;
  std::vector<int> unparked;
  std::vector<std::vector<int>> start;
};

}  // namespace sidings
