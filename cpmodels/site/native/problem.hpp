// A site in numbers. These records mirror those of packing.py.
//
// Lengths are centimetres and times are seconds. Every train lists its units from the A end.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

namespace sidings {

using Numbers = std::vector<int>;
using Pairs = std::vector<std::pair<int, int>>;

// In place of an index or a side: there is none.
constexpr int kNone = -1;
// The two ends of a track.
constexpr int kA = 0, kB = 1;
// Later than any second of a plan, and small enough that times can be added to it.
constexpr int kForever = (1 << 27) - 1;

// Returns the size of a container as an int, which is what all indices here are.
template <typename Container>
int count(const Container& items) {
  return static_cast<int>(items.size());
}

// The seconds from `first` to `last`, both included. By default there are none.
struct Span {
  int first = kForever, last = -1;

  bool empty() const { return first > last; }
  bool contains(int time) const { return first <= time && time <= last; }
  Span shifted(int by) const { return {first + by, last + by}; }
  Span operator&(Span other) const {
    return {std::max(first, other.first), std::min(last, other.last)};
  }
};

// A part that has room for units.
struct Track {
  int length;
  bool standing;   // Whether a train may stand on it for as long as it likes.
  bool parking;    // Whether trains may also be split and joined on it.
  bool reversing;  // Whether a train may leave by the end that it came in by.
  int resource;    // If it is a gateway, what no move may hold as a train comes or goes; or kNone.
  Pairs closed;    // From when until when no train may be on it.
  Numbers facilities;
};

// A way from one track to another without reversing, which one move takes.
struct Leg {
  int origin, out;  // The track that it leaves, and by which end.
  int goal, into;   // The track that it enters, and by which end.
  int time;
  bool electrified;
  Numbers holds;     // Resources: two moves cannot hold one at the same time.
  Numbers passes;    // Tracks that must be empty.
  Numbers releases;  // For each of `holds`, the seconds until it is given up.
};

// All legs from one end of a track to one end of another, the quickest first.
struct Link {
  int goal, into;
  Numbers legs;
};

// The tasks that one service can do for several units: they have one name, and need like staff.
struct Chore {
  bool is_optional;
  Numbers skills;      // One for each person that it needs.
  Numbers facilities;  // Those that can do it.
};

// A move that a unit makes in the guide, which is an earlier plan to start from or to keep to.
struct OldMove {
  int leg, begin;
  int size;      // How many units move together.
  int driver;    // Or kNone.
  bool is_ride;  // Whether it has units that neither come nor go in one train.
};

// A service that a unit gets in the guide.
struct OldService {
  int chore, facility, begin;
  Numbers staff;
};

// A train unit. `source` is the train that brings it.
struct Unit {
  int source, type, length, family;
  bool electric;
  int reverse, walk, split, couple;  // The times that these take.
  Pairs tasks;                       // The chore and the time of each task that it has.
  int old_sink;                      // Its sink in the guide, or kNone.
  std::vector<OldMove> old_moves;
  std::vector<OldService> old_services;
};

// A train that the scenario gives. A source brings units: it arrives, or stands there at the start.
// A sink has a slot for each unit that it takes: it departs, or remains at the end.
struct Terminal {
  int track;  // kNone for a remaining train that may stand anywhere.
  int side;   // kNone for a train that stands or remains.
  int time;
  int first, size;  // Its range of units, or of slots.
  int position;     // Orders the remaining trains on a track from the A end, or is kNone.
  int old_time;     // Its time in the guide.
  // Of a source: the end by which it came to its track or kNone, since when it stands there, and
  // until when it is busy. They are its `side` and `time`, unless the night has begun already.
  int came_by, since, ready;
};

// A place that works on `capacity` trains at once. None of its hours lies within another.
struct Facility {
  int capacity;
  Pairs hours;
  Numbers tracks;
};

// A member of staff. No shift lies within another.
struct Person {
  Numbers skills;
  Pairs shifts;
  int track, free_from;  // Where and when a duty before the start ends. The track may be kNone.
};

// The skill that a move needs.
constexpr int kDrive = 0;

// What matters about units that are coupled. It is `mixed` if they are of several families.
struct Consist {
  int size = 0, length = 0, reverse = 0, walk = 0, split = 0, couple = 0, family = kNone;
  bool electric = false, mixed = false;

  // Adds a unit.
  void add(const Unit& unit) {
    ++size;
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
  std::vector<Chore> chores;
  std::vector<Unit> units;
  std::vector<Terminal> sources, sinks;
  std::vector<Facility> facilities;
  std::vector<Person> staff;
  std::vector<Pairs> closed;                // By resource: from when until when no move holds it.
  std::vector<Numbers> walks;               // By two tracks, if there is staff.
  std::vector<std::vector<bool>> may_fill;  // By unit and slot.
  std::vector<bool> may_stay;               // By unit: whether it may fill no slot.
  // By source and sink. Bit 0 says that units can get there in the order in which they stand, and
  // bit 1 that they can get there turned round.
  std::vector<Numbers> ways;
  int start, end;    // The first and the last second of a plan without late trains.
  int horizon;       // The last second of any plan.
  int usual_end;     // The end, or without one the time of the last train. Few moves come later.
  bool allow_late;   // Whether trains may be late, and tasks be left undone.
  bool is_simple;    // Whether the scenario asks for `simple_shunting`.
  bool has_guide;    // Whether there is an earlier plan to start from.
  bool keeps_guide;  // Whether differences from that plan count, before moves.

  // `derive` works out the rest.
  Numbers sink_of;                            // By slot.
  std::vector<Numbers> units_of_type;         // By type.
  std::vector<std::vector<Link>> links_from;  // By 2 * track + the end that they leave by.
  std::vector<Leg>
      throats;  // By the same: the resources that all its legs hold, and for how long at least.
  std::vector<Numbers> ends_before;            // By 2 * track + end: the ends with a link to it.
  int shortest_leg = kForever, usual_leg = 1;  // The least and the mean time of a link.

  int longest_walk = 0;  // The most that any unit adds to a reversal.

  // Fills in the derived fields. Call it once, when the others are set.
  void derive();
  // Returns a source or a sink by one number, which counts the sources first.
  const Terminal& train(int number) const {
    return number < count(sources) ? sources[number] : sinks[number - count(sources)];
  }
  // Returns that number for a sink, or kNone for kNone.
  int train_of_sink(int sink) const { return sink == kNone ? kNone : count(sources) + sink; }
  // Returns the number of sources and sinks.
  int trains() const { return count(sources) + count(sinks); }
};

}  // namespace sidings
