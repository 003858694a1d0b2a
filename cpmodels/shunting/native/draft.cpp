// The annealer's draft. draft.hpp has the idea, and says which rules are held here.
#include "draft.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

namespace sidings {
namespace {

// The k-th stay of unit u has the owner u * kStayIds + k.
constexpr int kStayIds = kMostHops + 1;
// Of a chance's keys, the first half are for leaving a track and the second for entering one.
constexpr int kEntering = kKeysPerMoment / 2;
// Up to this many events, all stays of a track share one page. Beyond it, a page spans about
// kEventsPerPage events. Smaller pages mean fewer comparisons, but more copies of a long stay.
constexpr int kEventsOnOnePage = 200;
constexpr int kEventsPerPage = 64;

// Returns the size of the occupancy's pages, as a power of two.
int page_bits(const Problem& problem, const Timeline& timeline) {
  if (count(problem.events) <= kEventsOnOnePage) return 30;
  const int64_t keys_per_page = int64_t{timeline.keys} * kEventsPerPage / count(problem.events);
  int bits = 0;
  while (int64_t{1} << bits < keys_per_page) ++bits;
  return bits;
}

}  // namespace

Draft::Draft(const Problem& problem, const std::vector<int>& wanted_times)
    : problem(problem),
      timeline(problem, wanted_times),
      occupancy(problem, timeline.keys, page_bits(problem, timeline)),
      units_can_trespass_(problem.restricts_tracks()),
      entries_(problem.units.size()),
      positions_(problem.units.size()),
      served_by_(problem.slots.size()),
      train_penalties_(problem.events.size()),
      footprints_(problem.units.size()),
      moves_(timeline.chances.size()) {
  trains_can_fail_ = problem.allow_unparked || problem.couple_time > 0;
  for (int u = 0; u < count(problem.units); ++u) {
    const Unit& unit = problem.units[u];
    if (unit.arrival == kNone) {
      entries_[u] = count(problem.events) + count(standing_);
      standing_.push_back(u);
      trains_can_fail_ |= !problem.events.empty() && unit.settled > problem.events[0].time;
    } else {
      entries_[u] = unit.arrival;
      positions_[u] = u - problem.events[unit.arrival].members[0];
      trains_can_fail_ |= unit.settled > problem.events[unit.arrival].time;
    }
  }
  choices_.places.resize(problem.events.size() + standing_.size());
  choices_.itineraries.resize(problem.units.size());
}

void Draft::load(const Choices& choices) {
  for (int u = 0; u < count(problem.units); ++u) lift(u);
  choices_ = choices;
  for (int u = 0; u < count(problem.units); ++u) {
    if (itinerary(u).slot != kNone) served_by_[itinerary(u).slot] = u;
    drop(u);
  }
  finish();
  keep();
}

void Draft::set_place(int train, Place place) {
  for_units_of(train, [&](int u) { lift(u); });
  old_places_.emplace_back(train, choices_.places[train]);
  choices_.places[train] = place;
}

void Draft::swap_slots(int u, int v) {
  Itinerary &one = lift(u), &other = lift(v);
  std::swap(one.slot, other.slot);
  if (one.slot != kNone) served_by_[one.slot] = u;
  if (other.slot != kNone) served_by_[other.slot] = v;
}

Itinerary& Draft::lift(int u) {
  Footprint& footprint = footprints_[u];
  if (!footprint.lifted) {
    footprint.lifted = true;
    footprint.before = itinerary(u);
    lifted_.push_back(u);
  }
  retract(u);
  return choices_.itineraries[u];
}

void Draft::retract(int u) {
  Footprint& footprint = footprints_[u];
  if (!footprint.down) return;
  footprint.down = false;
  for (int k = 0; k < footprint.stay_count; ++k) occupancy.remove(footprint.stays[k]);
  const Itinerary& way = itinerary(u);
  for (int k = 0; k < way.hop_count; ++k) {
    mark_block(way.hops[k].chance);
    std::vector<int>& block = moves_[way.hops[k].chance].units;
    assert(std::count(block.begin(), block.end(), u) == 1);
    block.erase(std::find(block.begin(), block.end(), u));
    score_[kMoves] -= block.empty();
  }
  tally(u, -1);
}

void Draft::drop(int u) {
  Footprint& footprint = footprints_[u];
  const Unit& unit = problem.units[u];
  const Itinerary& way = itinerary(u);
  const Place& first = place(entry(u));
  assert(!footprint.down);
  footprint.down = true;
  footprint.stay_count = footprint.penalty = footprint.cost = 0;
  if (way.unparked) return tally(u, +1);

  // A standing unit counts as having entered by the A end before the first key, the deepest first.
  Stay stay{-1 - first.depth, kNever, unit.length, u * kStayIds, 0, 0, 0, 0};
  stay.track = static_cast<int16_t>(first.track);
  if (unit.arrival != kNone) {
    const bool rear_first = problem.tracks[first.track].reverses[first.end];
    stay.in = static_cast<int8_t>(first.end);
    stay.enters = timeline.event_keys[unit.arrival] +
                  (rear_first ? kLongestBlock - positions_[u] : positions_[u]);
  }
  if (unit.start_track == kNone) footprint.cost += problem.tracks[first.track].costs[unit.type];

  for (int k = 0; k < way.hop_count; ++k) {
    const Hop& hop = way.hops[k];
    assert(k == 0 || way.hops[k - 1].chance < hop.chance);
    const int key = timeline.chances[hop.chance].key;
    const bool turned = problem.tracks[stay.track].reverses[hop.end] !=
                        problem.tracks[hop.target].reverses[hop.end];
    stay.leaves = key + hop.rank;
    stay.out = static_cast<int8_t>(hop.end);
    footprint.stays[footprint.stay_count++] = stay;
    stay.enters = key + kEntering + (turned ? hop.rank : kLongestBlock - hop.rank);
    stay.leaves = kNever;
    stay.in = stay.out;
    stay.track = static_cast<int16_t>(hop.target);
    ++stay.owner;
    footprint.cost += problem.tracks[hop.target].costs[unit.type];
    mark_block(hop.chance);
    score_[kMoves] += moves_[hop.chance].units.empty();
    moves_[hop.chance].units.push_back(u);
  }

  if (const int departure = exit(u); departure != kNone) {
    const Place& last = place(departure);
    const int position = way.slot - problem.events[departure].members[0];
    const bool rear_first = problem.tracks[stay.track].reverses[last.end];
    stay.leaves =
        timeline.event_keys[departure] + (rear_first ? kLongestBlock - position : position);
    stay.out = static_cast<int8_t>(last.end);
    // A unit that ends on another track than its train lacks a move.
    if (stay.track != last.track) footprint.penalty = kConflict;
  }
  footprint.stays[footprint.stay_count++] = stay;
  for (int k = 0; k < footprint.stay_count; ++k) occupancy.add(footprint.stays[k]);
  if (units_can_trespass_) footprint.penalty += kConflict * trespasses(u);
  tally(u, +1);
}

// Counts the stays of a parked unit on a track that bars it or is closed, and its trains that are
// not on the track that they are given. During a move, a unit is on both tracks.
int Draft::trespasses(int u) const {
  const Unit& unit = problem.units[u];
  const Itinerary& way = itinerary(u);
  int faults = 0, track = place(entry(u)).track;
  int since = unit.arrival == kNone ? kLongAgo : problem.events[unit.arrival].time;
  const auto stay_until = [&](int until) {
    const Track& there = problem.tracks[track];
    faults += there.barred[unit.type] || overlap(there.closures, since, until);
  };
  for (int k = 0; k < way.hop_count; ++k) {
    const int begins = timeline.chances[way.hops[k].chance].time;
    stay_until(begins + problem.move_time);
    track = way.hops[k].target;
    since = begins;
  }
  stay_until(exit(u) == kNone ? kUnlimited : problem.events[exit(u)].time);
  for (int e : {unit.arrival, exit(u)}) {
    const int given = e == kNone ? kNone : problem.events[e].track;
    faults += given != kNone && given != place(e).track;
  }
  return faults;
}

// Adds (sign +1) or removes (sign -1) a unit's own share of the score and the penalty.
void Draft::tally(int u, int sign) {
  const Itinerary& way = itinerary(u);
  penalty_ += sign * footprints_[u].penalty;
  score_[kTrackCost] += sign * footprints_[u].cost;
  score_[kUnparked] += sign * way.unparked;
  if (way.slot != kNone) {
    const int prefers = problem.slots[way.slot].prefers;
    score_[kSwaps] += sign * (prefers != kNone && prefers != u);
  }
  if (trains_can_fail_) {
    mark_train(problem.units[u].arrival);
    mark_train(exit(u));
  }
}

// Takes a train's penalty out until `finish` judges it again.
void Draft::mark_train(int train) {
  if (train == kNone) return;
  stale_trains_.push_back(train);
  penalty_ -= std::exchange(train_penalties_[train], 0);
}

// Takes a move's penalty and route out until `finish` judges it again.
void Draft::mark_block(int chance) {
  Block& block = moves_[chance];
  if (block.stale) return;
  block.stale = true;
  stale_blocks_.push_back(chance);
  penalty_ -= block.penalty;
  block.penalty = 0;
  clear_passes(block);
}

void Draft::finish() {
  for (int e : stale_trains_) {
    penalty_ -= train_penalties_[e];
    train_penalties_[e] = train_penalty(e);
    penalty_ += train_penalties_[e];
  }
  for (int chance : stale_blocks_) judge_block(chance);
  stale_trains_.clear();
  stale_blocks_.clear();
}

void Draft::keep() {
  assert(stale_trains_.empty() && stale_blocks_.empty());
  assert(penalty_ >= 0 && occupancy.penalty() >= 0);
  for (int u : lifted_) {
    assert(footprints_[u].down);
    footprints_[u].lifted = false;
  }
  lifted_.clear();
  old_places_.clear();
}

void Draft::undo() {
  for (int u : lifted_) retract(u);
  for (auto old = old_places_.rbegin(); old != old_places_.rend(); ++old) {
    choices_.places[old->first] = old->second;
  }
  for (int u : lifted_) {
    choices_.itineraries[u] = footprints_[u].before;
    if (itinerary(u).slot != kNone) served_by_[itinerary(u).slot] = u;
    drop(u);
  }
  finish();
  keep();
}

// Returns the penalty for the rules about a whole train: its length, its end, and the time to split
// and couple. A train that leaves whole, as it came and unmoved, needs no such time.
int Draft::train_penalty(int e) const {
  const Event& event = problem.events[e];
  int length = 0, unready = 0, came_with = kNone;
  bool intact = true;
  for_units_of(e, [&](int u) {
    const Unit& unit = problem.units[u];
    if (!itinerary(u).unparked) length += unit.length;
    if (!event.departs) return;
    unready += unit.settled + problem.coupling_for(event) > event.time;
    if (came_with == kNone) came_with = unit.arrival;
    intact &= unit.arrival != kNone && unit.arrival == came_with && !itinerary(u).hop_count;
  });
  if (unready && intact && problem.events[came_with].members.size() == event.members.size()) {
    unready = 0;
  }
  const Track& track = problem.tracks[place(e).track];
  const bool refused = length > track.longest_train || (length && !track.open[place(e).end]);
  return kConflict * (unready + refused);
}

bool Draft::in_conflict(int u) const {
  const Footprint& footprint = footprints_[u];
  bool found = footprint.penalty;
  for (int e : {problem.units[u].arrival, exit(u)}) found |= e != kNone && train_penalties_[e];
  for (int k = 0; k < itinerary(u).hop_count; ++k) {
    found |= moves_[itinerary(u).hops[k].chance].penalty > 0;
  }
  for (int k = 0; k < footprint.stay_count; ++k) {
    found = found || occupancy.in_conflict(footprint.stays[k]);
  }
  return found;
}

std::pair<Hop, int> Draft::hop_and_source(int u, int chance) const {
  const Itinerary& way = itinerary(u);
  int source = place(entry(u)).track, k = 0;
  for (; way.hops[k].chance != chance; ++k) source = way.hops[k].target;
  assert(k < way.hop_count);
  return {way.hops[k], source};
}

// Penalises the rules about a whole move: it is one short enough block of one family, between open
// ends, by a route that admits it. Of several routes, it takes the one that overfills least.
void Draft::judge_block(int chance) {
  Block& block = moves_[chance];
  block.stale = false;
  if (block.units.empty()) return;
  const int leader = block.units[0];
  const auto [hop, source] = hop_and_source(leader, chance);
  int length = 0, faults = std::max(0, count(block.units) - problem.units_per_move);
  for (int u : block.units) {
    const auto [own_hop, own_source] = hop_and_source(u, chance);
    length += problem.units[u].length;
    faults += own_source != source || own_hop.target != hop.target || own_hop.end != hop.end ||
              problem.units[u].family != problem.units[leader].family;
  }
  for (int f : {source, hop.target}) {
    faults += !problem.tracks[f].open[hop.end] || length > problem.tracks[f].longest_train;
  }
  const Route* best = nullptr;
  int least = INT_MAX;
  for (const Route& route : problem.routes_between(source, hop.target)) {
    if (length > route.longest) continue;
    pass_through(route, chance, length);
    if (occupancy.penalty() < least) {
      least = occupancy.penalty();
      best = &route;
    }
    clear_passes(block);
  }
  if (best) pass_through(*best, chance, length);
  if (!best) ++faults;
  if (source == hop.target) ++faults;  // The editor avoids this too.
  block.penalty = kConflict * faults;
  penalty_ += block.penalty;
}

// Takes the room that a block needs on the tracks of its route, between leaving and entering.
void Draft::pass_through(const Route& route, int chance, int length) {
  const int key = timeline.chances[chance].key + kEntering - 1;
  for (const auto& [track, overhang] : route.via) {
    if (length <= overhang) continue;
    const Stay pass{
        key, key + 1, length - overhang, -1 - chance, static_cast<int16_t>(track), kNone, kNone, 0};
    moves_[chance].passes.push_back(pass);
    occupancy.add(pass);
  }
}

// Gives back the room that `pass_through` took.
void Draft::clear_passes(Block& block) {
  for (const Stay& pass : block.passes) occupancy.remove(pass);
  block.passes.clear();
}

Schedule Draft::schedule() const {
  assert(penalty() == 0);
  Schedule schedule;
  for (int e = 0; e < count(problem.events); ++e) {
    schedule.tracks.push_back(place(e).track);
    schedule.ends.push_back(place(e).end);
  }
  schedule.served_by = served_by_;
  for (int chance = 0; chance < count(moves_); ++chance) {
    std::vector<int> block = moves_[chance].units;
    if (block.empty()) continue;
    std::sort(block.begin(), block.end(), [&](int u, int v) {
      return hop_and_source(u, chance).first.rank < hop_and_source(v, chance).first.rank;
    });
    const auto [hop, source] = hop_and_source(block[0], chance);
    schedule.moves.push_back({timeline.chances[chance].time, source, hop.target, hop.end, block});
  }
  for (int u = 0; u < count(problem.units); ++u) {
    if (itinerary(u).unparked) schedule.unparked.push_back(u);
  }
  std::vector<int> standing = standing_;
  std::sort(standing.begin(), standing.end(),
            [&](int u, int v) { return place(entry(u)).depth < place(entry(v)).depth; });
  schedule.start.resize(problem.tracks.size());
  for (int u : standing) {
    if (!itinerary(u).unparked) schedule.start[place(entry(u)).track].push_back(u);
  }
  return schedule;
}

// Each move goes on the next free chance of its gap. One that finds none is dropped, and the
// conflict that results is left for the search to mend.
Choices Draft::choices_for(const Schedule& schedule, bool keeps_times) const {
  Choices choices = choices_;
  choices.itineraries.assign(problem.units.size(), {});
  for (int e = 0; e < count(problem.events); ++e) {
    if (schedule.tracks[e] != kNone) choices.places[e] = {schedule.tracks[e], schedule.ends[e]};
  }
  for (int f = 0; f < count(schedule.start); ++f) {
    int depth = 0;
    for (int u : schedule.start[f]) {
      depth = problem.units[u].start_track == kNone ? depth + 1 : place(entry(u)).depth;
      choices.places[entry(u)] = {f, 0, depth};
    }
  }
  for (int s = 0; s < count(problem.slots); ++s) {
    choices.itineraries[schedule.served_by[s]].slot = s;
  }
  for (int u : schedule.unparked) choices.itineraries[u].unparked = true;
  int gap = 0, chance = 0;
  for (const Move& move : schedule.moves) {
    while (gap < count(problem.events) && problem.events[gap].time < move.time) ++gap;
    if (gap == count(problem.gaps)) break;
    chance = std::max(chance, timeline.first_chance[gap]);
    const Spans& closures = problem.tracks[move.target].closures;
    if (const int past = first_after(closures, move.time)) {
      chance = std::max(chance, timeline.chance_from(closures[past - 1].until));
    }
    for (int u : move.units) {
      chance = std::max(chance, timeline.chance_from(problem.units[u].settled));
    }
    const int on_time = timeline.chance_from(move.time);
    if (keeps_times && on_time < count(timeline.chances) &&
        timeline.chances[on_time].time == move.time) {
      chance = std::max(chance, on_time);
    }
    if (chance >= timeline.first_chance[gap + 1]) continue;
    for (int rank = 0; rank < std::min(count(move.units), kLongestBlock); ++rank) {
      Itinerary& way = choices.itineraries[move.units[rank]];
      if (way.slot != kNone) {
        const Event& departure = problem.events[problem.slots[way.slot].departure];
        const int done = timeline.chances[chance].time + problem.move_time;
        if (done + problem.coupling_for(departure) > departure.time) continue;
      }
      if (way.hop_count < kMostHops) {
        way.hops[way.hop_count++] = {chance, move.target, move.end, rank};
      }
    }
    ++chance;
  }
  return choices;
}

}  // namespace sidings
