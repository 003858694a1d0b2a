// A site in numbers. These records mirror problem.py, legs.py and `Packed` in search.py.
//
// Lengths are centimetres and times are seconds. Every train lists its units from the A end.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

namespace sidings {

using Numbers = std::vector<int>;
// A time finer than a second, which puts the things of one second in order: first the arrivals,
// then the departures, then the moves.
using Tick = int64_t;

// In place of an index or a side: there is none.
constexpr int kNone = -1;
// The two ends of a track.
constexpr int kA = 0, kB = 1;

// A track, and whether trains may wait on it and reverse on it.
struct Track {
  int length;
  bool parking, reversing;
};

// A way from one track to another without reversing, which one move takes.
struct Leg {
  int origin, out;  // The track that it leaves, and by which end.
  int goal, into;   // The track that it enters, and by which end.
  int time;
  bool electrified;
  Numbers holds;     // Resources: two legs that share one cannot be run at once.
  Numbers passes;    // Tracks that must be empty.
  Numbers releases;  // For each of `holds`, the seconds until it is given up.
};

// A train unit. `source` is the train that brings it.
struct Unit {
  int source, length, family;
  bool electric;
  int reverse, walk, split, couple;        // The times that these take.
  std::vector<std::pair<int, int>> tasks;  // The name and the time of each service it needs.
};

// A resource that is held for a time.
struct Claim {
  int resource, begin, end;
};

// A train that the scenario gives. A source brings units: it arrives, or stands there at the start.
// A sink has a slot for each unit that it takes: it departs, or remains at the end.
struct Terminal {
  int track;  // kNone for a remaining train that may stand anywhere.
  int side;   // kNone for a train that stands or remains.
  int time;
  int first, size;            // Its range of units, or of slots.
  int position;               // Orders the remaining trains on a track from the A end, or is kNone.
  std::vector<Claim> claims;  // What it holds in every plan.
};

// A place that can do some tasks on some tracks, for `capacity` trains at once, within its hours.
struct Facility {
  int capacity;
  std::vector<std::pair<int, int>> hours;
  Numbers tracks, tasks;
};

// What matters about units that are coupled. It is `mixed` if they are of several families.
struct Consist {
  int length = 0, reverse = 0, walk = 0, split = 0, couple = 0, family = kNone;
  bool electric = false, mixed = false;

  // Adds a unit.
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
  // Returns the time to change direction, in which the driver walks the length of the train.
  int reversal() const { return reverse + walk; }
};

// Everything that the search knows about a scenario.
struct Problem {
  std::vector<Track> tracks;
  std::vector<Leg> legs;
  std::vector<Unit> units;
  std::vector<Terminal> sources, sinks;
  std::vector<Facility> facilities;
  std::vector<std::vector<bool>> may_fill;  // By unit and slot.
  std::vector<bool> may_stay;               // By unit: whether it may fill no slot.
  // By source and sink. Bit 0 says that units can get there in the order in which they stand, and
  // bit 1 that they can get there turned round.
  std::vector<Numbers> ways;
  Numbers sink_of;                 // By slot.
  std::vector<Numbers> legs_from;  // By 2 * track + end.
  int resources;                   // How many there are.
  int horizon, last_train;         // The last second of a plan, and that of the last train.
  double usual_leg_time = 0;       // The mean over all legs.
  bool is_open_ended;  // Whether the scenario sets no end, so that the horizon is far away.

  // Returns the ticks in a second: one for each source and sink, and one for moves.
  Tick per_second() const { return sources.size() + sinks.size() + 1; }
  // Returns the tick of a move that begins in this second.
  Tick move_tick(int time) const { return (time + 1) * per_second() - 1; }
  // Returns the tick at which a source's units appear. Standing ones precede all ticks.
  Tick source_tick(int source) const {
    return sources[source].side == kNone ? -1 : sources[source].time * per_second() + source;
  }
  // Returns the tick at which a sink's units leave.
  Tick sink_tick(int sink) const { return sinks[sink].time * per_second() + sources.size() + sink; }
};

}  // namespace sidings
