// The moves that other pieces may share.
//
// Strangers of one family that go from the same track to the same track save moves if they are
// joined for the way, and split again at its end. A ride is such a way: the moves that a piece
// makes alone from one parking track to the next. The first piece plans it, and others can come
// along as long as all have time for the joining and the splitting. Any of them can be taken out
// again.
#pragma once

#include "journey.hpp"

namespace sidings {

// A piece on a ride. Its journey stays where it is for as long as it is booked.
struct Rider {
  int begin;  // When the ride begins.
  const Journey* journey;
  int first, last;  // The visits to which the ride's first and last move lead.
};

// The riders of all booked journeys.
class Rides {
 public:
  explicit Rides(const Problem& problem) : problem_(problem), riders_(2 * problem.tracks.size()) {}

  // Adds the rides of a journey, or with `sign` -1 takes them out again.
  void book(const Journey& journey, int sign);
  // Whether another piece is booked for the move to a visit of a journey that is not booked itself.
  bool is_shared(const Journey& journey, int visit) const;
  // Returns those who leave a track by one end, in order of time. Those of one ride are adjacent.
  const std::vector<Rider>& leaving(int track, int side) const { return riders_[2 * track + side]; }

 private:
  template <typename Use>
  void for_rides(const Journey& journey, Use use) const;

  const Problem& problem_;
  std::vector<std::vector<Rider>> riders_;  // By 2 * track + end.
};

}  // namespace sidings
