// Every lineup that a track can hold: each sequence of unit types that it admits and that fits it.
//
// With a few types there are a few thousand at most, so a track can be planned by itself exactly,
// by dynamic programming over its lineups. prices.hpp builds on that.
#pragma once

#include <array>
#include <vector>

#include "problem.hpp"

namespace sidings {

// The lineups of one track, by number. Lineup 0 is the empty track, and a lineup of more units has
// a higher number.
class Lineups {
 public:
  // A lineup before a train is on the track, and the lineup with it.
  struct Pair {
    int without, with;
  };
  // A lineup, and the lineup with one more unit of some type at an open end.
  struct Link {
    int shorter, longer, type;
  };

  // Returns how many lineups a track has, or some number above `most` if it has more.
  static int64_t count_up_to(const Problem& problem, int track, int64_t most);

  Lineups(const Problem& problem, int track);

  int size() const { return size_; }
  // Returns the lineup with one more unit at an end, or kNone if that does not fit.
  int with(int lineup, int type, int end) const { return longer_[end][lineup * types_ + type]; }
  // Returns the lineups between which the train of event e can arrive or leave on this track.
  const std::vector<Pair>& pairs(int e) const { return pairs_[pairs_of_event_[e]]; }

  // All the links that lead to a lineup come before those that lead on from it.
  std::vector<Link> links;

 private:
  void list_lineups(const Problem& problem, const Track& track);
  void list_pairs(const Problem& problem, int track);

  const int types_;
  int size_ = 0;
  std::array<std::vector<int>, 2> longer_;  // By end, and then by lineup and type.
  // The pairs for each make-up of train. The first list is empty, and stands for all trains that
  // cannot use the track.
  std::vector<std::vector<Pair>> pairs_;
  std::vector<int> pairs_of_event_;
};

}  // namespace sidings
