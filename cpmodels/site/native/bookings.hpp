// What the planned pieces take of tracks, routes and facilities, and what that leaves.
#pragma once

#include <array>

#include "matching.hpp"
#include "times.hpp"

namespace sidings {

// With whom a piece is coupled.
enum Company { kWithSource, kAlone, kWithSink };

struct Bearing {
  int company;
  bool is_turned;  // against the source's order, or with the sink against the sink's
};

struct Service {
  int task, facility, begin, end;
};

// A piece on a track. It takes its room from when the move there begins.
struct Visit {
  int track, leg, begin, since;
  Bearing in, out;
  int side, until;  // a piece that stays for good has no side
  bool is_last;
  std::vector<Service> services;
};

using Journey = std::vector<Visit>;

// Trains keep their order on a track. So the order in which they came, seen from the A end, must
// be that in which they go; the ranks are those two orders.
struct Stay {
  int owner, length, side, sink;
  Tick in, out;
  int64_t rank_in, rank_out;
};

// A time in which nothing changes on a track.
struct Period {
  int first, load;
};

class Bookings {
 public:
  explicit Bookings(const Problem& problem);

  void add(const Piece& piece, const Journey& journey);
  void remove(const Piece& piece, const Journey& journey);

  Stay stay_of(const Piece& piece, const Visit& visit) const;
  bool fits(int track, const Stay& stay) const;
  // For each end, when a move may take away a train that has come as `stay` says.
  std::array<Times, 2> exits(int track, const Stay& stay) const;
  std::vector<Period> periods(int track) const;
  // In half seconds, so that the instant of a train parts the seconds around it.
  Times unheld(int resource, const Piece& piece, int since, int until) const;
  Times vacant(int track) const;
  Times starts(int facility, int time) const;

 private:
  enum Kind { kComes, kPasses, kGoes };
  struct Event {
    Tick tick;
    Kind kind;
    Stay stay;
  };
  struct Hold {
    int owner, begin, end;
  };

  void note(int track, const Event& event);
  bool may_both_stay(int track, const Stay& mine, const Stay& other) const;

  const Problem& problem_;
  std::vector<std::vector<Event>> events_;
  std::vector<std::vector<Hold>> holds_, uses_;
};

}  // namespace sidings
