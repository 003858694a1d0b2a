// Which unit fills which slot, and the pieces into which that cuts the trains.
#pragma once

#include "problem.hpp"
#include "random.hpp"

namespace sidings {

// Units that stay coupled from their source to their sink. It is known by its first unit.
struct Piece {
  int first, size, source, sink;
  int place_in_source, place_in_sink;
  bool is_turned;  // whether it stands the other way round in its sink
};

class Matching {
 public:
  Matching(const Problem& problem, Numbers slot_of);

  bool begins_piece(int unit) const;
  int head_of(int unit) const;
  Piece piece(int head) const;
  Numbers heads_in_source(int source) const;
  Numbers heads_in_sink(int sink) const;
  int pieces() const;
  int sink_of(int unit) const {
    return slot_of_[unit] == kNone ? kNone : problem_->sink_of[slot_of_[unit]];
  }
  const Numbers& slots() const { return slot_of_; }

  // A small change near a unit. Returns the units that it touched, if any.
  Numbers vary(int unit, Random& random);
  // Changes until few trains have to be split.
  void simplify(Random& random);

 private:
  bool may_take(int unit, int slot) const;
  void exchange(int one, int other);

  const Problem* problem_;
  Numbers slot_of_, unit_in_;
  std::vector<bool> is_cut_before_;
};

}  // namespace sidings
