// Ruin and recreate: take a few pieces out, perhaps match them anew, and route them again.
// No step breaks a rule. A piece that finds no way stays out, and weighs more as time goes on.
#pragma once

#include "router.hpp"

namespace sidings {

class Search {
 public:
  Search(const Problem& problem, const Numbers& slot_of, uint64_t seed);

  // Returns whether the best plan has changed. It stops early at a plan of `enough` moves.
  bool run(int64_t work, int enough);

  const Matching& best_matching() const { return best_matching_; }
  const std::vector<Journey>& best_journeys() const { return best_journeys_; }

 private:
  struct Score {
    int64_t absent;
    int moves;
  };

  void step();
  void restart();
  void vary_matching(int unit);
  void ruin_around(const Piece& piece);
  void recreate(int first, int allowed);
  void undo(Matching before);

  void take_out(int head);
  void take_out_trains(int source, int sink);
  bool route(int head, int most_moves);
  Siblings siblings(const Piece& piece, const Numbers& heads) const;
  Numbers heads(bool planned) const;
  Score score() const;

  const Problem& problem_;
  Random random_;
  Matching matching_, best_matching_;
  Bookings bookings_;
  std::vector<Journey> journeys_, best_journeys_;  // by first unit; empty if not planned
  std::vector<std::pair<Piece, Journey>> removed_;
  Numbers added_, wanted_;
  std::vector<int64_t> weights_;
  int best_moves_ = kNone;
  int64_t work_ = 0, steps_ = 0, patience_ = 0;
  Score record_{};
};

}  // namespace sidings
