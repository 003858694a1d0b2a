#include "windows.hpp"

#include <algorithm>
#include <cassert>

namespace sidings {
namespace {

// The most slots in a run that is looked at. More narrow a few more windows, and take longer.
constexpr int kLongestRun = 300;

// A demanded unit leaves with the train that demands it. The other units of a type are taken in
// the order of the events. Whenever as many have left as have come, all of those have left, so that
// departure closes their windows.
std::vector<Window> counted_windows(const Problem& problem) {
  assert(count(problem.events) < kNoEvent);
  struct Stock {
    std::vector<int> open;  // The units whose windows have not closed.
    int begun = 0;          // So many of them have seen a departure of their type.
    int present = 0;
  };
  std::vector<Window> windows(problem.units.size(), {kNoEvent, kNoEvent});
  std::vector<Stock> stocks(problem.type_lengths.size());
  const auto enter = [&](int u) {
    if (problem.units[u].demanded) return;
    Stock& stock = stocks[problem.units[u].type];
    stock.open.push_back(u);
    ++stock.present;
  };
  const auto leave = [&](const Slot& slot, int e) {
    Stock& stock = stocks[slot.type];
    for (; stock.begun < count(stock.open); ++stock.begun)
      windows[stock.open[stock.begun]].first = e;
    if (--stock.present > 0) return;
    for (int u : stock.open) windows[u].last = e;
    stock = {};
  };
  for (int u = 0; u < count(problem.units); ++u) {
    if (problem.units[u].arrival == kNone) enter(u);
  }
  for (int e = 0; e < count(problem.events); ++e) {
    for (int member : problem.events[e].members) {
      if (!problem.events[e].departs) {
        enter(member);
      } else if (const Slot& slot = problem.slots[member]; slot.demands != kNone) {
        windows[slot.demands] = {e, e};
      } else {
        leave(slot, e);
      }
    }
  }
  return windows;
}

// Lets the windows of some units of one type begin later, where others need all the slots before.
//
// If as many units must leave within a run of slots as it has slots, no other unit can take one.
// The runs are found by their ends, in order. `slots` has the event of each slot that these units
// may fill, and the units must be in the order in which their windows end.
void yield_to_urgent_units(const std::vector<int>& slots, const std::vector<int>& units,
                           std::vector<Window>& windows) {
  const auto slots_before = [&](int e) {
    return static_cast<int>(std::lower_bound(slots.begin(), slots.end(), e) - slots.begin());
  };
  // By slot: how many of the units so far begin there, and the slot after a full run over it.
  std::vector<int> beginning(slots.size() + 1), after_run(slots.size() + 1, kNone);
  for (int u : units) {
    Window& window = windows[u];
    int first = slots_before(window.first);
    while (after_run[first] != kNone) first = after_run[first];
    const int last = slots_before(window.last + 1) - 1;
    if (window.last != kNoEvent && first > last) continue;  // No plan exists.
    window.first = first < count(slots) ? slots[first] : kNoEvent;
    if (window.last == kNoEvent) continue;
    ++beginning[first];
    int within = 0, run_begins = last + 1;
    for (int s = last; s >= std::max(0, last - kLongestRun); --s) {
      within += beginning[s];
      if (within > last - s) run_begins = s;
    }
    std::fill(after_run.begin() + run_begins, after_run.begin() + last + 1, last + 1);
  }
}

}  // namespace

std::vector<int> due_events(const Problem& problem) {
  std::vector<int> dues(problem.units.size(), kNoEvent);
  const auto returns = [](const Unit& unit) { return unit.returns != kUnlimited; };
  if (std::none_of(problem.units.begin(), problem.units.end(), returns)) return dues;
  const std::vector<Window> windows = counted_windows(problem);
  const std::vector<std::vector<int>> chances = open_slots(problem);
  for (int u = 0; u < count(problem.units); ++u) {
    const Unit& unit = problem.units[u];
    const auto is_in_time = [&](int e) { return problem.events[e].time < unit.returns; };
    if (!problem.must_leave(u) || (windows[u].last != kNoEvent && is_in_time(windows[u].last))) {
      continue;
    }
    const std::vector<int>& own = chances[unit.type];
    const auto late = std::partition_point(own.begin(), own.end(), is_in_time);
    dues[u] = unit.demanded || late == own.begin() ? kNone : late[-1];
  }
  return dues;
}

std::vector<std::vector<int>> open_slots(const Problem& problem) {
  std::vector<std::vector<int>> events(problem.type_lengths.size());
  for (const Slot& slot : problem.slots) {
    if (slot.demands == kNone) events[slot.type].push_back(slot.departure);
  }
  return events;
}

std::vector<Window> departure_windows(const Problem& problem) {
  std::vector<Window> windows = counted_windows(problem);
  const std::vector<int> dues = due_events(problem);
  for (int u = 0; u < count(windows); ++u) {
    // A unit that is due before it can leave has no plan, so any window holds for it.
    if (windows[u].first <= dues[u]) windows[u].last = std::min(windows[u].last, dues[u]);
  }
  if (std::count(dues.begin(), dues.end(), kNoEvent) == count(dues)) return windows;
  const std::vector<std::vector<int>> slots = open_slots(problem);
  std::vector<std::vector<int>> of_type(slots.size());
  for (int u = 0; u < count(windows); ++u) {
    if (!problem.units[u].demanded) of_type[problem.units[u].type].push_back(u);
  }
  for (int type = 0; type < count(slots); ++type) {
    std::stable_sort(of_type[type].begin(), of_type[type].end(),
                     [&](int u, int v) { return windows[u].last < windows[v].last; });
    yield_to_urgent_units(slots[type], of_type[type], windows);
  }
  return windows;
}

std::vector<Window> matched_windows(const Problem& problem, const std::vector<int>& served_by) {
  assert(served_by.size() == problem.slots.size());
  std::vector<Window> windows(problem.units.size(), {kNoEvent, kNoEvent});
  for (int s = 0; s < count(served_by); ++s) {
    windows[served_by[s]] = {problem.slots[s].departure, problem.slots[s].departure};
  }
  return windows;
}

}  // namespace sidings
