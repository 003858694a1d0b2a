// The matching of units to slots. matching.hpp has the idea.
//
// The percentages say how often each variant of a change is tried. Larger changes can exchange
// whole trains, and smaller ones are more often accepted. None affects validity.
#include "matching.hpp"

#include <cassert>
#include <cmath>
#include <cstdlib>

namespace sidings {
namespace {

// How many changes `simplify` tries for each unit. More finds fewer pieces, and delays the first
// plan.
constexpr int kRoundsPerUnit = 400;
// Its first temperature, in pieces. Hotter escapes from more dead ends, but settles later.
constexpr double kFirstTemperature = 0.3;
// How many units are drawn to find one that can exchange its slot.
constexpr int kMostDraws = 8;

}  // namespace

Matching::Matching(const Problem& problem, Numbers slot_of)
    : problem_(&problem),
      slot_of_(std::move(slot_of)),
      unit_in_(problem.sink_of.size()),
      is_split_before_(slot_of_.size()),
      is_head_(slot_of_.size()) {
  for (int unit = 0; unit < count(slot_of_); ++unit) {
    if (slot_of_[unit] != kNone) unit_in_[slot_of_[unit]] = unit;
    late_units_ += is_late(unit);
  }
  for (int source = 0; source < count(problem.sources); ++source) find_heads(source);
}

// Works out where a source is cut into pieces.
void Matching::find_heads(int source) {
  const Terminal& train = problem_->sources[source];
  int first = train.first, end = first + train.size;
  for (int unit = first; unit < end; ++unit) {
    int sink = sink_of(unit);
    pieces_ -= is_head_[unit];
    is_head_[unit] = unit == first || is_split_before_[unit] || sink != sink_of(unit - 1);
    if (is_head_[unit] || sink == kNone) continue;
    // Neighbours stay coupled if their slots are neighbours too, in an order that they can reach.
    int step = slot_of_[unit] - slot_of_[unit - 1];
    is_head_[unit] = std::abs(step) != 1 || !(problem_->ways[source][sink] & (step > 0 ? 1 : 2));
  }
  // Simple shunting takes units off the front one by one, so a cut is followed by more up to there.
  if (problem_->is_simple && train.came_by == kB) {
    for (int unit = end - 2; unit > first; --unit) is_head_[unit] |= is_head_[unit + 1];
  } else if (problem_->is_simple) {
    for (int unit = first + 2; unit < end; ++unit) is_head_[unit] |= is_head_[unit - 1];
  }
  for (int unit = first; unit < end; ++unit) pieces_ += is_head_[unit];
}

Piece Matching::piece(int head) const {
  assert(begins_piece(head));
  int size = 1, source = problem_->units[head].source, sink = sink_of(head);
  while (head + size < count(slot_of_) && !begins_piece(head + size)) ++size;
  return {head,
          size,
          source,
          sink,
          head - problem_->sources[source].first,
          sink == kNone ? 0 : slot_of_[head] - problem_->sinks[sink].first,
          size > 1 && slot_of_[head + 1] < slot_of_[head]};
}

int Matching::pieces_in(int train) const {
  int found = 0;
  for_heads_in(train, [&](int) { ++found; });
  return found;
}

// Whether a unit arrives too late to leave its gateway and come back for its departure.
bool Matching::is_late(int unit) const {
  if (!problem_->allow_late || slot_of_[unit] == kNone) return false;
  int arrival = problem_->sources[problem_->units[unit].source].time;
  return arrival + 2 * problem_->shortest_leg > problem_->sinks[sink_of(unit)].time;
}

// Whether two units have different slots, and each may take the other's.
bool Matching::may_exchange(int one, int other) const {
  auto may_take = [&](int unit, int slot) {
    return slot == kNone ? problem_->may_stay[unit] : problem_->may_fill[unit][slot];
  };
  return slot_of_[one] != slot_of_[other] && may_take(one, slot_of_[other]) &&
         may_take(other, slot_of_[one]);
}

// Lets two units exchange their slots.
void Matching::exchange(int one, int other) {
  late_units_ -= is_late(one) + is_late(other);
  std::swap(slot_of_[one], slot_of_[other]);
  late_units_ += is_late(one) + is_late(other);
  for (int unit : {one, other}) {
    if (slot_of_[unit] != kNone) unit_in_[slot_of_[unit]] = unit;
    is_split_before_[unit] = false;
  }
  for (int unit : {one, other}) find_heads(problem_->units[unit].source);
}

// Returns a unit with which this one may exchange its slot, or kNone. Of two, it takes the one that
// comes or goes closer in time, since such an exchange upsets the fewest other trains.
int Matching::choose_partner(int unit, Random& random) const {
  const Problem& problem = *problem_;
  auto comes = [&](int each) { return problem.sources[problem.units[each].source].time; };
  auto goes = [&](int each) {
    return slot_of_[each] == kNone ? problem.horizon : problem.sinks[sink_of(each)].time;
  };
  int partner = kNone, least = kForever, wanted = random.between(1, 2);
  for (int draw = 0; draw < kMostDraws && wanted; ++draw) {
    int other = random.pick(problem.units_of_type[problem.units[unit].type]);
    if (!may_exchange(unit, other)) continue;
    --wanted;
    int gap = std::min(std::abs(comes(unit) - comes(other)), std::abs(goes(unit) - goes(other)));
    if (gap < least) partner = other;
    least = std::min(least, gap);
  }
  return partner;
}

void Matching::vary(int unit, Random& random, Numbers& touched) {
  const auto& units = problem_->units;
  int source = units[unit].source;
  bool is_inner = unit != problem_->sources[source].first;
  if (is_inner && random.percent(is_split_before_[unit] ? 50 : begins_piece(unit) ? 0 : 10)) {
    is_split_before_[unit] = !is_split_before_[unit];
    find_heads(source);
    touched.insert(touched.end(), {unit - 1, unit});
    return;
  }
  int partner = choose_partner(unit, random);
  if (partner == kNone) return;
  touched.insert(touched.end(), {unit, partner});
  exchange(unit, partner);
  // Neighbours follow, so that whole trains can change places.
  int way = random.percent(75) ? 1 : -1;
  for (int step : {1, -1}) {
    for (int one = unit + step, other = partner + way * step; random.percent(75);
         one += step, other += way * step) {
      if (std::min(one, other) < 0 || std::max(one, other) >= count(units)) break;
      if (units[one].source != source || units[other].source != units[partner].source) break;
      if (units[other].source == source || !may_exchange(one, other)) break;
      exchange(one, other);
      touched.insert(touched.end(), {one, other});
    }
  }
}

void Matching::simplify(Random& random) {
  std::fill(is_split_before_.begin(), is_split_before_.end(), false);
  for (int source = 0; source < count(problem_->sources); ++source) find_heads(source);
  int units = count(slot_of_), rounds = kRoundsPerUnit * units;
  Numbers touched;
  for (int round = 0; round < rounds; ++round) {
    int before = pieces_ + late_units_, unit = random.below(units);
    touched.clear();
    vary(unit, random, touched);
    if (is_split_before_[unit]) {
      is_split_before_[unit] = false;
      find_heads(problem_->units[unit].source);
      continue;
    }
    double temperature = kFirstTemperature * (rounds - round) / rounds;
    int worse_by = pieces_ + late_units_ - before;
    if (worse_by <= 0 || worse_by <= -temperature * std::log(random.fraction())) continue;
    for (int last = count(touched) - 1; last > 0; last -= 2) {
      exchange(touched[last - 1], touched[last]);
    }
  }
}

void Matching::split_as_the_guide() {
  const auto& units = problem_->units;
  auto is_same = [](const OldMove& one, const OldMove& other) {
    return one.leg == other.leg && one.begin == other.begin;
  };
  for (int unit = 1; unit < count(units); ++unit) {
    const auto &own = units[unit].old_moves, &before = units[unit - 1].old_moves;
    if (begins_piece(unit)) continue;
    is_split_before_[unit] =
        !std::equal(own.begin(), own.end(), before.begin(), before.end(), is_same);
    find_heads(units[unit].source);
  }
}

}  // namespace sidings
