// Cutting a stretch out of a plan, and putting it back. stretches.hpp has the idea.
#include "stretches.hpp"

#include <algorithm>
#include <cassert>
#include <unordered_map>
#include <utility>

namespace sidings {
namespace {

// Returns, for each event of a plan and then for its end, the moves before it and its own step.
std::vector<std::vector<Step>> steps_of(const Problem& problem, const Schedule& schedule) {
  const int events = count(problem.events);
  std::vector<std::vector<Step>> steps(events + 1);
  auto move = schedule.moves.begin();
  for (int e = 0; e < count(problem.gaps); ++e) {
    for (; move != schedule.moves.end() && (e == events || move->time < problem.events[e].time);
         ++move) {
      steps[e].push_back(
          {Step::kMove, move->time, move->source, move->target, move->end, move->units});
    }
    if (e == events) break;
    const Step::Kind kind = problem.events[e].departs ? Step::kDepart : Step::kArrive;
    steps[e].push_back({kind, e, schedule.tracks[e], kNone, schedule.ends[e], {}});
  }
  steps[events].push_back({Step::kEnd, 0, kNone, kNone, 0, {}});
  return steps;
}

// Whether two yards have the same units in the same places, with the same past.
bool are_equal(const Yard& one, const Yard& other) {
  const auto same = [](const Cell& a, const Cell& b) {
    return a.unit == b.unit && a.settled == b.settled && a.moves == b.moves;
  };
  return one.starts == other.starts &&
         std::equal(one.cells.begin(), one.cells.end(), other.cells.begin(), same);
}

}  // namespace

Stretches::Stretches(const Problem& problem) : problem_(problem), rules_(problem) {}

// Takes a yard through the steps of event e, and returns whether the rules allow them. Only the
// tracks and the ends are followed, and of each move its size and which closures of its target it
// waits for. The units and times are filled in.
bool Stretches::follow(Yard& yard, int e, std::vector<Step>& steps) {
  for (Step& wanted : steps) {
    std::optional<Yard> next;
    const Rules::Visit match = [&](const Yard& after, const Step& step) {
      if (next || after.score[kUnparked] || step.track != wanted.track ||
          step.target != wanted.target || step.end != wanted.end) {
        return;
      }
      if (step.kind == Step::kMove) {
        const Track& target = problem_.tracks[step.target];
        if (count(step.units) != count(wanted.units) ||
            target.closes_after(step.when) != target.closes_after(wanted.when)) {
          return;
        }
      }
      next = after;
      wanted = step;
    };
    if (wanted.kind == Step::kMove) {
      if (count(steps) - 1 <= problem_.room_in(e)) rules_.moves(yard, e, 0, 1, match);
    } else {
      rules_.conclude(yard, e, match);
    }
    if (!next) return false;
    yard = std::move(*next);
  }
  return true;
}

bool Stretches::adopt(const Schedule& schedule) {
  assert(schedule.unparked.empty());
  const std::lock_guard lock(mutex_);
  int moves = 0;
  for (const Leg& leg : legs_) moves += count(leg.steps) - 1;
  if (!legs_.empty() && moves <= count(schedule.moves)) return true;
  Yard yard;
  yard.starts.assign(problem_.tracks.size() + 2, 0);
  for (int f = 0; f < count(problem_.tracks); ++f) {
    for (int u : schedule.start[f]) {
      yard.insert(f, 1, 0, {u, problem_.units[u].settled, problem_.units[u].moves_made});
    }
  }
  std::vector<Leg> legs;
  for (std::vector<Step>& steps : steps_of(problem_, schedule)) {
    const int e = count(legs);
    legs.push_back({yard, std::move(steps)});
    if (!follow(yard, e, legs[e].steps)) return !legs_.empty();
  }
  legs_ = std::move(legs);
  return true;
}

std::vector<int> Stretches::gaps_of_moves() const {
  const std::lock_guard lock(mutex_);
  std::vector<int> gaps;
  for (int e = 0; e < count(legs_); ++e) gaps.insert(gaps.end(), legs_[e].steps.size() - 1, e);
  return gaps;
}

Problem Stretches::cut(int first, int stop) const {
  const std::lock_guard lock(mutex_);
  assert(0 <= first && first < stop && stop < count(legs_));
  // Every record is copied whole and then renumbered, so a new field needs no line here.
  Problem part;
  static_cast<Setting&>(part) = problem_;
  part.gaps.assign(problem_.gaps.begin() + first, problem_.gaps.begin() + stop);
  part.allow_unparked = false;
  // In the stretch, units stand from long ago and stay for ever, so other closures would hit them.
  const int opens = first ? problem_.events[first - 1].time : kLongAgo;
  const auto is_outside = [&](const Span& closure) {
    return closure.until <= opens || closure.since >= problem_.events[stop - 1].time;
  };
  for (Track& track : part.tracks) {
    Spans& closures = track.closures;
    closures.erase(std::remove_if(closures.begin(), closures.end(), is_outside), closures.end());
  }

  std::unordered_map<int, int> numbers;  // In the stretch, by the unit's number in the whole.
  const auto add_unit = [&](int u, int arrival, int track) -> Unit& {
    numbers[u] = count(part.units);
    Unit& unit = part.units.emplace_back(problem_.units[u]);
    unit.arrival = arrival;
    unit.start_track = track;
    return unit;
  };
  const Yard& start = legs_[first].yard;
  for (int f = 0; f < count(problem_.tracks); ++f) {
    for (int depth = 0; depth < start.size(f); ++depth) {
      const Cell& cell = start.at(f, 0, depth);
      Unit& unit = add_unit(cell.unit, kNone, f);
      unit.settled = cell.settled;
      unit.moves_made = cell.moves;
    }
    // The last stretch may end as it likes, unless tracks may have to be cleared after it.
    if (stop + 1 < count(legs_) || rules_.has_closures())
      part.goal.push_back(types_on(problem_, legs_[stop].yard, f));
  }
  for (int e = first; e < stop; ++e) {
    Event& event = part.events.emplace_back(problem_.events[e]);
    for (int& member : event.members) {
      if (event.departs) {
        Slot& slot = part.slots.emplace_back(problem_.slots[member]);
        slot.departure = e - first;
        if (slot.demands != kNone) slot.demands = numbers.at(slot.demands);
        slot.prefers = kNone;
      } else {
        add_unit(member, e - first, kNone);
      }
      member = (event.departs ? count(part.slots) : count(part.units)) - 1;
    }
  }
  return part;
}

bool Stretches::splice(int first, const Problem& stretch, const Schedule& schedule) {
  const std::lock_guard lock(mutex_);
  std::vector<std::vector<Step>> steps = steps_of(stretch, schedule);
  const int stop = first + count(stretch.events);
  int moves = 0;
  for (int e = first; e < stop; ++e) moves += count(legs_[e].steps) - 1;
  if (count(schedule.moves) > moves) return false;
  std::vector<Leg> legs;
  Yard yard = legs_[first].yard;
  for (int e = first; e < count(legs_); ++e) {
    if (e >= stop && are_equal(yard, legs_[e].yard)) break;
    legs.push_back({yard, e < stop ? std::move(steps[e - first]) : legs_[e].steps});
    if (!follow(yard, e, legs.back().steps)) return false;
  }
  std::move(legs.begin(), legs.end(), legs_.begin() + first);
  return true;
}

Schedule Stretches::schedule() const {
  const std::lock_guard lock(mutex_);
  std::vector<const Step*> steps;
  for (const Leg& leg : legs_) {
    for (const Step& step : leg.steps) steps.push_back(&step);
  }
  return schedule_of(problem_, legs_[0].yard, steps);
}

}  // namespace sidings
