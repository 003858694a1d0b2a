// A site in numbers; problem.py describes the fields. Trains list their units from the A end.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

namespace sidings {

using Numbers = std::vector<int>;
using Tick = int64_t;  // finer than a second, to put the things of one second in order

constexpr int kNone = -1;
constexpr int kA = 0, kB = 1;

struct Track {
  int length;
  bool parking, reversing;
};

struct Leg {
  int origin, out, goal, into, time;
  bool electrified;
  Numbers holds, passes;
};

struct Unit {
  int source, length, family;
  bool electric;
  int reverse, walk, split, couple;
  std::vector<std::pair<int, int>> tasks;  // name and time
};

struct Claim {
  int resource, begin, end;
};

// A train that the scenario gives: a source of units, or a sink for them.
struct Terminal {
  int track, side, time, first, size, position;
  std::vector<Claim> claims;  // what it holds in any plan
};

struct Facility {
  int capacity;
  std::vector<std::pair<int, int>> hours;
  Numbers tracks, tasks;
};

// What matters about units that are coupled.
struct Consist {
  int length = 0, reverse = 0, walk = 0, split = 0, couple = 0, family = kNone;
  bool electric = false, mixed = false;

  void add(const Unit& unit) {
    mixed |= family != kNone && family != unit.family;
    family = unit.family;
    length += unit.length;
    walk += unit.walk;
    electric |= unit.electric;
    reverse = std::max(reverse, unit.reverse);
    split = std::max(split, unit.split);
    couple = std::max(couple, unit.couple);
  }
  int reversal() const { return reverse + walk; }
};

struct Problem {
  std::vector<Track> tracks;
  std::vector<Leg> legs;
  std::vector<Unit> units;
  std::vector<Terminal> sources, sinks;
  std::vector<Facility> facilities;
  std::vector<std::vector<bool>> may_fill;  // by unit and slot
  std::vector<bool> may_stay;
  std::vector<Numbers> ways;       // by source and sink: bit 0 as it stands, bit 1 turned round
  Numbers sink_of;                 // by slot
  std::vector<Numbers> legs_from;  // by 2 * track + end
  int resources, horizon, last_train;
  double usual_leg_time = 0;
  bool is_open_ended;

  Tick per_second() const { return sources.size() + sinks.size() + 1; }
  Tick move_tick(int time) const { return (time + 1) * per_second() - 1; }
  Tick source_tick(int source) const {
    return sources[source].side == kNone ? -1 : sources[source].time * per_second() + source;
  }
  Tick sink_tick(int sink) const { return sinks[sink].time * per_second() + sources.size() + sink; }
};

}  // namespace sidings
