// The mender's pins. pins.hpp says what they are for.
//
// The percentages in this file say how often each variant of the edit is tried. None affects
// validity.
#include "pins.hpp"

#include <algorithm>
#include <utility>

namespace sidings {

PinKeeper::PinKeeper(Draft& draft, Editor& editor, Random& random, Pins pins)
    : draft_(draft), editor_(editor), random_(random), trains_(std::move(pins.trains)) {
  const Timeline& timeline = draft.timeline;
  for (const auto& [u, departure] : pins.rides) units_[u].departure = departure;
  for (const Parked& parked : pins.parked) {
    UnitPins& own = units_[parked.unit];
    own.parked.push_back(parked);
    own.is_outside |= parked.track == kNone;
    if (parked.track == kNone) continue;
    own.waypoints.push_back({timeline.chance_from(parked.time), parked.track, std::nullopt});
  }
  for (const Move& move : pins.moves) {
    const int chance = timeline.chance_from(move.time);
    for (int rank = 0; rank < count(move.units); ++rank) {
      UnitPins& own = units_[move.units[rank]];
      own.moves.push_back(move);
      if (chance == count(timeline.chances) || rank >= kLongestBlock) continue;
      own.waypoints.push_back({chance, move.source, Hop{chance, move.target, move.end, rank}});
    }
  }
  for (auto& [u, own] : units_) {
    std::stable_sort(own.waypoints.begin(), own.waypoints.end(),
                     [](const Waypoint& a, const Waypoint& b) { return a.chance < b.chance; });
  }
}

int PinKeeper::broken() const {
  int broken = 0;
  for (int train : trains_) {
    bool is_outside = true;
    draft_.for_units_of(train, [&](int u) { is_outside &= draft_.itinerary(u).unparked; });
    broken += is_outside;
  }
  for (const auto& [u, own] : units_) broken += broken_by(u, own);
  return broken;
}

bool PinKeeper::is_astray(int u) const {
  const auto found = units_.find(u);
  return found != units_.end() && broken_by(u, found->second) > 0;
}

// Returns how many of one unit's pins the draft breaks.
int PinKeeper::broken_by(int u, const UnitPins& pins) const {
  int broken = pins.departure != kNone && draft_.exit(u) != pins.departure;
  for (const Move& move : pins.moves) broken += !makes(u, move);
  for (const Parked& parked : pins.parked) broken += !stands(parked);
  return broken;
}

// Whether a unit takes its part in a move, in its place in a block that has no other units.
bool PinKeeper::makes(int u, const Move& move) const {
  const Timeline& timeline = draft_.timeline;
  const int chance = timeline.chance_from(move.time);
  if (chance == count(timeline.chances) || timeline.chances[chance].time != move.time) return false;
  const std::vector<int>& movers = draft_.movers(chance);
  if (std::find(movers.begin(), movers.end(), u) == movers.end()) return false;
  const auto [hop, source] = draft_.hop_and_source(u, chance);
  if (source != move.source || hop.target != move.target || hop.end != move.end) return false;
  const auto own = std::find(move.units.begin(), move.units.end(), u);
  for (int v : movers) {
    const auto other = std::find(move.units.begin(), move.units.end(), v);
    if (other == move.units.end()) return false;
    if (other < own && draft_.hop_and_source(v, chance).first.rank >= hop.rank) return false;
  }
  return true;
}

// Whether a unit is where a pin has it.
bool PinKeeper::stands(const Parked& parked) const {
  const Itinerary& way = draft_.itinerary(parked.unit);
  if (way.unparked || parked.track == kNone) return way.unparked && parked.track == kNone;
  const int departure = draft_.exit(parked.unit);
  if (departure != kNone && draft_.problem.events[departure].time < parked.time) return false;
  int track = draft_.place(draft_.entry(parked.unit)).track;
  for (int k = 0; k < way.hop_count; ++k) {
    if (draft_.timeline.chances[way.hops[k].chance].time < parked.time) track = way.hops[k].target;
  }
  return track == parked.track;
}

bool PinKeeper::propose() {
  // The edit is also made for pins that are kept, since other edits can hardly change such units.
  choices_.clear();
  for (const auto& [u, own] : units_) {
    if (broken_by(u, own)) choices_.push_back(u);
  }
  if (choices_.empty() || random_.percent(20)) {
    for (const auto& entry : units_) choices_.push_back(entry.first);
  }
  const int u = random_.pick(choices_);
  // The other units of its blocks must come along.
  choices_.assign({u});
  for (const Move& move : units_[u].moves) {
    for (int v : move.units) {
      if (std::find(choices_.begin(), choices_.end(), v) == choices_.end()) choices_.push_back(v);
    }
  }
  for (int v : choices_) {
    find_departure(v, units_[v]);
    if (!lead(v, units_[v])) return false;
  }
  return true;
}

// Gives a unit a slot in its pinned departure. One that has none now and then gets any other slot.
void PinKeeper::find_departure(int u, const UnitPins& pins) {
  const Problem& problem = draft_.problem;
  if (problem.slots.empty() || (pins.departure == kNone && random_.percent(50))) return;
  for (int tries = 0; tries < 8; ++tries) {
    const int v = pins.departure == kNone
                      ? random_.below(count(problem.units))
                      : draft_.served_by(random_.pick(problem.events[pins.departure].members));
    if (v == u) return;
    if (editor_.can_swap(u, v)) return draft_.swap_slots(u, v);
  }
}

// Gives a unit its pinned moves. To join its waypoints, it sends the unit's trains to their tracks,
// or adds moves.
bool PinKeeper::lead(int u, const UnitPins& pins) {
  const Timeline& timeline = draft_.timeline;
  const Unit& unit = draft_.problem.units[u];
  Itinerary& way = draft_.lift(u);
  if (pins.is_outside) {
    way.unparked = draft_.problem.allow_unparked && unit.start_track == kNone;
    return true;
  }
  if (pins.waypoints.empty()) return true;
  way.unparked = false;
  way.hop_count = 0;
  int track = draft_.place(draft_.entry(u)).track, first = timeline.chance_from(unit.settled);
  for (const Waypoint& point : pins.waypoints) {
    if (track != point.track) {
      const bool is_sent = &point == &pins.waypoints[0] &&
                           (first >= point.chance || random_.percent(60)) &&
                           editor_.send(draft_.entry(u), point.track);
      if (!is_sent && !add_way(way, track, point.track, first, point.chance)) return false;
    }
    track = point.track;
    first = std::max(first, point.chance);
    if (!point.hop) continue;
    if (way.hop_count == kMostHops || first > point.chance) return false;
    way.hops[way.hop_count++] = *point.hop;
    track = point.hop->target;
    ++first;
  }
  const int departure = draft_.exit(u);
  if (departure == kNone || draft_.place(departure).track == track) return true;
  if (random_.percent(60) && editor_.send(departure, track)) return true;
  const int beyond = timeline.first_chance[departure + 1];
  return add_way(way, track, draft_.place(departure).track, first, beyond);
}

// Adds a move as `add_hop` does, or now and then two, for a unit that must first make room itself.
bool PinKeeper::add_way(Itinerary& way, int source, int target, int first, int beyond) {
  const int between = random_.below(count(draft_.problem.tracks));
  if (between == source || between == target || random_.percent(70)) {
    return add_hop(way, source, target, first, beyond);
  }
  return add_hop(way, source, between, first, beyond - 1) &&
         add_hop(way, between, target, way.hops[way.hop_count - 1].chance + 1, beyond);
}

// Adds a move on a random chance from `first` to before `beyond`. Returns false if it cannot.
bool PinKeeper::add_hop(Itinerary& way, int source, int target, int first, int beyond) {
  if (way.hop_count == kMostHops || first >= beyond) return false;
  const Track &from = draft_.problem.tracks[source], &to = draft_.problem.tracks[target];
  int end = random_.below(2);
  if (!from.open[end] || !to.open[end]) end = 1 - end;
  way.hops[way.hop_count++] = {random_.between(first, beyond - 1), target, end, kLongestBlock / 2};
  return true;
}

}  // namespace sidings
