// Who stands on each track and when, and what room that leaves for another train.
//
// Trains cannot pass each other on a track. So a train may stay only until the track would be too
// full, a move runs through it, or another train must leave past it. And it can leave by an end
// only while no train stands on that side of it.
#pragma once

#include "journey.hpp"

namespace sidings {

// A time finer than a second. Within a second, closures end, then trains arrive and then depart in
// the order of their numbers, then moves begin, and then closures.
using Tick = int64_t;

constexpr int kTicksInASecond = 4096;

// Returns the tick at which a source or a sink comes or goes, if it does so in this second.
inline Tick train_tick(int time, int train) { return Tick(time) * kTicksInASecond + 1 + train; }
// Returns the tick of a move that begins in this second.
inline Tick move_tick(int time) { return Tick(time + 1) * kTicksInASecond - 2; }

// A visit as its track sees it. The order from the A end that follows from how the trains came
// (`rank_in`) must be the order that lets them go as planned (`rank_out`).
struct Stay {
  int owner;  // The head of the piece, or kNone for a closure.
  int length, sink;
  int into, side;  // The ends by which it comes and goes. `side` is kNone if it stays for good.
  Tick in, out;
  int64_t rank_in, rank_out;
};

// A time in which nothing changes on a track.
struct Period {
  int index;  // How many events come before it.
  int last;   // The last second in which a train that comes finds the track so.
  int load;   // The filled length.
};

// When a train can leave its track by one end.
struct Exit {
  int side;
  Span times;
};

// The stays on all tracks, and the moves that run through them. At first there are only closures.
class Tracks {
 public:
  explicit Tracks(const Problem& problem);

  // Returns a visit of a piece as its track sees it.
  Stay stay_of(const Piece& piece, const Visit& visit) const;
  // Adds a stay without checking it, or with `sign` -1 takes it out again.
  void book(int track, const Stay& stay, int sign);
  // Adds a move that runs through a track, or with `sign` -1 takes it out again.
  void book_passage(int track, int time, int sign);

  // Returns the period in which a train comes at this tick, or at the same tick of a later second.
  Period period_at(int track, Tick tick) const;
  // Returns the period of a move that begins as soon as `period` is over.
  Period period_after(int track, const Period& period) const;
  // Returns the first of some times at which a move finds room for a length, or a later time.
  int first_room(int track, Span times, int length) const;
  // Returns the first span from `time` on in which a move can begin to run through a track.
  Span vacant(int track, int time) const;
  // Lists when a move may take away a train that has come as `stay` says, in a period.
  void list_exits(int track, int period, const Stay& stay, std::vector<Exit>& exits) const;
  // Whether a whole stay can be added: the track is never too full, nobody is blocked, and no move
  // runs through meanwhile.
  bool fits(int track, const Stay& stay) const;
  // Returns a second before which no train can come that is to stay until `time`.
  int first_lasting_entry(int track, int time, int length) const;

 private:
  enum Kind { kComes, kPasses, kGoes };
  // A change on a track, with the filled length and the number of pieces after it.
  struct Event {
    Tick tick;
    Kind kind;
    int load, pieces;
    Stay stay;
  };
  using Events = std::vector<Event>;

  static int index_after(const Events& events, Tick tick, Kind kind);
  static int put(Events& events, const Event& event, int sign);
  bool may_both_stay(int track, const Stay& mine, const Stay& other) const;

  const Problem& problem_;
  std::vector<Events> events_;  // By track, in order of time. Each begins with an empty event.
};

}  // namespace sidings
