// All that stays the same while a rota is searched for.
//
// The records are the tuples of maintenance/packing.py, which explains their fields. Times are
// seconds, distances are metres, and the lengths of units are centimetres.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace sidings::rota {

using Long = int64_t;

struct Side {
  int station;
  Long time, turn, operation, desirable;
  int platform;
  bool may_couple, uses_b;
};
struct Train {
  std::vector<int> types;
  Long before_departure, after_arrival;
};
enum Kind { kTrip, kHandover, kOpen };
struct Call {
  int kind;
  Side departure, arrival;
  Long distance, elapsed;
  int pool, line, trains;
  double cost_a_car;
  std::vector<int> required, through, banned;
  int first_seat = 0, seats = 0;
};
struct Run {
  int origin, destination;
  Long duration, distance;
  double cost, cost_a_car;
};
struct Place {
  int station;
  Long duration;
  int capacity;
  double cost;
  std::vector<int> types;
  std::vector<std::pair<Long, Long>> hours;
};
struct Type {
  int cars, fleet;
  double cost;
  Long max_distance, max_time, length;
};
struct Nights {
  Long time;
  int first, stop;
  std::vector<Long> room;
};

struct Timetable {
  std::vector<Call> calls;
  // The call of each seat. A trip's seats are next to each other, from the front to the rear.
  std::vector<int> seats;
  // The lists of allowed trains, to which the trips refer.
  std::vector<std::vector<Train>> trains;
  std::vector<Run> runs;
  // The first `depots` places are depots, and the others are stations to stay at overnight.
  std::vector<Place> places;
  std::vector<Type> types;
  Nights nights;
  int stations, depots;
  // The period is 0 if there is none, and `reorder_time` is below 0 if the order is not planned.
  Long period, reorder_time;
  double coupling, short_turn;
};

// Divides and rounds down, also below zero.
inline Long floor_divide(Long number, Long by) { return number / by - (number % by < 0); }

}  // namespace sidings::rota
