// The annealer's edits. edits.hpp has the idea, and says which rules are held here.
//
// The percentages in this file say how often each variant of an edit is tried. Larger edits escape
// from more dead ends, and smaller ones are quicker and more often accepted. None affects validity.
#include "edits.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

namespace sidings {
namespace {

// A unit exchanges slots with one at most this far from it in its type's order of arrival. Further
// partners allow more matchings, but rarely fit in time.
constexpr int kPartnerReach = 20;
// Larger exchanges can move whole tracks at once, but are slow and rarely accepted.
constexpr int kMostTrainsInAnEdit = 60;
// How many random sets of moves a unit tries. More find a fitting one more often, and slow each
// edit.
constexpr int kTriesForAMove = 6;
// How many chances a move tries before the edit does without it. The trade-off is the same.
constexpr int kTriesForAChance = 4;

}  // namespace

Editor::Editor(Draft& draft, Random& random)
    : closed(draft.problem.tracks.size()),
      draft_(draft),
      problem_(draft.problem),
      random_(random),
      of_type_(problem_.type_lengths.size()),
      type_rank_(problem_.units.size()),
      reroutings_(problem_.units.size(), Rerouting::kKeep),
      seen_(draft.choices().places.size()),
      most_hops_(draft.timeline.chances.empty() ? 0
                                                : std::min(kMostHops, problem_.moves_per_unit)) {
  for (int u = 0; u < count(problem_.units); ++u) {
    of_type_[problem_.units[u].type].push_back(u);
    has_returns_ |= problem_.must_leave(u);
    first_chances_.push_back(draft.timeline.chance_from(problem_.units[u].settled));
  }
  for (std::vector<int>& units : of_type_) {
    std::stable_sort(units.begin(), units.end(), [&](int u, int v) {
      return problem_.units[u].arrival < problem_.units[v].arrival;
    });
    for (int rank = 0; rank < count(units); ++rank) type_rank_[units[rank]] = rank;
  }
  for (const Event& event : problem_.events) {
    const int latest = event.time - problem_.move_time - problem_.coupling_for(event);
    last_chances_.push_back(draft.timeline.chance_from(latest + 1) - 1);
  }
}

std::optional<Choices> Editor::random_start() {
  Choices choices = draft_.choices();
  choices.itineraries.assign(problem_.units.size(), {});
  std::vector<int> standing_on(problem_.tracks.size());
  std::vector<std::vector<int>> waiting(problem_.type_lengths.size());
  for (int u = 0; u < count(problem_.units); ++u) {
    const Unit& unit = problem_.units[u];
    if (unit.arrival != kNone) continue;
    if (!unit.demanded) waiting[unit.type].push_back(u);
    Place& place = choices.places[draft_.entry(u)];
    if (unit.start_track == kNone) {
      place = {random_.below(count(problem_.tracks)), 0, random_.below(kStandingSpacing)};
    } else {
      place = {unit.start_track, 0, kStandingSpacing * ++standing_on[unit.start_track]};
    }
    depths_ = std::max(depths_, place.depth + kStandingSpacing);
  }
  for (int e = 0; e < count(problem_.events); ++e) {
    const Event& event = problem_.events[e];
    std::vector<Place> places;
    for (int f = 0; f < count(problem_.tracks); ++f) {
      const Track& track = problem_.tracks[f];
      if (!problem_.allow_unparked && event.length > track.longest_train) continue;
      if (!may_go(event, f)) continue;
      for (int end : event.ends) {
        if (track.open[end]) places.push_back({f, end});
      }
    }
    if (places.empty() && !problem_.allow_unparked) return std::nullopt;
    choices.places[e] = places.empty() ? Place{0, event.ends[0]} : random_.pick(places);
    for (int member : event.members) {
      if (!event.departs) {
        const Unit& unit = problem_.units[member];
        if (!unit.demanded) waiting[unit.type].push_back(member);
        continue;
      }
      const Slot& slot = problem_.slots[member];
      const int u = slot.demands == kNone ? take_for(member, waiting[slot.type]) : slot.demands;
      if (u == kNone || !can_serve(u, member)) return std::nullopt;
      choices.itineraries[u].slot = member;
    }
  }
  for (int u = 0; u < count(problem_.units); ++u) {
    if (choices.itineraries[u].slot == kNone && problem_.must_leave(u)) return std::nullopt;
  }
  return choices;
}

// Takes a unit for a slot out of a line of waiting units, and returns it or kNone. It is the one
// that comes back first. Among equals it is the one that came last, as that is likely to be in
// front.
int Editor::take_for(int slot, std::vector<int>& line) const {
  auto best = line.rend();
  for (auto u = line.rbegin(); u != line.rend() && (has_returns_ || best == line.rend()); ++u) {
    if (best != line.rend() && problem_.units[*best].returns <= problem_.units[*u].returns)
      continue;
    if (can_serve(*u, slot)) best = u;
  }
  if (best == line.rend()) return kNone;
  const int u = *best;
  line.erase(std::next(best).base());
  return u;
}

// Whether the rules about tracks leave a train a chance on this one. Where units may be unparked, a
// train with a barred unit has one.
bool Editor::may_go(const Event& train, int track) const {
  if (!problem_.may_use(train, track) || (closed[track] && !train.departs)) return false;
  const auto is_barred = [&](int member) {
    return problem_.tracks[track].barred[problem_.type_of(train, member)];
  };
  return problem_.allow_unparked ||
         std::none_of(train.members.begin(), train.members.end(), is_barred);
}

bool Editor::propose(int train) {
  // Pick one of the train's units, each as likely as any other.
  int u = kNone, members = 0;
  draft_.for_units_of(train, [&](int v) { u = random_.below(++members) ? u : v; });
  const int roll = random_.below(100);
  if (problem_.allow_unparked && (roll < 10 || (roll < 70 && draft_.itinerary(u).unparked))) {
    return toggle_parking(u);
  }
  if (roll < 15 && most_hops_) return reroute(u);
  if (roll < 20) return exchange_tracks(u);
  if (roll < 55 || problem_.units[u].demanded) return relocate(train);
  return rematch(u);
}

// Sends a train, mostly with all trains that share unmoved units with it, to another track.
// Some of what stands there may come the other way.
bool Editor::relocate(int train) {
  const int source = draft_.place(train).track, target = random_.below(count(problem_.tracks));
  if (source == target) return send(train, target);
  ++visit_;
  going_.clear();
  coming_.clear();
  if (random_.percent(30)) {
    going_.push_back(train);
    seen_[train] = visit_;
  } else {
    gather(train, going_);
  }
  const auto gather_from = [&](int track, std::vector<int>& group) {
    const std::vector<Stay>& stays = draft_.occupancy.around(track, key_of(train));
    if (stays.empty()) return;
    const int owner = random_.pick(stays).owner;
    if (owner < 0) return;
    const int u = owner / (kMostHops + 1);
    for (int other : {draft_.entry(u), draft_.exit(u)}) {
      if (other != kNone && draft_.place(other).track == track) return gather(other, group);
    }
  };
  if (random_.percent(70)) {
    gather_from(target, coming_);
    if (random_.percent(30)) gather_from(target, coming_);
    if (random_.percent(15)) gather_from(source, going_);
  }
  return exchange(source, target);
}

// Lets a unit's track and a random one exchange the trains that use them during its stay.
bool Editor::exchange_tracks(int u) {
  const int train = draft_.entry(u);
  const int source = draft_.place(train).track, target = random_.below(count(problem_.tracks));
  if (source == target) return false;
  const int from = key_of(train), until = draft_.exit(u) == kNone ? kNever : key_of(draft_.exit(u));
  const bool inner_too = random_.percent(50);
  ++visit_;
  going_.clear();
  coming_.clear();
  for (auto [track, group] : {std::pair{source, &going_}, std::pair{target, &coming_}}) {
    for (const Stay& stay : draft_.occupancy.around(track, from)) {
      if (stay.owner < 0 || stay.enters > until || (inner_too ? stay.leaves : stay.enters) < from) {
        continue;
      }
      const int v = stay.owner / (kMostHops + 1);
      for (int other : {draft_.entry(v), draft_.exit(v)}) {
        if (other != kNone && draft_.place(other).track == track) gather(other, *group);
      }
    }
  }
  return exchange(source, target);
}

// Lets two units of a type exchange their slots. The rest of the train may do likewise with units
// on the partner's track. Then either the departures or the arrivals change tracks, to follow their
// new units.
bool Editor::rematch(int u) {
  const std::vector<int>& alike = of_type_[problem_.units[u].type];
  const int v = alike[random_.between(std::max(0, type_rank_[u] - kPartnerReach),
                                      std::min(count(alike) - 1, type_rank_[u] + kPartnerReach))];
  if (u == v || !can_swap(u, v)) return false;
  const bool departures_follow = random_.percent(50);
  const auto follower = [&](int w) { return departures_follow ? draft_.exit(w) : draft_.entry(w); };
  const int train = follower(u), other_train = follower(v);
  if (train == kNone || train == other_train || random_.percent(10)) {
    draft_.swap_slots(u, v);
    return true;
  }
  const int track = draft_.place(train).track;
  const int other_track =
      other_train == kNone ? draft_.last_track(v) : draft_.place(other_train).track;
  going_.assign({u});
  coming_.assign({v});
  const auto pair_up = [&](int from_train, int there, std::vector<int>& own,
                           std::vector<int>& partners) {
    draft_.for_units_of(from_train, [&](int w) {
      if (std::find(own.begin(), own.end(), w) != own.end()) return;
      const int partner = partner_on(there, w, key_of(from_train));
      if (partner == kNone) return;
      own.push_back(w);
      partners.push_back(partner);
    });
  };
  if (track != other_track && random_.percent(90)) {
    pair_up(train, other_track, going_, coming_);
    if (other_train != kNone) pair_up(other_train, track, coming_, going_);
  }
  // Both lists hold units so far. Append the trains that will follow them.
  const int pairs = count(going_);
  for (int k = 0; k < pairs; ++k) {
    going_.push_back(follower(going_[k]));
    coming_.push_back(follower(coming_[k]));
  }
  for (int k = 0; k < pairs; ++k) {
    draft_.swap_slots(going_[k], coming_[k]);
    if (departures_follow) continue;
    // The units take over each other's stays whole.
    Itinerary &one = draft_.lift(going_[k]), &other = draft_.lift(coming_[k]);
    std::swap(one.hops, other.hops);
    std::swap(one.hop_count, other.hop_count);
  }
  if (track == other_track) return true;
  for (int k = pairs; k < 2 * pairs; ++k) {
    if (going_[k] != kNone && !send(going_[k], other_track)) return false;
    if (coming_[k] != kNone && !send(coming_[k], track)) return false;
  }
  return true;
}

// Returns a random unit on a track, not yet paired, that could exchange slots with u; or kNone.
int Editor::partner_on(int track, int u, int key) {
  int partner = kNone, found = 0;
  for (const Stay& stay : draft_.occupancy.around(track, key)) {
    const int v = stay.owner / (kMostHops + 1);
    if (stay.owner < 0 || v == u || !can_swap(u, v)) continue;
    if (std::find(going_.begin(), going_.end(), v) != going_.end()) continue;
    if (std::find(coming_.begin(), coming_.end(), v) != coming_.end()) continue;
    if (!random_.below(++found)) partner = v;
  }
  return partner;
}

// Lifts a unit so that `land` gives it other moves.
bool Editor::reroute(int u) {
  const Itinerary& way = draft_.itinerary(u);
  const int departure = draft_.exit(u);
  if (way.unparked) return false;
  const bool astray = departure != kNone && draft_.last_track(u) != draft_.place(departure).track;
  if (astray || way.hop_count) {
    reroutings_[u] = random_.percent(60)   ? Rerouting::kRetime
                     : random_.percent(50) ? Rerouting::kDetour
                                           : Rerouting::kDirect;
  } else if (random_.percent(30)) {
    reroutings_[u] = Rerouting::kDetour;
  } else {
    return false;
  }
  draft_.lift(u);
  return true;
}

// Leaves a unit unparked, or parks it and leaves out up to two that it would cross.
bool Editor::toggle_parking(int u) {
  if (problem_.units[u].start_track != kNone) return false;
  if (!draft_.itinerary(u).unparked) {
    draft_.lift(u).unparked = true;
    return true;
  }
  const int arrival = draft_.entry(u), departure = draft_.exit(u);
  const int track =
      random_.percent(80) ? random_.below(count(problem_.tracks)) : draft_.place(arrival).track;
  draft_.lift(u).unparked = false;
  if (!send(arrival, track) || (departure != kNone && !send(departure, track))) return false;
  Stay own{key_of(arrival), kNever, 0, 0, 0, static_cast<int8_t>(draft_.place(arrival).end), 0, 0};
  if (departure != kNone) {
    own.leaves = key_of(departure);
    own.out = static_cast<int8_t>(draft_.place(departure).end);
  }
  going_.clear();
  coming_.clear();
  for (const Stay& stay : draft_.occupancy.around(track, own.enters)) {
    if (stay.owner < 0 || stay.leaves < own.enters || own.leaves < stay.enters) continue;
    const bool crosses =
        stay.enters < own.enters ? Occupancy::cross(stay, own) : Occupancy::cross(own, stay);
    (crosses ? going_ : coming_).push_back(stay.owner / (kMostHops + 1));
  }
  if (going_.empty() && !coming_.empty() && random_.percent(50)) {
    going_.push_back(random_.pick(coming_));
  }
  if (count(going_) > 2) return false;
  for (int v : going_) {
    if (problem_.units[v].start_track == kNone) draft_.lift(v).unparked = true;
  }
  return true;
}

bool Editor::send(int train, int track) {
  if (train >= count(problem_.events)) {
    bool placed = false;
    draft_.for_units_of(train, [&](int u) { placed = problem_.units[u].start_track != kNone; });
    if (placed) return false;
    const bool stays = track == draft_.place(train).track;
    const int depth =
        stays || random_.percent(50) ? random_.below(depths_) : draft_.place(train).depth;
    draft_.set_place(train, {track, 0, depth});
    return true;
  }
  const Event& event = problem_.events[train];
  const Track& target = problem_.tracks[track];
  int end = random_.pick(event.ends);
  if (!target.open[end] && event.ends.size() > 1) end = 1 - end;
  if (!target.open[end] || !may_go(event, track)) return false;
  if (!problem_.allow_unparked && event.length > std::min(target.longest_train, target.length)) {
    return false;
  }
  draft_.set_place(train, {track, end});
  return true;
}

// Sends the trains in `going_` to the target, and those in `coming_` to the source.
bool Editor::exchange(int source, int target) {
  if (count(going_) + count(coming_) > kMostTrainsInAnEdit) return false;
  return std::all_of(going_.begin(), going_.end(), [&](int t) { return send(t, target); }) &&
         std::all_of(coming_.begin(), coming_.end(), [&](int t) { return send(t, source); });
}

// Adds a train to a group, with all trains on its track that are linked to it by shared units.
void Editor::gather(int train, std::vector<int>& group) {
  if (seen_[train] == visit_) return;
  seen_[train] = visit_;
  const int track = draft_.place(train).track;
  size_t next = group.size();
  for (group.push_back(train); next < group.size(); ++next) {
    draft_.for_units_of(group[next], [&](int u) {
      if (draft_.itinerary(u).unparked) return;
      for (int other : {draft_.entry(u), draft_.exit(u)}) {
        if (other == kNone || seen_[other] == visit_ || draft_.place(other).track != track) {
          continue;
        }
        seen_[other] = visit_;
        group.push_back(other);
      }
    });
  }
}

// Whether a unit may fill a slot, or may stay in the yard if the slot is kNone.
bool Editor::can_serve(int u, int slot_index) const {
  const Unit& unit = problem_.units[u];
  if (slot_index == kNone) return !unit.demanded && !problem_.must_leave(u);
  const Slot& slot = problem_.slots[slot_index];
  const int time = problem_.events[slot.departure].time;
  return unit.type == slot.type && unit.arrival < slot.departure &&
         (slot.demands == u || (slot.demands == kNone && !unit.demanded)) &&
         unit.free_to_leave <= time && time < unit.returns;
}

bool Editor::can_swap(int u, int v) const {
  return problem_.units[u].type == problem_.units[v].type &&
         can_serve(u, draft_.itinerary(v).slot) && can_serve(v, draft_.itinerary(u).slot);
}

// Returns a train's first key. Standing units come before all keys.
int Editor::key_of(int train) const {
  return train < count(problem_.events) ? draft_.timeline.event_keys[train] : -1;
}

// Returns the first and the last chance on which a unit may move.
std::pair<int, int> Editor::chances_for(int u) const {
  const int departure = draft_.exit(u);
  const int last =
      departure == kNone ? count(draft_.timeline.chances) - 1 : last_chances_[departure];
  return {first_chances_[u], last};
}

void Editor::land(int u) {
  Itinerary& way = draft_.lift(u);
  const Rerouting rerouting = std::exchange(reroutings_[u], Rerouting::kKeep);
  const int departure = draft_.exit(u), source = draft_.place(draft_.entry(u)).track;
  const int target = departure == kNone ? kNone : draft_.place(departure).track;
  const auto [first, last] = chances_for(u);
  const bool must_move = target != kNone && target != source;
  const int most_hops =
      std::clamp(problem_.moves_per_unit - problem_.units[u].moves_made, 0, most_hops_);
  // Moves that were taken over from another unit may be too many for this one.
  if (way.hop_count > most_hops) way.hop_count = 0;
  if (way.unparked || !most_hops || first > last) {
    way.hop_count = 0;
    return draft_.drop(u);
  }
  if (rerouting == Rerouting::kKeep) {
    if (way.hop_count && target != kNone) way.hops[way.hop_count - 1].target = target;
    if (way.hop_count && hops_hold(u, first, last)) return draft_.drop(u);
    way.hop_count = 0;
    if (!must_move || !random_.percent(hop_chance)) return draft_.drop(u);
  }
  const int fewest = must_move ? 1 : 0;
  int hops = rerouting == Rerouting::kRetime ? std::max(way.hop_count, fewest) : fewest;
  if (rerouting == Rerouting::kDetour) {
    hops = target == kNone ? 1 + random_.percent(20) : 2 + random_.percent(20);
  }
  if (rerouting == Rerouting::kDirect && random_.percent(30)) hops = 0;
  hops = std::min(hops, most_hops);
  if (hops == 1 && target == source) hops = 0;

  // A move fits in few places, so take the best of some tries.
  Itinerary best = way;
  best.hop_count = 0;
  int least = INT_MAX;
  const int clean = draft_.penalty();
  for (int tries = hops ? kTriesForAMove : 0; tries > 0 && least > clean; --tries) {
    draw_hops(u, way, first, last, hops);
    if (!way.hop_count) continue;
    draft_.drop(u);
    if (draft_.penalty() < least) {
      least = draft_.penalty();
      best = way;
    }
    draft_.retract(u);
  }
  way = best;
  assert(way.hop_count <= most_hops && hops_hold(u, first, last));
  draft_.drop(u);
}

// Whether all moves of a unit lie within these chances, and each goes to another, open track.
bool Editor::hops_hold(int u, int first, int last) const {
  const Itinerary& way = draft_.itinerary(u);
  int source = draft_.place(draft_.entry(u)).track;
  for (int k = 0; k < way.hop_count; ++k) {
    const Hop& hop = way.hops[k];
    if (hop.chance < first || hop.chance > last || hop.target == source) return false;
    if (closed[hop.target]) return false;
    source = hop.target;
  }
  return true;
}

// Gives a unit `hops` random moves that end on its departure's track, or none if that fails.
void Editor::draw_hops(int u, Itinerary& way, int first, int last, int hops) {
  const int departure = draft_.exit(u);
  int source = draft_.place(draft_.entry(u)).track;
  way.hop_count = 0;
  for (int k = 0; k < hops; ++k) {
    Hop& hop = way.hops[k];
    const bool final = k == hops - 1 && departure != kNone;
    hop.target = final ? draft_.place(departure).track : random_.below(count(problem_.tracks));
    if (hop.target == source || first > last || !draw_hop(u, hop, source, first, last)) return;
    source = hop.target;
    first = hop.chance + 1;
  }
  way.hop_count = hops;
}

// Chooses the end and the chance of a hop whose target is set. It joins another unit's move or
// takes a free chance. Returns false if it finds neither.
bool Editor::draw_hop(int u, Hop& hop, int source, int first, int last) {
  const Track &from = problem_.tracks[source], &to = problem_.tracks[hop.target];
  if (closed[hop.target] || to.barred[problem_.units[u].type]) return false;
  hop.end = random_.below(2);
  if (!from.open[hop.end] || !to.open[hop.end]) hop.end = 1 - hop.end;
  if (!from.open[hop.end] || !to.open[hop.end]) return false;
  hop.rank = kLongestBlock / 2;
  if (problem_.units_per_move > 1 && random_.percent(70)) {
    for (const Stay& stay : draft_.occupancy.around(source, draft_.timeline.chances[first].key)) {
      if (stay.owner < 0) continue;
      const int v = stay.owner / (kMostHops + 1), k = stay.owner % (kMostHops + 1);
      const Itinerary& other = draft_.itinerary(v);
      if (k >= other.hop_count || problem_.units[v].family != problem_.units[u].family) continue;
      const Hop& joined = other.hops[k];
      if (joined.target != hop.target || joined.chance < first || joined.chance > last) continue;
      hop = joined;
      hop.rank = std::clamp(hop.rank + (random_.percent(50) ? 1 : -1), 0, kLongestBlock);
      if (random_.percent(70)) return true;
    }
  }
  // Each gap is as likely as any other, however long it is.
  const Timeline& timeline = draft_.timeline;
  for (int tries = 0; tries < kTriesForAChance; ++tries) {
    const int gap = random_.between(timeline.chances[first].gap, timeline.chances[last].gap);
    const int low = std::max(first, timeline.first_chance[gap]);
    const int high = std::min(last, timeline.first_chance[gap + 1] - 1);
    if (low > high) continue;
    hop.chance = random_.between(low, high);
    if (draft_.movers(hop.chance).empty()) return true;
  }
  return false;
}

}  // namespace sidings
