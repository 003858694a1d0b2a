// The pins that a Problem cannot express, for the mender: which of them a draft breaks, and an edit
// that keeps them.
//
// The count only steers a search. The solver checks each plan against its pins again (pins/).
#pragma once

#include <map>
#include <vector>

#include "draft.hpp"
#include "edits.hpp"
#include "random.hpp"

namespace sidings {

// A unit stands on a track, once the moves that begin before `time` are made.
struct Parked {
  int unit;
  int track;  // With kNone, the unit is kept outside.
  int time;   // With kNone, the track is the first that the unit stands on.
};

// What a user has pinned. It mirrors Pins in pins/numbered.py.
struct Pins {
  std::vector<int> trains;                 // The events of which some unit must be parked.
  std::vector<std::pair<int, int>> rides;  // Pairs of a unit and the event that it departs with.
  std::vector<Move> moves;
  std::vector<Parked> parked;
};

// Holds one draft against some pins. The draft, its editor and the generator must outlive it.
class PinKeeper {
 public:
  PinKeeper(Draft& draft, Editor& editor, Random& random, Pins pins);

  // Whether no pin names a unit, so that `propose` has nothing to do.
  bool is_idle() const { return units_.empty(); }
  // Returns how many pins the draft breaks. A move counts once for each unit that misses it.
  int broken() const;
  // Whether the draft breaks a pin that names a unit.
  bool is_astray(int u) const;
  // Begins an edit that leads a unit past all its pins, and leaves the units that it changes
  // lifted. Returns false if the edit came to nothing and must be undone.
  bool propose();

 private:
  // A track that a unit must have reached before a chance, and perhaps leaves by a pinned move.
  struct Waypoint {
    int chance, track;
    std::optional<Hop> hop;
  };
  // All that is pinned of one unit.
  struct UnitPins {
    std::vector<Waypoint> waypoints;  // In order of time.
    std::vector<Move> moves;
    std::vector<Parked> parked;
    int departure = kNone;
    bool is_outside = false;
  };

  int broken_by(int u, const UnitPins& pins) const;
  bool makes(int u, const Move& move) const;
  bool stands(const Parked& parked) const;
  void find_departure(int u, const UnitPins& pins);
  bool lead(int u, const UnitPins& pins);
  bool add_way(Itinerary& way, int source, int target, int first, int beyond);
  bool add_hop(Itinerary& way, int source, int target, int first, int beyond);

  Draft& draft_;
  Editor& editor_;
  Random& random_;
  std::vector<int> trains_;
  std::map<int, UnitPins> units_;
  std::vector<int> choices_;  // Kept between edits, to save allocating it.
};

}  // namespace sidings
