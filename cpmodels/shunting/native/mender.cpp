// The mender. mender.hpp has the idea.
#include "mender.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace sidings {
namespace {

// The temperature at which a run from the old plan begins, the lowest at which one from the best
// plan does, and that at which every run ends. Hotter escapes from more dead ends, and scatters
// changes that the run must then take back.
constexpr double kHot = 0.18 * kConflict, kWarm = 0.1 * kConflict, kCold = 0.04 * kConflict;
// The range of the usual price of a change. Dearer gives fewer changes, but makes a broken rule
// look cheap, so that fewer runs end in a plan.
constexpr double kCheapest = 0.04 * kConflict, kDearest = 0.18 * kConflict;
// The factor by which that price rises after a run that ends in a plan, and falls after any other.
// Larger finds the right price for a yard sooner, and stays at it less well.
constexpr double kPriceStep = 1.3;
// A run's own price differs from the usual one by up to this factor. More varies the runs, and
// wastes more of them.
constexpr double kPriceSpread = 1.6;
// The part of its price that a change still has at the end of a run. Less ends more runs in a plan,
// but with more changes.
constexpr double kLastPrice = 0.2;
// The price of an unparked unit. More parks more units, but makes a broken rule look cheap.
constexpr double kUnparkedPrice = 0.9 * kConflict;
// The length of the shortest run, and how many times longer the longest is.
// Longer runs cool more gently, but there are fewer of them.
constexpr int kEditsPerTrain = 400, kLongestRun = 16;
// The size of a window on a long horizon. A larger one can mend conflicts whose causes lie far
// apart, but takes longer to cool.
constexpr int kFewestEventsInWindow = 60, kEventsInWindowPerTrack = 6;
// With more trains in conflict than this on a long horizon, runs stay short. Fewer gives a first
// plan sooner, with more changes.
constexpr int kManyTroubled = 20;
// How often a run starts from the best plan rather than the old one. More polishes that plan, but
// less often finds a quite different one.
constexpr int kPercentFromBest = 80;
// How often an edit is made at a train in conflict, and how often at a changed one. More works
// where it matters, but less often makes room for that elsewhere.
constexpr int kPercentTroubled = 20, kPercentChanged = 40;
// How often an edit puts trains back, and at most how many. More takes back needless changes
// sooner, but also more of those that were about to help.
constexpr int kPercentPutBack = 5, kMostTrainsPutBack = 12;
// The penalty for a broken pin. More makes the search keep the pin and clear the way for it, where
// less would let it rest at the old plan. But it can then hardly try another way to keep it.
constexpr int kBrokenPin = 4 * kConflict;
// How often an edit leads a unit past its pins while one is broken, and otherwise. More keeps the
// pins sooner, but leaves fewer edits to make room for them.
constexpr int kPercentBrokenPin = 15, kPercentKeptPin = 4;
// How many edits go by before the temperature is updated, and how many for each train before the
// targets are. More saves time, and works with staler values.
constexpr int kEditsPerTemperature = 128, kEditsPerTrainForTargets = 4;

// Returns the times of the pinned moves and of the planned ones that do not overlap them, in order.
std::vector<int> times_of(const std::vector<Move>& planned, const std::vector<Move>& pinned,
                          int move_time) {
  std::vector<int> times;
  for (const Move& move : pinned) times.push_back(move.time);
  for (const Move& move : planned) {
    const auto overlaps = [&](const Move& other) {
      return std::abs(other.time - move.time) < move_time;
    };
    if (std::none_of(pinned.begin(), pinned.end(), overlaps)) times.push_back(move.time);
  }
  std::sort(times.begin(), times.end());
  return times;
}

}  // namespace

Mender::Mender(const Problem& problem, const Schedule& old_plan, const std::vector<int>& closed,
               const std::vector<int>& outside, const Pins& pins, uint64_t seed)
    : problem_(problem),
      random_(seed),
      draft_(problem, times_of(old_plan.moves, pins.moves, problem.move_time)),
      editor_(draft_, random_),
      changes_(draft_, old_plan),
      pins_(draft_, editor_, random_, pins),
      planned_ways_(problem.units.size()),
      stays_outside_(problem.units.size()),
      planned_moves_(count(old_plan.moves)) {
  for (int f : closed) editor_.closed[f] = true;
  std::optional<Choices> start = editor_.random_start();
  if (!start || problem.units.empty()) return;
  // Where units may stay outside, a train with no track to go to is given one that it cannot use.
  for (int u = 0; u < count(problem.units); ++u) {
    const int arrival = problem.units[u].arrival;
    if (arrival != kNone && editor_.closed[start->places[arrival].track]) stays_outside_[u] = true;
  }
  for (int u : outside) stays_outside_[u] = true;
  for (int u = 0; u < count(problem.units); ++u) start->itineraries[u].unparked = stays_outside_[u];
  for (int u : old_plan.unparked) start->itineraries[u].unparked = true;
  plan_hops(old_plan.moves);
  draft_.load(*start);
  for (int train = 0; train < count(start->places); ++train) put_back_one(train);
  editor_.hop_chance = 0;
  for (int u : draft_.lifted()) editor_.land(u);
  draft_.finish();
  draft_.keep();
  base_ = draft_.choices();
  load(base_);
  base_rank_ = rank();
  usable_ = true;
}

// Notes each unit's planned moves. A move whose time no longer fits gets the next chance.
void Mender::plan_hops(const std::vector<Move>& moves) {
  for (const Move& move : moves) {
    const int chance = draft_.timeline.chance_from(move.time);
    if (move.target < 0 || chance == count(draft_.timeline.chances)) continue;
    for (int rank = 0; rank < std::min(count(move.units), kLongestBlock); ++rank) {
      if (move.units[rank] < 0) continue;
      Itinerary& way = planned_ways_[move.units[rank]];
      const bool is_in_order = !way.hop_count || way.hops[way.hop_count - 1].chance < chance;
      if (is_in_order && way.hop_count < kMostHops) {
        way.hops[way.hop_count++] = {chance, move.target, move.end, rank};
      }
    }
  }
}

// Replaces the draft, and counts its changes.
void Mender::load(const Choices& choices) {
  draft_.load(choices);
  changes_.recount();
  changes_to_moves_ = changes_.of_moves();
  broken_pins_ = pins_.broken();
}

void Mender::adopt(const Schedule& schedule) {
  const Choices current = draft_.choices();
  load(draft_.choices_for(schedule, true));
  keep_if_best();
  load(current);
}

std::optional<Schedule> Mender::search(int64_t edits, int fewest_unparked,
                                       const std::atomic<bool>& stop) {
  std::optional<Schedule> found;
  for (int64_t edit = 0; edit < edits && !stop; ++edit, ++run_edits_) {
    if (run_edits_ >= run_length_) begin_run(fewest_unparked);
    if (run_edits_ % kEditsPerTemperature == 0) cool();
    if (run_edits_ % (kEditsPerTrainForTargets * count(window_)) == 0) find_targets();
    // The draft that a run starts from may be a plan already.
    if (run_edits_ > 0 && !try_edit()) continue;
    if (keep_if_best()) found = draft_.schedule();
    if (improves_base_ && rank() < base_rank_) {
      base_ = draft_.choices();
      base_rank_ = rank();
    }
  }
  return found;
}

// Returns the penalty of the draft as it was last kept, for broken rules and broken pins.
int Mender::penalty() const { return draft_.penalty() + kBrokenPin * broken_pins_; }

// Returns what drafts are compared by.
Mender::Rank Mender::rank() const {
  const Score& score = draft_.score();
  const int changes = changes_.of_trains() + changes_to_moves_;
  return {penalty(), score[kUnparked], changes, score[kMoves], score[kSwaps], score[kTrackCost]};
}

// Keeps the draft as the best plan if it is valid and no worse. Returns whether it is better.
bool Mender::keep_if_best() {
  if (penalty()) return false;
  if (best_rank_ && *best_rank_ < rank()) return false;
  const bool is_better = best_rank_ != rank();
  best_ = draft_.choices();
  best_rank_ = rank();
  return is_better;
}

// Chooses the next run's start, length, temperature and price of a change.
void Mender::begin_run(int fewest_unparked) {
  // On a long horizon, a draft with a few conflicts left is usually far ahead of a plan from
  // elsewhere, so it gets most runs until it is a plan itself.
  int percent_from_best = kPercentFromBest;
  if (is_windowed()) percent_from_best = base_rank_[0] ? 100 - kPercentFromBest : 100;
  const bool from_best = best_rank_ && random_.percent(percent_from_best);
  load(from_best ? best_ : base_);
  improves_base_ = is_windowed() && !from_best;
  first_penalty_ = penalty();
  choose_window();
  hottest_ = from_best ? kWarm + (kHot - kWarm) * random_.fraction() : kHot;
  // Without any plan, the price falls twice as fast.
  const double step = has_mended_ ? kPriceStep : std::pow(kPriceStep, best_rank_ ? -1 : -2);
  usual_price_ = runs_ ? std::clamp(usual_price_ * step, kCheapest, kDearest) : kDearest;
  has_mended_ = false;
  first_price_ = usual_price_ * std::pow(kPriceSpread, 2 * random_.fraction() - 1);
  // While fewer units might stay outside, every second run cares little about changes.
  unparked_quota_ = best_rank_ ? (*best_rank_)[1] : fewest_unparked;
  if (unparked_quota_ > fewest_unparked && random_.percent(50)) first_price_ *= kLastPrice;
  // Some yards are best mended with moves and others without, so the runs differ in that too.
  editor_.hop_chance = random_.between(10, 90);
  // Every second run is the shortest, every fourth twice as long, and so on.
  ++runs_;
  const int longest = improves_base_ && count(troubled_) > kManyTroubled ? 1 : kLongestRun;
  run_length_ = std::min<int64_t>(runs_ & -runs_, longest) * kEditsPerTrain * count(window_);
  run_edits_ = 0;
}

// Returns how many events a window has.
int Mender::window_size() const {
  return std::max(kFewestEventsInWindow, kEventsInWindowPerTrack * count(problem_.tracks));
}

// Whether the horizon is so long that each run edits only a window of it.
bool Mender::is_windowed() const { return count(problem_.events) > window_size() * 3 / 2; }

// Lists the trains that a run edits. On a long horizon they are those around a conflict, or else
// around a change.
void Mender::choose_window() {
  const int events = count(problem_.events), trains = count(base_.places);
  window_.resize(trains);
  std::iota(window_.begin(), window_.end(), 0);
  if (!is_windowed()) return;
  find_targets();
  const int target = random_.pick(!troubled_.empty()  ? troubled_
                                  : !changed_.empty() ? changed_
                                                      : window_);
  // The standing units belong to the first window.
  const int size = window_size(), middle = target < events ? target : 0;
  const int first = std::clamp(middle - random_.between(size / 4, size * 3 / 4), 0, events - size);
  window_.erase(window_.begin() + first + size, first ? window_.end() : window_.begin() + events);
  window_.erase(window_.begin(), window_.begin() + first);
}

// Lowers the temperature as the run goes on. The price of a change falls too, so that by the end
// a broken rule is worth mending even at many changes.
void Mender::cool() {
  const double progress = 1.0 * run_edits_ / run_length_;
  temperature_ = hottest_ * std::pow(kCold / hottest_, progress);
  price_ = first_price_ * std::pow(kLastPrice, progress);
  has_mended_ |= progress > 0.5 && (!penalty() || (improves_base_ && penalty() < first_penalty_));
}

// Lists the trains in the window at which edits are most likely to help.
void Mender::find_targets() {
  troubled_.clear();
  changed_.clear();
  for (int train : window_) {
    bool is_troubled = false, is_changed = changes_.is_changed(train);
    draft_.for_units_of(train, [&](int u) {
      is_troubled = is_troubled || (draft_.penalty() && draft_.in_conflict(u)) ||
                    (broken_pins_ && pins_.is_astray(u));
      is_changed = is_changed || draft_.is_costly(u);
    });
    if (is_troubled) troubled_.push_back(train);
    if (is_changed) changed_.push_back(train);
  }
}

// Returns the train for the next edit.
int Mender::pick_train() {
  const int roll = random_.below(100);
  if (roll < kPercentTroubled && !troubled_.empty()) return random_.pick(troubled_);
  if (roll < kPercentTroubled + kPercentChanged && !changed_.empty()) return random_.pick(changed_);
  return random_.pick(window_);
}

// Returns the penalty plus the prices of unparked units and changes.
double Mender::energy(int changes_to_moves, int broken_pins) const {
  const int64_t unparked = draft_.score()[kUnparked];
  return draft_.penalty() + kBrokenPin * broken_pins + kUnparkedPrice * unparked +
         kConflict * std::max<int64_t>(0, unparked - unparked_quota_) +
         price_ * (changes_.of_trains() + changes_to_moves);
}

// Makes one random edit, and keeps it if the rise in energy is within a random limit that grows
// with the temperature. Returns whether it was kept.
bool Mender::try_edit() {
  const double limit =
      energy(changes_to_moves_, broken_pins_) - temperature_ * std::log(random_.fraction());
  bool good = true;
  if (!pins_.is_idle() && random_.percent(broken_pins_ ? kPercentBrokenPin : kPercentKeptPin)) {
    good = pins_.propose();
  } else if (!changed_.empty() && random_.percent(kPercentPutBack)) {
    put_back(random_.pick(changed_));
  } else {
    good = editor_.propose(pick_train());
  }
  if (draft_.lifted().empty()) return false;
  lifted_ = draft_.lifted();
  for (int u : lifted_) good &= draft_.itinerary(u).unparked || !stays_outside_[u];
  if (!good) {
    draft_.undo();
    return false;
  }
  changes_.update(lifted_);
  // Landing a unit only adds energy, and each move beyond the planned number is a change. So a
  // hopeless edit can be given up early.
  const auto has_hope = [&] {
    const int extra_moves = static_cast<int>(draft_.score()[kMoves]) - planned_moves_;
    return energy(std::max(0, extra_moves), 0) <= limit;
  };
  for (int k = 0; good && k < count(lifted_); ++k) {
    editor_.land(lifted_[k]);
    good = has_hope();
  }
  if (good) {
    draft_.finish();
    const int changes_to_moves = changes_.of_moves(), broken_pins = pins_.broken();
    if (energy(changes_to_moves, broken_pins) <= limit) {
      changes_to_moves_ = changes_to_moves;
      broken_pins_ = broken_pins;
      draft_.keep();
      return true;
    }
  }
  draft_.undo();
  changes_.update(lifted_);
  return false;
}

// Begins an edit that puts a train back as it was planned. Some of the changed trains that share
// units with those put back follow, since one train alone would mostly leave its units astray.
void Mender::put_back(int train) {
  const int most_trains = random_.between(1, kMostTrainsPutBack);
  group_.assign({train});
  put_back_one(train);
  // Putting a train back lifts more units, so the list grows while it is read.
  for (int k = 0; k < count(draft_.lifted()); ++k) {
    const int u = draft_.lifted()[k];
    for (int other : {draft_.entry(u), draft_.exit(u)}) {
      if (other == kNone || !changes_.is_changed(other) || count(group_) == most_trains) continue;
      if (std::find(group_.begin(), group_.end(), other) != group_.end()) continue;
      group_.push_back(other);
      put_back_one(other);
    }
  }
}

// Gives a train its planned place and units, and these their planned moves, as far as the rules
// allow.
void Mender::put_back_one(int train) {
  const bool is_event = train < count(problem_.events);
  if (is_event && problem_.events[train].departs) {
    for (int slot : problem_.events[train].members) {
      const int planned = changes_.planned_unit(slot), now = draft_.served_by(slot);
      if (planned >= 0 && planned != now && editor_.can_swap(planned, now)) {
        draft_.swap_slots(planned, now);
      }
    }
  }
  const Place& place = changes_.planned_place(train);
  if (place.track >= 0 && editor_.send(train, place.track) && place.end != kNone) {
    const std::vector<int>& ends = problem_.events[train].ends;
    if (ends.size() > 1 && problem_.tracks[place.track].open[place.end]) {
      draft_.set_place(train, place);
    }
  }
  draft_.for_units_of(train, [&](int u) {
    Itinerary& way = draft_.lift(u);
    way.hops = planned_ways_[u].hops;
    way.hop_count = planned_ways_[u].hop_count;
  });
}

}  // namespace sidings
