// When each unit can leave, whichever departure it is matched with.
//
// With free matching a unit has no one departure, but it has a window of them. A unit surely stands
// in the way of another if its window begins after the other's has ended. All bounds that count
// such units rest on this.
#pragma once

#include <vector>

#include "problem.hpp"

namespace sidings {

// Later than any event. A scenario has at most 40,000, so an event's number fits 16 bits.
constexpr int kNoEvent = 65534;

// The first and the last event at which a unit can leave. `last` is kNoEvent if it may stay for
// good, and `first` too if it must.
struct Window {
  int first, last;
};

// A window for each unit, which holds in every plan.
std::vector<Window> departure_windows(const Problem& problem);

// For each type, the event of each slot that demands no unit, in order.
std::vector<std::vector<int>> open_slots(const Problem& problem);

// For each unit, the last event with which it can leave before it comes back, or kNone if there is
// no such event. It is kNoEvent for a unit that need not leave, or leaves in time in every
// matching.
std::vector<int> due_events(const Problem& problem);

// The windows of one matching, in which each unit has exactly the departure that it serves.
std::vector<Window> matched_windows(const Problem& problem, const std::vector<int>& served_by);

}  // namespace sidings
