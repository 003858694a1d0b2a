// A shunting problem and a plan for it, in numbers. These records mirror problem.py and
// schedule.py.
//
// Lengths are centimetres and times are seconds. Tracks, units, slots and events are known by their
// indices, which the code calls f, u, s and e. The ends of a track are 0 (A) and 1 (B).
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <utility>
#include <vector>

#include "spans.hpp"

namespace sidings {

// In place of an index: there is no such track, unit or event.
constexpr int kNone = -1;
// In place of a limit that the scenario does not set.
constexpr int kUnlimited = 1000000000;
// A time before all others.
constexpr int kLongAgo = -kUnlimited;

// The parts of the objective, the most important first.
enum Key { kUnparked, kMoves, kSwaps, kTrackCost };
// A value for each Key. Scores compare in that order, and lower is better.
using Score = std::array<int64_t, 4>;
// Worse than the score of any plan.
constexpr Score kNoPlan = {INT64_MAX, 0, 0, 0};

// Returns the size of a container as an int, which is the type of all indices here.
template <typename Container>
int count(const Container& items) {
  return static_cast<int>(items.size());
}

// A track on which units can be parked.
struct Track {
  int length;
  std::array<bool, 2> open;      // By end: whether trains can use it.
  std::array<bool, 2> reverses;  // By end: whether a train changes direction on its way there.
  int longest_train;             // The longest train that may enter or leave.
  std::vector<int> costs;        // By unit type: the cost of putting one unit here.
  std::vector<char> barred;      // By unit type: whether it may never be here.
  Spans closures;                // When it must be empty.

  // Returns by when the units that stand here at some moment must be gone, or kUnlimited.
  int closes_after(int moment) const {
    const int next = first_after(closures, moment);
    return next < count(closures) ? closures[next].since : kUnlimited;
  }
};

// A train unit, which either arrives or stands in the yard from the start.
struct Unit {
  int type, length;
  int family;         // Only units of one family can move together.
  int arrival;        // Its event, or kNone for a standing unit.
  int start_track;    // Where it stands, or kNone if it arrives or the plan may choose.
  int settled;        // When it has been split from the train that brought it.
  int free_to_leave;  // When it has stayed for the minimum dwell time.
  bool demanded;      // If so, it can only fill a slot that demands it.
  int moves_made;     // Before the problem begins. They count towards its limit.
  int returns;        // When it arrives again, or kUnlimited. It must have left before.
};

// A place for one unit in a departing train.
struct Slot {
  int type, departure;
  int demands;  // The only unit that may fill it, or kNone.
  int prefers;  // The unit that fills it without counting as a swap, or kNone.
};

// The arrival or departure of a train.
struct Event {
  int time;
  bool departs;
  std::vector<int> ends;     // The track ends that it may use.
  std::vector<int> members;  // Front first: units if it arrives, slots if it departs.
  int length;
  int track;  // The only track that it may use, or kNone.
};

// The time between an event and the one before it, in which moves can be made one at a time.
struct Gap {
  int earliest, latest;  // When a move may begin, unless that is in a quiet time.
  int room;              // How many moves fit.
};

// A way between two tracks.
struct Route {
  int longest;  // The longest block of units that may take it.
  // Pairs of a track and an overhang. The block needs its length, less the overhang, free there.
  std::vector<std::pair<int, int>> via;
};

// The tracks and the rules of a yard: all that a part of its timetable shares with the whole.
struct Setting {
  std::vector<Track> tracks;
  std::vector<int> type_lengths;
  std::map<std::pair<int, int>, std::vector<Route>> routes;  // By source and target.
  std::vector<Route> default_routes;                         // For all other pairs.
  Spans quiet;                                               // When no move may be under way.
  int move_time, couple_time, moves_per_unit, units_per_move;
  bool allow_unparked;

  // Returns the routes that a move from one track to another can choose from.
  const std::vector<Route>& routes_between(int source, int target) const {
    const auto found = routes.find({source, target});
    return found == routes.end() ? default_routes : found->second;
  }

  // Returns the time that it takes to couple a departing train. A single unit needs none.
  int coupling_for(const Event& departure) const {
    return departure.members.size() > 1 ? couple_time : 0;
  }

  // Whether a train may use a track, judged by the track that it is given and by the closures.
  bool may_use(const Event& train, int track) const {
    if (train.track != kNone && train.track != track) return false;
    const Spans& closures = tracks[track].closures;
    if (closures.empty()) return true;
    // A train can still leave at the very moment at which its track closes.
    return train.departs ? tracks[track].closes_after(train.time) >= train.time
                         : !overlap(closures, train.time, train.time);
  }
};

// Everything that the searches know about a scenario. Events are in order of time.
struct Problem : Setting {
  std::vector<Unit> units;
  std::vector<Slot> slots;
  std::vector<Event> events;
  // gaps[e] is the gap before event e. One more may follow the last event.
  std::vector<Gap> gaps;
  // By track: the types that must stand there at the end, from the A end. Only a stretch of a
  // longer timetable has such a goal (stretches.hpp), and only prices and the beam heed it.
  std::vector<std::vector<int>> goal;

  // Returns how many moves fit in a gap, which may be the one after the last event.
  int room_in(int gap) const { return gap < count(gaps) ? gaps[gap].room : 0; }

  // Whether some track bars a type or closes, or some train is given its track.
  bool restricts_tracks() const {
    const auto is_restricted = [](const Track& track) {
      return !track.closures.empty() || std::count(track.barred.begin(), track.barred.end(), true);
    };
    const auto is_fixed = [](const Event& train) { return train.track != kNone; };
    return std::any_of(tracks.begin(), tracks.end(), is_restricted) ||
           std::any_of(events.begin(), events.end(), is_fixed);
  }

  // Returns the type of one of a train's members.
  int type_of(const Event& train, int member) const {
    return train.departs ? slots[member].type : units[member].type;
  }

  // Whether a unit comes back with one of the events, and so cannot stay to the end.
  bool must_leave(int u) const { return !events.empty() && units[u].returns <= events.back().time; }
};

// A move of a block of units, which leaves one track and enters another by the same end.
struct Move {
  int time, source, target, end;
  std::vector<int> units;  // The outermost first.
};

// A complete plan.
struct Schedule {
  std::vector<int> tracks, ends;  // By event. A wholly unparked train may have the track kNone.
  std::vector<int> served_by;     // By slot: its unit.
  std::vector<Move> moves;        // In order of time.
  std::vector<int> unparked;      // The units that are left outside the yard.
  std::vector<std::vector<int>> start;  // By track: its standing units, from the A end.
};

}  // namespace sidings
