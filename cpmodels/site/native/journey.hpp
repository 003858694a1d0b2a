// What one piece of a train does during the night, and what a plan costs.
#pragma once

#include <array>

#include "problem.hpp"

namespace sidings {

// Units that stay coupled from their source to their sink. A piece is known by its first unit, its
// head. Its sink is kNone if it fills no slots. The other pieces of its trains are its siblings.
struct Piece {
  int first, size, source, sink;
  // The place of its head in each of the two trains, from the A end.
  int place_in_source, place_in_sink;
  bool is_turned;  // Whether it stands the other way round in its sink.
};

// With whom a piece is coupled: the rest of its source, nobody, or the rest of its sink.
enum Company { kWithSource, kAlone, kWithSink };

// How a piece travels: in which company, and which way round.
struct Bearing {
  int company;
  // Whether its order from the A end is the reverse of its source's, or of its sink's once it is
  // coupled with that.
  bool is_turned;
  int seat = 0;  // Orders the pieces on a ride from the A end; see rides.hpp.
};

// The people of a duty, one for each skill that it needs. The first is kNone until they are chosen.
using Crew = std::array<int, 8>;

// A chore that a facility does for a piece, or for the whole train that the piece is part of.
struct Service {
  int visit;  // During which it is done.
  int company, chore, facility, begin, end;
  bool is_old;  // Whether the guide has it too.
  Crew crew;
};

// A piece's time on one track. It takes its room there from when the move to it begins.
struct Visit {
  int track;
  int leg;           // That brought it, or kNone on its source's track.
  int begin, since;  // When that move begins and ends.
  Bearing in, out;   // As it comes and as it goes.
  int side, until;   // By which end and when it goes. One that stays for good has the side kNone.
  bool is_last;      // Whether it ends with the sink rather than with a move.
  bool is_old;       // Whether the guide has that move too.
  int driver;        // Of that move, or kNone.
  // The idle seconds at its beginning and at its end, in which a ride can be split and joined.
  int split_room, join_room;
};

// All that a piece does. What it does with its siblings is in the journey of each of them.
struct Journey {
  Piece piece{};
  std::vector<Visit> visits;  // From its source to its sink; none if the piece is not planned.
  std::vector<Service> services;
  int done_at = 0;  // When its last work ends, if it does not depart.
};

// The keys of the objective, the most important first. Optional tasks count only while they are
// being fitted into a finished plan.
enum Key { kLateTrains, kLateMinutes, kUndone, kChanges, kMoves, kOptionalUndone, kKeys };

// A value for each key. Scores compare lexicographically.
using Score = std::array<int64_t, kKeys>;

// A weighted sum of the keys, and the weight of each.
using Cost = int64_t;
using Prices = std::array<Cost, kKeys>;

// The price of a move, against which all other prices and the random costs are set.
constexpr Cost kMove = 1000;
// More than any plan costs, and small enough that a few of it can be added up.
constexpr Cost kPriceless = Cost(1) << 56;

// Returns a delay in minutes, rounded up.
inline int minutes_late(int delay) { return delay > 0 ? (delay + 59) / 60 : 0; }

}  // namespace sidings
