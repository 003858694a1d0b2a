// Which unit fills which slot, and the pieces into which that divides the trains.
//
// Neighbours in a source that go to neighbouring slots of one sink can stay coupled all the way.
// Such a run of units is a piece, and the search routes pieces rather than units. Every change
// keeps each slot filled by a unit that may fill it.
#pragma once

#include "journey.hpp"
#include "random.hpp"

namespace sidings {

// A matching of units to slots. It is copied to try a change.
class Matching {
 public:
  // `slot_of` has each unit's slot or kNone, and must fill every slot legally.
  Matching(const Problem& problem, Numbers slot_of);

  // Whether a unit is the head of a piece.
  bool begins_piece(int unit) const { return is_head_[unit]; }
  // Returns the head of a unit's piece.
  int head_of(int unit) const {
    while (!begins_piece(unit)) --unit;
    return unit;
  }
  // Returns the piece with this head.
  Piece piece(int head) const;
  // Returns the number of pieces.
  int pieces() const { return pieces_; }
  // Returns the number of pieces in a source or a sink, which `Problem::train` numbers.
  int pieces_in(int train) const;
  // Returns the sink of a unit, or kNone.
  int sink_of(int unit) const {
    return slot_of_[unit] == kNone ? kNone : problem_->sink_of[slot_of_[unit]];
  }
  // Returns the unit at a place in a source or a sink, from the A end.
  int unit_at(int train, int place) const {
    int number = problem_->train(train).first + place;
    return train < count(problem_->sources) ? number : unit_in_[number];
  }
  // Calls `use` with the head of each piece in a source or a sink, or with none for kNone.
  template <typename Use>
  void for_heads_in(int train, Use use) const {
    for (int place = 0; train != kNone && place < problem_->train(train).size; ++place) {
      if (int unit = unit_at(train, place); begins_piece(unit)) use(unit);
    }
  }

  // Makes a small random change near a unit: a split is added or removed, or units exchange their
  // slots. It adds the units that it touches to `touched`.
  void vary(int unit, Random& random, Numbers& touched);
  // Anneals the matching towards few pieces, since those usually need few moves.
  void simplify(Random& random);
  // Splits trains wherever the guide moves two neighbours apart.
  void split_as_the_guide();

 private:
  bool may_exchange(int one, int other) const;
  void exchange(int one, int other);
  void find_heads(int source);
  int choose_partner(int unit, Random& random) const;
  bool is_late(int unit) const;

  const Problem* problem_;
  Numbers slot_of_, unit_in_;  // By unit, and by slot.
  // By unit: whether it begins a piece even if it could stay with its neighbour, and whether it
  // does.
  std::vector<char> is_split_before_, is_head_;
  int pieces_ = 0;
  int late_units_ = 0;  // Those that arrive too late for their sinks.
};

}  // namespace sidings
