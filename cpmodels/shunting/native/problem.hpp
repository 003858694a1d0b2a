// A shunting problem and a plan for it, in numbers. These records mirror problem.py and
// schedule.py.
//
// Lengths are centimetres and times are seconds. Tracks, units, slots and events are known by their
// indices, which the code calls f, u, s and e. The ends of a track are 0 (A) and 1 (B).
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <utility>
#include <vector>

namespace sidings {

// In place of an index: there is no such track, unit or event.
constexpr int kNone = -1;
// In place of a limit that the scenario does not set.
constexpr int kUnlimited = 1000000000;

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
};

// The time between an event and the one before it, in which moves can be made one at a time.
struct Gap {
  int earliest, latest;  // When a move may begin.
  int room;              // How many moves fit.
};

// A way between two tracks.
struct Route {
  int longest;  // The longest block of units that may take it.
  // Pairs of a track and an overhang. The block needs its length, less the overhang, free there.
  std::vector<std::pair<int, int>> via;
};

// Everything that the searches know about a scenario. Events are in order of time.
struct Problem {
  std::vector<Track> tracks;
  std::vector<int> type_lengths;
  std::vector<Unit> units;
  std::vector<Slot> slots;
  std::vector<Event> events;
  std::vector<Gap> gaps;                                     // gaps[e] is the gap before event e.
  std::map<std::pair<int, int>, std::vector<Route>> routes;  // By source and target.
  std::vector<Route> default_routes;                         // For all other pairs.
  int move_time, couple_time, moves_per_unit, units_per_move;
  bool allow_unparked;
  // By track: the types that must stand there at the end, from the A end. Only a stretch of a
  // longer timetable has such a goal (stretches.hpp), and only prices and the beam heed it.
  std::vector<std::vector<int>> goal;

  // Returns the routes that a move from one track to another can choose from.
  const std::vector<Route>& routes_between(int source, int target) const {
    const auto found = routes.find({source, target});
    return found == routes.end() ? default_routes : found->second;
  }

  // Returns the time that it takes to couple a departing train. A single unit needs none.
  int coupling_for(const Event& departure) const {
    return departure.members.size() > 1 ? couple_time : 0;
  }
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
