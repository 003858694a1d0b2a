#include "handlings.hpp"

#include <deque>

#include "yard.hpp"

namespace sidings {
namespace {

Handlings standing_units(const StackProblem& problem) {
  Handlings handlings;
  for (int s = 0; s < count(problem.stacks); ++s) {
    for (int unit : problem.stacks[s].start)
      handlings.push_back({unit, kNone, s, Handling::kStart});
  }
  return handlings;
}

// Adds a train's units in the order in which they pass the open end of their track.
void add_train(const StackProblem& problem, int e, std::vector<int> units, int s,
               Handlings& handlings) {
  const bool departs = problem.real.events[e].departs;
  if (problem.stacks[s].reverses) std::reverse(units.begin(), units.end());
  for (int unit : units) handlings.push_back({unit, departs ? s : kNone, departs ? kNone : s, e});
}

bool has_units_to_place(const Problem& problem) {
  return std::any_of(problem.units.begin(), problem.units.end(), [](const Unit& unit) {
    return unit.arrival == kNone && unit.start_track == kNone;
  });
}

// Follows a list of handlings through the real rules. Each track has a queue of its handlings, and
// one may be done once it heads the queues of all its tracks.
class Realiser {
 public:
  Realiser(const StackProblem& problem, const Handlings& handlings)
      : problem_(problem),
        rules_(problem.real),
        yard_(rules_.start()),
        queues_(problem.stacks.size()) {
    for (const Handling& each : handlings) {
      for (int s : {each.source, each.target}) {
        if (s != kNone && each.event != Handling::kStart) queues_[s].push_back(&each);
      }
    }
    schedule_.served_by.resize(problem.real.slots.size());
    schedule_.start.resize(problem.stacks.size());
    for (int u = 0; u < count(problem.real.units); ++u) {
      const int track = problem.real.units[u].start_track;
      if (track != kNone) schedule_.start[track].push_back(u);
    }
  }

  std::optional<Schedule> run() {
    for (int e = 0; e < count(problem_.real.events); ++e) {
      while (problem_.real.gaps[e].room && make_a_move(e)) continue;
      if (!handle_train(e)) return std::nullopt;
    }
    std::optional<Schedule> whole;
    rules_.ending(yard_, [&](const Yard&, const Step&) { whole = schedule_; });
    return whole;
  }

 private:
  // Makes, of the moves that are next on both their tracks, the first in the list that is legal.
  bool make_a_move(int gap) {
    std::vector<const Handling*> ready;
    for (int s = 0; s < count(queues_); ++s) {
      const Handling* next = queues_[s].empty() ? nullptr : queues_[s].front();
      const bool is_move = next && next->event == Handling::kMove && next->source == s;
      if (is_move && queues_[next->target].front() == next) ready.push_back(next);
    }
    std::sort(ready.begin(), ready.end());
    return std::any_of(ready.begin(), ready.end(),
                       [&](auto* move) { return try_move(*move, gap); });
  }

  bool try_move(const Handling& move, int gap) {
    const int tracks = count(queues_);
    std::optional<Yard> after;
    // With this offset and stride, the rules try only the wanted target for the wanted source.
    rules_.moves(
        yard_, gap, tracks + move.target - move.source, tracks,
        [&](const Yard& yard, const Step& step) {
          if (after || step.track != move.source || step.units != std::vector{move.unit} ||
              step.end != problem_.stacks[move.target].end) {
            return;
          }
          after = yard;
          schedule_.moves.push_back({step.when, step.track, step.target, step.end, step.units});
        });
    if (!after) return false;
    yard_ = std::move(*after);
    queues_[move.source].pop_front();
    queues_[move.target].pop_front();
    return true;
  }

  bool handle_train(int e) {
    const Event& event = problem_.real.events[e];
    std::optional<Yard> after;
    Step taken{};
    const auto visit = [&](const Yard& yard, const Step& step) {
      if (after || yard.score[kUnparked] || step.end != problem_.stacks[step.track].end) return;
      if (is_next(event.departs ? step.units : event.members, step.track, event.departs)) {
        after = yard;
        taken = step;
      }
    };
    rules_.conclude(yard_, e, visit);
    if (!after) return false;
    yard_ = std::move(*after);
    schedule_.tracks.push_back(taken.track);
    schedule_.ends.push_back(taken.end);
    for (int k = 0; k < count(event.members); ++k) {
      if (event.departs) schedule_.served_by[event.members[k]] = taken.units[k];
      queues_[taken.track].pop_front();
    }
    return true;
  }

  // Whether the next thing on a track is that these units leave the yard, or that they enter it.
  bool is_next(const std::vector<int>& units, int track, bool leave) const {
    const std::deque<const Handling*>& queue = queues_[track];
    return queue.size() >= units.size() &&
           std::all_of(queue.begin(), queue.begin() + count(units), [&](const Handling* each) {
             return (leave ? each->target : each->source) == kNone &&
                    std::find(units.begin(), units.end(), each->unit) != units.end();
           });
  }

  const StackProblem& problem_;
  Rules rules_;
  Yard yard_;
  std::vector<std::deque<const Handling*>> queues_;
  Schedule schedule_;
};

}  // namespace

Handlings handlings_of(const StackProblem& problem, const StackPlan& plan) {
  Handlings handlings = standing_units(problem);
  Stacks yard(problem);
  const auto leave = [&](int s, int unit) {
    handlings.push_back({unit, s, kNone, problem.items[unit].window.last});
  };
  yard.run_on(leave);
  for (const StackStep step : plan) {
    if (step.source == kNone) {
      const int e = yard.next_arrival();
      add_train(problem, e, problem.real.events[e].members, step.target, handlings);
    } else {
      handlings.push_back({yard.top(step.source).unit, step.source, step.target, Handling::kMove});
    }
    yard.make(step);
    yard.run_on(leave);
  }
  return handlings;
}

std::optional<Handlings> handlings_of(const StackProblem& problem, const Schedule& schedule) {
  const Problem& real = problem.real;
  if (!schedule.unparked.empty() || has_units_to_place(real)) return std::nullopt;
  Handlings handlings = standing_units(problem);
  auto move = schedule.moves.begin();
  for (int e = 0; e < count(real.events); ++e) {
    for (; move != schedule.moves.end() && move->time < real.events[e].time; ++move) {
      const bool at_the_ends = move->end == problem.stacks[move->source].end &&
                               move->end == problem.stacks[move->target].end;
      if (move->units.size() > 1 || !at_the_ends) return std::nullopt;
      handlings.push_back({move->units[0], move->source, move->target, Handling::kMove});
    }
    if (schedule.ends[e] != problem.stacks[schedule.tracks[e]].end) return std::nullopt;
    std::vector<int> units = real.events[e].members;
    for (int& member : units) member = real.events[e].departs ? schedule.served_by[member] : member;
    add_train(problem, e, units, schedule.tracks[e], handlings);
  }
  return handlings;
}

std::optional<Schedule> realise(const StackProblem& problem, const Handlings& handlings) {
  if (has_units_to_place(problem.real)) return std::nullopt;
  return Realiser(problem, handlings).run();
}

}  // namespace sidings
