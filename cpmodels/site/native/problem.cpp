// The tables that the search derives from a problem.
#include "problem.hpp"

#include <numeric>

namespace sidings {

namespace {

// Returns the first leg with only those holds that the other has too, each for the shorter time.
Leg in_common(const Leg& one, const Leg& other) {
  Leg both = one;
  both.holds.clear();
  both.releases.clear();
  for (int each = 0; each < count(one.holds); ++each) {
    auto same = std::find(other.holds.begin(), other.holds.end(), one.holds[each]);
    if (same == other.holds.end()) continue;
    both.holds.push_back(*same);
    both.releases.push_back(
        std::min(one.releases[each], other.releases[same - other.holds.begin()]));
  }
  return both;
}

}  // namespace

void Problem::derive() {
  for (int sink = 0; sink < count(sinks); ++sink) {
    sink_of.resize(sink_of.size() + sinks[sink].size, sink);
  }
  for (int unit = 0; unit < count(units); ++unit) {
    units_of_type.resize(std::max(count(units_of_type), units[unit].type + 1));
    units_of_type[units[unit].type].push_back(unit);
    longest_walk = std::max(longest_walk, units[unit].walk);
  }
  Numbers by_time(legs.size());
  std::iota(by_time.begin(), by_time.end(), 0);
  std::stable_sort(by_time.begin(), by_time.end(),
                   [&](int one, int other) { return legs[one].time < legs[other].time; });
  links_from.resize(2 * tracks.size());
  throats.resize(2 * tracks.size());
  ends_before.resize(2 * tracks.size());
  int64_t total_time = 0, links = 0;
  for (int number : by_time) {
    const Leg& leg = legs[number];
    const Track& goal = tracks[leg.goal];
    if (is_simple && !goal.parking && goal.resource == kNone) continue;
    auto& own = links_from[2 * leg.origin + leg.out];
    Leg& throat = throats[2 * leg.origin + leg.out];
    throat = own.empty() ? leg : in_common(throat, leg);
    auto link = std::find_if(own.begin(), own.end(), [&](const Link& each) {
      return each.goal == leg.goal && each.into == leg.into;
    });
    if (link != own.end()) {
      link->legs.push_back(number);
      continue;
    }
    own.push_back({leg.goal, leg.into, {number}});
    ends_before[2 * leg.goal + leg.into].push_back(2 * leg.origin + leg.out);
    shortest_leg = std::min(shortest_leg, leg.time);
    total_time += leg.time;
    usual_leg = static_cast<int>(total_time / ++links);
  }
  if (!links) shortest_leg = usual_leg;
}

}  // namespace sidings
