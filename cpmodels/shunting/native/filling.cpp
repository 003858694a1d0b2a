// Stays on a dead-end track never cross, so they nest like brackets. What can be parked in front
// of a unit depends only on that unit and on the room left, and is worked out once for each such
// pair. Partial fillings are thus only compared when they leave the same room at all later times,
// which is the condition that Haahr and Lusby (2017) show a sound dominance rule to need.
#include "filling.hpp"

#include <algorithm>
#include <climits>
#include <unordered_map>

#include "problem.hpp"

namespace sidings {
namespace {

class Filler {
 public:
  Filler(const std::vector<std::tuple<int, int, int>>& stays, const std::vector<double>& prizes) {
    items_.push_back({INT_MIN, INT_MAX, 0, kNone, 0, 0, {}});  // the bare track
    for (int index = 0; index < count(stays); ++index) {
      const auto [enters, leaves, length] = stays[index];
      if (prizes[index] > 0)
        items_.push_back({enters, leaves, length, index, prizes[index], 0, {}});
    }
    for (Item& item : items_) {
      const auto comes_after = [](int leaves, const Item& other) { return leaves <= other.enters; };
      item.next = static_cast<int>(
          std::upper_bound(items_.begin(), items_.end(), item.leaves, comes_after) -
          items_.begin());
    }
  }

  void choose(int below, int room, std::vector<int>& chosen) {
    const std::vector<double> best = values_from(below, room);
    for (int at = below + 1; at < items_[below].next;) {
      if (best[at - below - 1] == best[at - below]) {
        ++at;
        continue;
      }
      chosen.push_back(items_[at].index);
      choose(at, room - items_[at].length, chosen);
      at = items_[at].next;
    }
  }

 private:
  struct Item {
    int enters, leaves, length, index;
    double prize;
    int next;                                  // the first item to enter once this one has left
    std::unordered_map<int, double> in_front;  // by room left
  };

  // For each item that enters during the stay `below`: the best value from that item on.
  std::vector<double> values_from(int below, int room) {
    const int stop = items_[below].next;
    std::vector<double> best(stop - below, 0.0);
    for (int at = stop - 1; at > below; --at) {
      const Item& item = items_[at];
      double& value = best[at - below - 1] = best[at - below];
      if (item.leaves > items_[below].leaves || item.length > room) continue;
      value = std::max(
          value, item.prize + in_front_of(at, room - item.length) + best[item.next - below - 1]);
    }
    return best;
  }

  double in_front_of(int below, int room) {
    if (items_[below].next == below + 1) return 0;
    const auto known = items_[below].in_front.find(room);
    if (known != items_[below].in_front.end()) return known->second;
    const double value = values_from(below, room)[0];
    return items_[below].in_front[room] = value;
  }

  std::vector<Item> items_;
};

}  // namespace

std::vector<int> best_track_filling(const std::vector<std::tuple<int, int, int>>& stays,
                                    const std::vector<double>& prizes, int room) {
  std::vector<int> chosen;
  Filler(stays, prizes).choose(0, room, chosen);
  return chosen;
}

}  // namespace sidings
