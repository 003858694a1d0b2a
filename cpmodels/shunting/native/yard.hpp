// The yard at one moment, and every legal step from it: the shunting rules as a state space.
//
// The beam search proves optimality by exhausting this space, so two things must hold. Every step
// that is offered is legal. And every legal step is offered, unless an offered one is at least as
// good or the caller is told that some were left out.
#pragma once

#include <cassert>
#include <functional>
#include <string>
#include <vector>

#include "problem.hpp"

namespace sidings {

// A unit in the yard.
struct Cell {
  int unit;
  int settled;  // When it has been split from its train, or has finished its last move.
  int moves;    // How often it has moved.
};

// Where every unit is, and the score so far. The units stand in lines: line f is track f from its A
// end, and one more line holds the unparked units. A unit's depth is the number of units between it
// and a given end of its line.
struct Yard {
  std::vector<Cell> cells;  // All lines, one after the other, so that a yard is cheap to copy.
  std::vector<int> starts;  // Where each line begins in `cells`, and where the last one ends.
  Score score{};
  // The time of the last train, or the end of a move since. Up to then, no closure is broken.
  int clock = kLongAgo;

  // Returns the number of units in a line.
  int size(int line) const { return starts[line + 1] - starts[line]; }
  // Returns the place in `cells` of the unit at this depth.
  int index(int line, int end, int depth) const {
    return end ? starts[line + 1] - 1 - depth : starts[line] + depth;
  }
  // Returns the unit at this depth.
  const Cell& at(int line, int end, int depth) const {
    assert(0 <= depth && depth < size(line));
    return cells[index(line, end, depth)];
  }
  // Adds a unit, which then has this depth.
  void insert(int line, int end, int depth, Cell cell);
  // Removes the unit at this depth.
  void erase(int line, int end, int depth);
};

// Returns the types of the units on a track, from its A end.
std::vector<int> types_on(const Problem& problem, const Yard& yard, int track);

// What leads from one yard to the next: a standing unit is placed, a train arrives or departs, a
// block moves, or the plan ends.
struct Step {
  enum Kind { kPlace, kArrive, kDepart, kMove, kEnd } kind;
  // The event of a train, the time of a move, or the depth of a placed unit from the A end.
  int when;
  // The track is kNone if all the units are unparked. Only a move has a target.
  int track, target, end;
  // The units that are placed, left outside on arrival, departing or moved.
  std::vector<int> units;
};

// Returns the plan that begins with a yard, and takes these steps through the whole timetable.
Schedule schedule_of(const Problem& problem, const Yard& start,
                     const std::vector<const Step*>& steps);

// Lists the legal steps from a yard. It keeps scratch space, so each thread needs its own.
class Rules {
 public:
  // Receives a step and the yard after it. Both are valid only during the call.
  using Visit = std::function<void(const Yard&, const Step&)>;

  explicit Rules(const Problem& problem);

  // Returns the yard with the standing units whose tracks the scenario gives.
  Yard start() const;
  // Visits every place for the standing unit u, whose track the plan may choose.
  void placings(const Yard& yard, int u, const Visit& visit);
  // Visits every single move in a gap. With a stride above 1 only every stride-th track is tried as
  // a target, and `offset` chooses which.
  void moves(const Yard& yard, int gap, int offset, int stride, const Visit& visit);
  // Visits every way to park the train of event e. Returns false if there were too many choices of
  // unparked units to try them all.
  bool arrivals(const Yard& yard, int e, const Visit& visit);
  // Visits every way to form the train of event e. Returns false like `arrivals`.
  bool departures(const Yard& yard, int e, const Visit& visit);

  // Visits the yard as the end of a plan, unless a track with units on it is still to close.
  void ending(const Yard& yard, const Visit& visit) const;
  // Visits the steps that end gap e: those of its train, or the end of the plan after the last.
  // Returns false like `arrivals`.
  bool conclude(const Yard& yard, int e, const Visit& visit);

  // Whether any track closes. If none does, `ending` refuses no yard.
  bool has_closures() const { return !closing_tracks_.empty(); }

  // Writes a key for a yard. Two yards with equal keys allow the same steps from this gap on, apart
  // from the names of interchangeable units and from their clocks.
  void describe(const Yard& yard, int gap, std::string& key) const;

  // Returns the free length of a track.
  int room(const Yard& yard, int track) const;

 private:
  void serve(const Yard& yard, int e, Step& step, std::vector<Cell>& taken, const Visit& visit);
  bool may_depart(int e, const std::vector<Cell>& taken) const;
  bool can_wait_for(const Yard& yard, const Event& train) const;
  bool can_leave_in_time(const Yard& yard, int e);
  int deadline(const Yard& yard) const;
  bool admits(const Track& track, const std::vector<int>& units) const;
  void make_move(const Yard& yard, const Step& step);
  bool has_route(int source, int target, int length) const;
  std::array<int, 3> identity(const Cell& cell, int gap) const;

  const Problem& problem_;
  const int outside_;                // The line of the unparked units, and so the number of tracks.
  std::vector<bool> named_;          // By unit: whether a slot demands or prefers it.
  std::vector<int> next_coupled_;    // From each event on, the first that needs coupling time.
  std::vector<int> closing_tracks_;  // Those that have closures.
  std::vector<int> dues_;            // By unit: see `due_events`.
  bool has_dues_ = false, has_bars_ = false;
  std::vector<std::vector<int>> open_slots_;  // See `open_slots`.
  std::vector<int> waiting_dues_;             // Scratch space for `can_leave_in_time`.
  std::vector<int> rooms_;                    // By track: its free length, while moves are listed.
  Yard next_;                                 // The yard that is being visited.
  int leaving_length_ = 0;  // Of the units that `serve` has taken from the track so far.
  int ways_left_ = 0;       // How many more unparked units `serve` may try.
};

}  // namespace sidings
