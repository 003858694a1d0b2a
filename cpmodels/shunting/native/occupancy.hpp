// The stays on every track, and a running penalty for those that cross or overfill.
#pragma once

#include <algorithm>
#include <climits>
#include <vector>

#include "problem.hpp"

namespace sidings {

constexpr int kConflict = 100;  // the penalty for one crossing; all other weights relate to it
constexpr int kNever = INT_MAX;

// `enters` and `leaves` are order keys: only their order matters.
struct Stay {
  int enters, leaves, length, owner;
  int16_t track;
  int8_t in, out;  // the ends used; `in` is kNone for a block that only passes through
  int load;        // the track's filled length once this stay has begun
};

class Occupancy {
 public:
  // Stays are filed in pages of 2^page_bits keys, so a change costs the same on any horizon.
  Occupancy(const Problem& problem, int keys, int page_bits)
      : page_bits_(page_bits), pages_((keys >> page_bits) + 1) {
    int64_t total = 0;
    for (const Unit& unit : problem.units) total += unit.length;
    per_centimetre_ = 0.7f * kConflict * count(problem.units) / std::max<int64_t>(total, 1);
    for (const Track& track : problem.tracks) lengths_.push_back(track.length);
    stays_.resize(problem.tracks.size() * pages_);
  }

  int penalty() const { return penalty_; }
  const std::vector<Stay>& around(int track, int key) const {
    return stays_[track * pages_ + page(key)];
  }

  void add(Stay stay) {
    for (int at = page(stay.enters), last = page(stay.leaves); at <= last; ++at) {
      std::vector<Stay>& others = stays_[stay.track * pages_ + at];
      stay.load = stay.length;
      for (Stay& other : others) meet(stay, other, at, +1);
      if (page(stay.enters) == at) penalty_ += overfill(stay);
      others.push_back(stay);
    }
  }

  void remove(Stay stay) {
    for (int at = page(stay.enters), last = page(stay.leaves); at <= last; ++at) {
      std::vector<Stay>& others = stays_[stay.track * pages_ + at];
      Stay* filed = others.data();
      while (filed->owner != stay.owner) ++filed;
      if (page(stay.enters) == at) penalty_ -= overfill(*filed);
      *filed = others.back();
      others.pop_back();
      for (Stay& other : others) meet(stay, other, at, -1);
    }
  }

  // For two stays that overlap on one track: does one stand in the other's way?
  static bool cross(const Stay& first, const Stay& second) {
    if (first.in == kNone || second.in == kNone) return false;
    if (first.leaves == second.leaves) return first.leaves != kNever;
    return first.leaves < second.leaves ? first.out == second.in : second.out != second.in;
  }

  // Whether a stay crosses another, or overlaps one that overfills the track.
  bool in_conflict(const Stay& stay) const {
    for (int at = page(stay.enters), last = page(stay.leaves); at <= last; ++at) {
      for (const Stay& other : stays_[stay.track * pages_ + at]) {
        if (other.leaves <= stay.enters || stay.leaves <= other.enters) continue;
        if (page(other.enters) == at && other.load > lengths_[stay.track]) return true;
        if (other.owner == stay.owner) continue;
        if (other.enters < stay.enters ? cross(other, stay) : cross(stay, other)) return true;
      }
    }
    return false;
  }

 private:
  int page(int key) const { return std::clamp(key >> page_bits_, 0, pages_ - 1); }

  int overfill(const Stay& stay) const {
    const int excess = stay.load - lengths_[stay.track];
    if (excess <= 0) return 0;
    return kConflict * 6 / 10 + static_cast<int>(std::min(excess, stay.length) * per_centimetre_);
  }

  // A pair is counted on the page where the later of the two begins.
  void meet(Stay& stay, Stay& other, int at, int sign) {
    if (other.leaves <= stay.enters || stay.leaves <= other.enters) return;
    if (other.enters == stay.enters) {  // two in one place
      if (page(stay.enters) == at) penalty_ += sign * kConflict;
    } else if (other.enters < stay.enters) {
      if (pages_ > 1 && page(stay.enters) != at) return;
      stay.load += other.length;
      if (cross(other, stay)) penalty_ += sign * kConflict;
    } else {
      if (pages_ > 1 && page(other.enters) != at) return;
      penalty_ -= overfill(other);
      other.load += sign * stay.length;
      penalty_ += overfill(other);
      if (cross(stay, other)) penalty_ += sign * kConflict;
    }
  }

  int page_bits_, pages_;
  int penalty_ = 0;
  float per_centimetre_;
  std::vector<int> lengths_;
  std::vector<std::vector<Stay>> stays_;
};

}  // namespace sidings
