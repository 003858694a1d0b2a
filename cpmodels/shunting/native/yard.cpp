// The shunting rules as steps between yards. yard.hpp says what they must guarantee.
#include "yard.hpp"

#include <algorithm>
#include <cassert>
#include <cstdlib>

#include "windows.hpp"

namespace sidings {
namespace {

// Up to this many units, every subset of an arriving train is tried as its unparked part. Each unit
// more allows proofs with longer trains, and doubles the work for them.
constexpr int kLongestTrainToSplit = 8;
// How many unparked units are tried for one departure from one yard. More allows more proofs, and
// lets a single step take longer.
constexpr int kMostWaysToServe = 5000;

}  // namespace

void Yard::insert(int line, int end, int depth, Cell cell) {
  assert(0 <= depth && depth <= size(line));
  // Seen from the B end, the new unit goes after the one that has this depth now.
  const int place = index(line, end, depth) + end;
  cells.insert(cells.begin() + place, cell);
  for (int later = line + 1; later < count(starts); ++later) ++starts[later];
}

void Yard::erase(int line, int end, int depth) {
  assert(0 <= depth && depth < size(line));
  cells.erase(cells.begin() + index(line, end, depth));
  for (int later = line + 1; later < count(starts); ++later) --starts[later];
}

std::vector<int> types_on(const Problem& problem, const Yard& yard, int track) {
  std::vector<int> types;
  for (int depth = 0; depth < yard.size(track); ++depth) {
    types.push_back(problem.units[yard.at(track, 0, depth).unit].type);
  }
  return types;
}

Schedule schedule_of(const Problem& problem, const Yard& start,
                     const std::vector<const Step*>& steps) {
  Schedule schedule;
  schedule.served_by.resize(problem.slots.size());
  schedule.start.resize(problem.tracks.size());
  for (int f = 0; f < count(problem.tracks); ++f) {
    for (int depth = 0; depth < start.size(f); ++depth) {
      schedule.start[f].push_back(start.at(f, 0, depth).unit);
    }
  }
  for (const Step* step : steps) {
    if (step->kind == Step::kEnd) continue;
    if (step->kind == Step::kMove) {
      schedule.moves.push_back({step->when, step->track, step->target, step->end, step->units});
    } else if (step->kind == Step::kPlace && step->track != kNone) {
      std::vector<int>& line = schedule.start[step->track];
      line.insert(line.begin() + step->when, step->units[0]);
    } else {
      for (int k = 0; k < count(step->units); ++k) {
        if (step->kind == Step::kDepart) {
          schedule.served_by[problem.events[step->when].members[k]] = step->units[k];
        } else {
          schedule.unparked.push_back(step->units[k]);
        }
      }
      if (step->kind == Step::kPlace) continue;
      schedule.tracks.push_back(step->track);
      schedule.ends.push_back(step->end);
    }
  }
  return schedule;
}

Rules::Rules(const Problem& problem)
    : problem_(problem),
      outside_(count(problem.tracks)),
      named_(problem.units.size()),
      dues_(due_events(problem)) {
  for (int f = 0; f < outside_; ++f) {
    const Track& track = problem.tracks[f];
    if (!track.closures.empty()) closing_tracks_.push_back(f);
    has_bars_ |= std::count(track.barred.begin(), track.barred.end(), true) > 0;
  }
  has_dues_ = std::count(dues_.begin(), dues_.end(), kNoEvent) < count(dues_);
  if (has_dues_) open_slots_ = open_slots(problem);
  for (const Slot& slot : problem.slots) {
    for (int u : {slot.demands, slot.prefers}) {
      if (u != kNone) named_[u] = true;
    }
  }
  next_coupled_.assign(problem.events.size() + 1, kNone);
  for (int e = count(problem.events) - 1; e >= 0; --e) {
    const Event& event = problem.events[e];
    next_coupled_[e] = event.departs && problem.coupling_for(event) ? e : next_coupled_[e + 1];
  }
}

Yard Rules::start() const {
  Yard yard;
  yard.starts.assign(outside_ + 2, 0);
  for (int u = 0; u < count(problem_.units); ++u) {
    const Unit& unit = problem_.units[u];
    if (unit.start_track == kNone) continue;
    yard.insert(unit.start_track, 1, 0, {u, unit.settled, unit.moves_made});
  }
  return yard;
}

int Rules::room(const Yard& yard, int track) const {
  int free = problem_.tracks[track].length;
  for (int k = yard.starts[track]; k < yard.starts[track + 1]; ++k) {
    free -= problem_.units[yard.cells[k].unit].length;
  }
  return free;
}

// Returns when the first of the tracks that have units on them closes, or kUnlimited.
int Rules::deadline(const Yard& yard) const {
  int first = kUnlimited;
  for (int f : closing_tracks_) {
    if (yard.size(f)) first = std::min(first, problem_.tracks[f].closes_after(yard.clock));
  }
  return first;
}

// Whether the yard may stay as it is until a train: no unit is then on a closed track, or is still
// there although it is coming back.
bool Rules::can_wait_for(const Yard& yard, const Event& train) const {
  const auto is_back = [&](const Cell& cell) {
    return problem_.units[cell.unit].returns <= train.time;
  };
  return deadline(yard) >= train.time &&
         !(has_dues_ && std::any_of(yard.cells.begin(), yard.cells.end(), is_back));
}

// Whether the slots after departure e are enough for the units of its types that must leave before
// they come back. This only gives up early on yards that `can_wait_for` would refuse later.
bool Rules::can_leave_in_time(const Yard& yard, int e) {
  for (int s : problem_.events[e].members) {
    const int type = problem_.slots[s].type;
    waiting_dues_.clear();
    for (const Cell& cell : yard.cells) {
      const int due = dues_[cell.unit];
      if (due != kNoEvent && problem_.units[cell.unit].type == type) waiting_dues_.push_back(due);
    }
    std::sort(waiting_dues_.begin(), waiting_dues_.end());
    const std::vector<int>& chances = open_slots_[type];
    auto chance = std::upper_bound(chances.begin(), chances.end(), e);
    for (int due : waiting_dues_) {
      if (chance == chances.end() || *chance++ > due) return false;
    }
  }
  return true;
}

// Whether none of some units is barred from a track.
bool Rules::admits(const Track& track, const std::vector<int>& units) const {
  const auto is_barred = [&](int u) { return track.barred[problem_.units[u].type]; };
  return !has_bars_ || std::none_of(units.begin(), units.end(), is_barred);
}

void Rules::ending(const Yard& yard, const Visit& visit) const {
  if (deadline(yard) == kUnlimited) visit(yard, {Step::kEnd, 0, kNone, kNone, 0, {}});
}

bool Rules::conclude(const Yard& yard, int e, const Visit& visit) {
  if (e < count(problem_.events)) {
    return problem_.events[e].departs ? departures(yard, e, visit) : arrivals(yard, e, visit);
  }
  ending(yard, visit);
  return true;
}

void Rules::placings(const Yard& yard, int u, const Visit& visit) {
  const Unit& unit = problem_.units[u];
  for (int f = 0; f < outside_; ++f) {
    if (unit.length > room(yard, f) || problem_.tracks[f].barred[unit.type]) continue;
    for (int depth = 0; depth <= yard.size(f); ++depth) {
      next_ = yard;
      next_.insert(f, 0, depth, {u, unit.settled, 0});
      next_.score[kTrackCost] += problem_.tracks[f].costs[unit.type];
      visit(next_, {Step::kPlace, depth, f, kNone, 0, {u}});
    }
  }
  if (!problem_.allow_unparked) return;
  next_ = yard;
  next_.insert(outside_, 0, 0, {u, unit.settled, 0});
  ++next_.score[kUnparked];
  visit(next_, {Step::kPlace, 0, kNone, kNone, 0, {u}});
}

bool Rules::arrivals(const Yard& yard, int e, const Visit& visit) {
  const Event& event = problem_.events[e];
  const int size = count(event.members);
  assert(!event.departs && size <= 30);  // Each unit needs a bit of an int.
  if (!can_wait_for(yard, event)) return true;
  const int all = (1 << size) - 1;
  const bool every_choice = size <= kLongestTrainToSplit;
  const int last = problem_.allow_unparked ? all : 0;
  // Bit k of `left_out` says that the k-th unit is unparked. Of a long train, only the first so
  // many units are left out.
  for (int left_out = 0; left_out <= last;
       left_out = every_choice ? left_out + 1 : 2 * left_out + 1) {
    Step step{Step::kArrive, e, kNone, kNone, event.ends[0], {}};
    Yard base = yard;
    base.clock = event.time;
    std::vector<int> parked;
    int length = 0;
    for (int k = 0; k < size; ++k) {
      const int u = event.members[k];
      if (left_out >> k & 1) {
        step.units.push_back(u);
        base.insert(outside_, 0, 0, {u, problem_.units[u].settled, 0});
        ++base.score[kUnparked];
      } else {
        parked.push_back(u);
        length += problem_.units[u].length;
      }
    }
    if (parked.empty()) visit(base, step);
    for (int f = 0; f < outside_ && !parked.empty(); ++f) {
      const Track& track = problem_.tracks[f];
      if (length > std::min(track.longest_train, room(yard, f))) continue;
      if (!problem_.may_use(event, f) || !admits(track, parked)) continue;
      for (int end : event.ends) {
        if (!track.open[end]) continue;
        next_ = base;
        for (int k = 0; k < count(parked); ++k) {
          const Unit& unit = problem_.units[parked[k]];
          // The front unit goes in deepest, unless the train reverses on its way in.
          next_.insert(f, end, track.reverses[end] ? k : 0, {parked[k], unit.settled, 0});
          next_.score[kTrackCost] += track.costs[unit.type];
        }
        step.track = f;
        step.end = end;
        visit(next_, step);
      }
    }
  }
  return every_choice || !problem_.allow_unparked;
}

bool Rules::departures(const Yard& yard, int e, const Visit& visit) {
  const Event& event = problem_.events[e];
  assert(event.departs && leaving_length_ == 0);
  if (!can_wait_for(yard, event)) return true;
  Step step{Step::kDepart, e, kNone, kNone, event.ends[0], std::vector<int>(event.members.size())};
  std::vector<Cell> taken;
  ways_left_ = kMostWaysToServe;
  if (yard.size(outside_)) serve(yard, e, step, taken, visit);
  for (int f = 0; f < outside_; ++f) {
    if (!yard.size(f) || !problem_.may_use(event, f)) continue;
    for (int end : event.ends) {
      if (!problem_.tracks[f].open[end]) continue;
      step.track = f;
      step.end = end;
      serve(yard, e, step, taken, visit);
    }
  }
  return ways_left_ > 0;
}

// Fills the next slot of a departure in every possible way, and then the remaining slots by
// recursion. Slots are filled in the order in which the units leave the track, each with the
// outermost unit there or with an unparked one. `taken` holds the units chosen so far.
void Rules::serve(const Yard& yard, int e, Step& step, std::vector<Cell>& taken,
                  const Visit& visit) {
  const Event& event = problem_.events[e];
  const int size = count(event.members), done = count(taken);
  if (done == size) {
    if (may_depart(e, taken) && (!has_dues_ || can_leave_in_time(yard, e))) visit(yard, step);
    return;
  }
  const bool on_track = step.track != kNone;
  const bool rear_first = on_track && problem_.tracks[step.track].reverses[step.end];
  const int position = rear_first ? size - 1 - done : done;
  const Slot& slot = problem_.slots[event.members[position]];
  const auto fits = [&](const Cell& cell) {
    const Unit& unit = problem_.units[cell.unit];
    return unit.type == slot.type && unit.free_to_leave <= event.time &&
           (slot.demands == cell.unit || (slot.demands == kNone && !unit.demanded));
  };
  const auto take = [&](int line, int end, int depth) {
    const Cell cell = yard.at(line, end, depth);
    Yard rest = yard;
    rest.erase(line, end, depth);
    rest.clock = event.time;
    rest.score[kSwaps] += slot.prefers != kNone && slot.prefers != cell.unit;
    step.units[position] = cell.unit;
    taken.push_back(cell);
    serve(rest, e, step, taken, visit);
    taken.pop_back();
  };
  if (on_track && yard.size(step.track) && fits(yard.at(step.track, step.end, 0))) {
    const int length = problem_.type_lengths[slot.type];
    if (leaving_length_ + length <= problem_.tracks[step.track].longest_train) {
      leaving_length_ += length;
      take(step.track, step.end, 0);
      leaving_length_ -= length;
    }
  }
  // A train of unparked units only has been visited already, without a track.
  if (on_track && done == size - 1 && !leaving_length_) return;
  // Of interchangeable unparked units, one is enough.
  std::vector<std::array<int, 3>> tried;
  for (int depth = 0; depth < yard.size(outside_) && ways_left_ > 0; ++depth) {
    if (!fits(yard.at(outside_, 0, depth))) continue;
    const std::array<int, 3> who = identity(yard.at(outside_, 0, depth), e);
    if (std::find(tried.begin(), tried.end(), who) != tried.end()) continue;
    tried.push_back(who);
    --ways_left_;
    take(outside_, 0, depth);
  }
}

// Whether these units have had time to be split off and coupled. A train that leaves whole, as it
// came and unmoved, needs no such time.
bool Rules::may_depart(int e, const std::vector<Cell>& taken) const {
  const Event& event = problem_.events[e];
  const int came_with = problem_.units[taken[0].unit].arrival;
  bool ready = true;
  bool intact = came_with != kNone && problem_.events[came_with].members.size() == taken.size();
  for (const Cell& cell : taken) {
    ready &= cell.settled + problem_.coupling_for(event) <= event.time;
    intact &= problem_.units[cell.unit].arrival == came_with && !cell.moves;
  }
  return ready || intact;
}

// Each move begins as early as it can, and again as early as it can after each closure of its
// target. That loses no plan, since no other rule favours a later move.
void Rules::moves(const Yard& yard, int gap, int offset, int stride, const Visit& visit) {
  const int move_time = problem_.move_time;
  // A unit is on the track that it leaves until its move has ended.
  const int latest = std::min(problem_.gaps[gap].latest, deadline(yard) - move_time);
  rooms_.resize(outside_);
  for (int f = 0; f < outside_; ++f) rooms_[f] = room(yard, f);
  for (int source = 0; source < outside_; ++source) {
    const Track& from = problem_.tracks[source];
    for (int end = 0; end < 2; ++end) {
      if (!from.open[end]) continue;
      Step step{Step::kMove, 0, source, 0, end, {}};
      int length = 0, earliest = std::max(yard.clock, problem_.gaps[gap].earliest);
      // The block grows by one unit at a time. What forbids a block also forbids all longer ones.
      for (int depth = 0; depth < std::min(yard.size(source), problem_.units_per_move); ++depth) {
        const Cell& cell = yard.at(source, end, depth);
        const Unit& unit = problem_.units[cell.unit];
        step.units.push_back(cell.unit);
        earliest = first_start(problem_.quiet, std::max(earliest, cell.settled), move_time);
        length += unit.length;
        if (unit.family != problem_.units[step.units[0]].family || length > from.longest_train ||
            cell.moves >= problem_.moves_per_unit || earliest > latest) {
          break;
        }
        for (step.target = (offset + source) % stride; step.target < outside_;
             step.target += stride) {
          const Track& to = problem_.tracks[step.target];
          if (step.target == source || !to.open[end] ||
              length > std::min(to.longest_train, rooms_[step.target]) || !admits(to, step.units) ||
              !has_route(source, step.target, length)) {
            continue;
          }
          for (step.when = earliest; step.when <= latest;) {
            const int next = first_after(to.closures, step.when);
            const bool closes = next < count(to.closures);
            if (!closes || step.when + move_time <= to.closures[next].since) {
              make_move(yard, step);
              visit(next_, step);
            }
            if (!closes) break;
            step.when = first_start(problem_.quiet, to.closures[next].until, move_time);
          }
        }
      }
    }
  }
}

// Sets `next_` to the yard after a legal move.
void Rules::make_move(const Yard& yard, const Step& step) {
  const Track &from = problem_.tracks[step.track], &to = problem_.tracks[step.target];
  const bool turned = from.reverses[step.end] != to.reverses[step.end];
  next_ = yard;
  next_.clock = step.when + problem_.move_time;
  ++next_.score[kMoves];
  for (int k = 0; k < count(step.units); ++k) {
    const Cell moved = yard.at(step.track, step.end, k);
    next_.erase(step.track, step.end, 0);
    next_.insert(step.target, step.end, turned ? 0 : k, {moved.unit, next_.clock, moved.moves + 1});
    next_.score[kTrackCost] += to.costs[problem_.units[moved.unit].type];
  }
}

// Whether some route admits a block of this length, given the free lengths in `rooms_`.
bool Rules::has_route(int source, int target, int length) const {
  const std::vector<Route>& routes = problem_.routes_between(source, target);
  return std::any_of(routes.begin(), routes.end(), [&](const Route& route) {
    return length <= route.longest &&
           std::all_of(route.via.begin(), route.via.end(),
                       [&](const auto& via) { return length <= rooms_[via.first] + via.second; });
  });
}

// Returns all that the future can depend on about a unit: who it is, how many coupled departures it
// settles too late for, and its moves where they matter. Units with equal identities are
// interchangeable. A unit is known by its type and the event at which it is due (as a number below
// 0), unless a slot names it or a waiting time still binds it.
std::array<int, 3> Rules::identity(const Cell& cell, int gap) const {
  const Unit& unit = problem_.units[cell.unit];
  const int next_train = gap < count(problem_.events) ? problem_.events[gap].time : kUnlimited;
  const int next_move = gap < count(problem_.gaps) ? problem_.gaps[gap].earliest : kUnlimited;
  // Once a unit has moved, the time at which it settled only matters for coupling.
  int misses = 0;
  for (int e = next_coupled_[gap]; e != kNone; e = next_coupled_[e + 1], ++misses) {
    if (cell.settled + problem_.couple_time <= problem_.events[e].time) break;
  }
  const bool splitting = cell.settled > std::min(next_train, next_move);
  const bool waits = unit.free_to_leave > next_train || (!cell.moves && (misses || splitting));
  // Without a limit, moves only matter because a moved unit cannot leave in an intact train.
  const int moves = problem_.moves_per_unit == kUnlimited ? waits && cell.moves : cell.moves;
  const int due = dues_[cell.unit] == kNoEvent ? 0 : dues_[cell.unit] + 2;
  const int kind = unit.type + due * count(problem_.type_lengths);
  const int name = waits || named_[cell.unit] ? cell.unit : -1 - kind;
  return {name, misses, moves};
}

void Rules::describe(const Yard& yard, int gap, std::string& key) const {
  key.clear();
  // After the last event only a closure leaves anything to do. Without one, all yards are alike.
  if (gap == count(problem_.events) && !has_closures()) return;
  // Seven bits go into each byte, so most numbers take one.
  const auto write = [&](int number) {
    unsigned bits = number;
    for (; bits >= 128; bits >>= 7) key.push_back(static_cast<char>(bits | 128));
    key.push_back(static_cast<char>(bits));
  };
  const auto write_unit = [&](const std::array<int, 3>& who) {
    const auto [name, misses, moves] = who;
    const bool is_type = name < 0, is_plain = !misses && !moves;
    write(4 * std::abs(name) + 2 * is_type + is_plain);
    if (is_plain) return;
    write(misses);
    write(moves);
  };
  // To wait is always allowed, except across a closure. So yards with different clocks are alike
  // only if the same closures lie ahead of their units.
  for (int f : closing_tracks_) {
    write(yard.size(f) ? first_after(problem_.tracks[f].closures, yard.clock) : 0);
  }
  for (int f = 0; f < outside_; ++f) {
    write(yard.size(f));
    for (int depth = 0; depth < yard.size(f); ++depth) {
      write_unit(identity(yard.at(f, 0, depth), gap));
    }
  }
  // The order of the unparked units does not matter.
  std::vector<std::array<int, 3>> outside;
  for (int k = 0; k < yard.size(outside_); ++k) {
    outside.push_back(identity(yard.at(outside_, 0, k), gap));
  }
  std::sort(outside.begin(), outside.end());
  for (const auto& who : outside) write_unit(who);
}

}  // namespace sidings
