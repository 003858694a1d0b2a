// The earliest time at which the router has reached each state.
#pragma once

#include "problem.hpp"

namespace sidings {

// A hash table with open addressing. The router clears it very often, so that takes no time: each
// entry has a stamp, and only those with the present stamp count.
class Reached {
 public:
  Reached() : entries_(kFirstSize) {}

  // Forgets all states.
  void clear() {
    ++stamp_;
    size_ = 0;
    mask_ = kFirstSize - 1;
  }

  // Returns the time of a state, which is kForever at first. The reference lasts until the next
  // call.
  int& operator[](uint64_t state) {
    if (2 * size_ > mask_) grow();
    for (size_t place = state * 0x9e3779b97f4a7c15ULL >> 40;; ++place) {
      Entry& entry = entries_[place & mask_];
      if (entry.stamp != stamp_) {
        entry = {state, stamp_, kForever};
        ++size_;
      }
      if (entry.state == state) return entry.time;
    }
  }

 private:
  static constexpr size_t kFirstSize = 512;
  struct Entry {
    uint64_t state, stamp;
    int time;
  };

  void grow() {
    std::vector<Entry> old(entries_.begin(), entries_.begin() + mask_ + 1);
    size_t size = 4 * old.size();
    clear();
    mask_ = size - 1;
    entries_.resize(std::max(entries_.size(), size));
    for (const Entry& entry : old) {
      if (entry.stamp == stamp_ - 1) (*this)[entry.state] = entry.time;
    }
  }

  std::vector<Entry> entries_;
  uint64_t stamp_ = 1;
  size_t size_ = 0, mask_ = kFirstSize - 1;
};

}  // namespace sidings
