#include "annealer.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace sidings {
namespace {

constexpr int kFewestEventsInWindow = 80, kEventsInWindowPerTrack = 6;
constexpr int kSweepsOfPatience = 14;
constexpr int kEditsPerTrain = 1000;  // in the shortest run
constexpr double kHot = 0.3 * kConflict, kWarm = 0.19 * kConflict, kCold = 0.1 * kConflict;

// 1, 1, 2, 1, 1, 2, 4, ...: run lengths within a small factor of the best, whatever that is.
int64_t luby(int64_t run) {
  int64_t size = 1, length = 1;
  while (size <= run) size = 2 * size + 1, length *= 2;
  while (size - 1 != run) size /= 2, length /= 2, run %= size;
  return length;
}

}  // namespace

Annealer::Annealer(const Problem& problem, uint64_t seed)
    : problem_(problem), random_(seed), draft_(problem), editor_(draft_, random_) {
  const std::optional<Choices> start = editor_.random_start();
  window_events_ = std::max(kFewestEventsInWindow, kEventsInWindowPerTrack * count(problem.tracks));
  usable_ = start && !problem.units.empty();
  windowed_ = count(problem.events) > window_events_ * 3 / 2;
  if (!usable_) return;
  draft_.load(kept_ = *start);
  kept_standing_ = standing();
}

void Annealer::adopt(const Schedule& schedule) {
  if (!usable_) return;
  offered_ = schedule;
  if (!windowed_) run_edits_ = run_length_;
}

// On a long horizon, a draft with a few conflicts left is usually far ahead of a first plan from
// elsewhere, so it is given some time.
void Annealer::consider_offer() {
  if (!offered_ || (windowed_ && draft_.penalty() && sweeps_ < kSweepsOfPatience)) return;
  draft_.load(draft_.choices_for(*std::exchange(offered_, std::nullopt)));
  if (standing() < kept_standing_) kept_ = draft_.choices(), kept_standing_ = standing();
  draft_.load(kept_);
  polish_ = true;
}

std::optional<Schedule> Annealer::search(int64_t edits, const Score& best, const Score& bound,
                                         const std::atomic<bool>& stop) {
  if (!usable_) return std::nullopt;
  double temperature = 0;
  for (int64_t edit = 0; edit < edits && !stop; ++edit, ++run_edits_) {
    if (run_edits_ >= run_length_) end_run(), consider_offer(), begin_run(best, bound);
    if (edit == 0 || run_edits_ % 256 == 0) {
      temperature = hottest_ * std::pow(kCold / hottest_, 1.0 * run_edits_ / run_length_);
    }
    if (run_edits_ % (4 * count(window_)) == 0) find_trouble(true);
    if (try_edit(temperature) && standing() < kept_standing_) {
      kept_ = draft_.choices();
      kept_standing_ = standing();
    }
    if (!draft_.penalty() && draft_.score() < best) {
      choose_weights(draft_.score(), bound);
      return draft_.schedule();
    }
  }
  return std::nullopt;
}

void Annealer::end_run() {
  const bool as_good = standing() <= kept_standing_;
  if (as_good) kept_ = draft_.choices();
  polish_ |= !kept_standing_.first && random_.percent(30);
  if (!as_good && (windowed_ || polish_)) draft_.load(kept_);
}

void Annealer::begin_run(const Score& best, const Score& bound) {
  choose_window();
  // Unless only swaps and costs are left to improve, a window without trouble can be passed over.
  const Score& now = draft_.score();
  const bool improvable =
      draft_.penalty() || now[kUnparked] > bound[kUnparked] || now[kMoves] > bound[kMoves];
  const int64_t sweep = sweeps_;
  while (windowed_ && improvable && sweeps_ < sweep + 2) {
    find_trouble(!draft_.penalty());
    if (!troubled_.empty()) break;
    choose_window();
  }
  run_length_ = luby(sweeps_) * kEditsPerTrain * count(window_);
  run_edits_ = 0;
  hottest_ = (std::exchange(polish_, false) ? kWarm : kHot);
  choose_weights(best, bound);
  ++runs_;
}

void Annealer::choose_window() {
  const int events = count(problem_.events), trains = count(draft_.choices().places);
  int first = 0, last = events;
  if (windowed_) {
    first = std::max(0, window_start_);
    last = std::min(events, window_start_ + window_events_);
    window_start_ += window_events_ / 2;
    if (last == events) window_start_ = -random_.below(window_events_ / 2);
  }
  sweeps_ += last == events;
  window_.clear();
  for (int e = first; e < last; ++e) window_.push_back(e);
  for (int standing = events; first == 0 && standing < trains; ++standing)
    window_.push_back(standing);
}

void Annealer::find_trouble(bool costly_too) {
  troubled_.clear();
  for (int train : window_) {
    bool troubled = false;
    draft_.for_units_of(train, [&](int u) {
      troubled = troubled || draft_.in_conflict(u) || (costly_too && draft_.is_costly(u));
    });
    if (troubled) troubled_.push_back(train);
  }
}

// The run aims to improve one key. The keys before it may not grow, and those after it matter
// little.
void Annealer::choose_weights(const Score& best, const Score& bound) {
  const bool have_plan = best != kNoPlan;
  const Score& now = have_plan ? best : draft_.score();
  int aim = problem_.allow_unparked ? kUnparked : kMoves;
  while (have_plan && aim < kTrackCost && (best[aim] <= bound[aim] || random_.percent(10))) ++aim;

  int dearest = 1;
  for (const Track& track : problem_.tracks) {
    dearest = std::max(dearest, *std::max_element(track.costs.begin(), track.costs.end()));
  }
  const std::array<double, 4> aimed = {0.9, 0.2, 0.5, 0.5 / dearest};
  for (int key = 0; key < 4; ++key) {
    Weight& weight = weights_[key];
    weight = {aimed[key] * kConflict, 0, now[key]};
    if (key < aim) weight.excess = kConflict;
    if (key > aim && key != kMoves) weight.each /= 10;
  }
  if (aim == kMoves) {
    Weight& moves = weights_[kMoves];
    moves.excess = 0.8 * kConflict;
    if (windowed_) {
      moves.quota =
          draft_.score()[kMoves] +
          (draft_.penalty() ? random_.below(4) : -1 - random_.below(1 + count(troubled_) / 3));
    } else if (have_plan) {
      moves.quota =
          random_.percent(50) ? best[kMoves] - 1 : random_.between(bound[kMoves], best[kMoves] - 1);
    } else {
      moves.quota = bound[kMoves] + random_.below(1 + runs_);
    }
  }
  editor_.hop_chance = aim == kMoves && weights_[kMoves].quota == 0 ? 10 : 50;
}

double Annealer::energy() const {
  double total = draft_.penalty();
  for (int key = 0; key < 4; ++key) {
    const Weight& weight = weights_[key];
    const int64_t value = draft_.score()[key];
    total += weight.each * value + weight.excess * std::max<int64_t>(0, value - weight.quota);
  }
  return total;
}

bool Annealer::try_edit(double temperature) {
  const double before = energy();
  bool good = editor_.propose(
      random_.pick(!troubled_.empty() && random_.percent(40) ? troubled_ : window_));
  if (draft_.lifted().empty()) return false;
  // Landing a unit only adds energy, so a hopeless edit can be given up early.
  const double limit = before - temperature * std::log(random_.fraction());
  for (int k = 0; good && k < count(draft_.lifted()); ++k) {
    editor_.land(draft_.lifted()[k]);
    good = energy() <= limit;
  }
  if (good) {
    draft_.finish();
    good = energy() <= limit;
  }
  good ? draft_.keep() : draft_.undo();
  return good;
}

}  // namespace sidings
