#include "annealer.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <string>

namespace sidings {
static double PV[64]; static bool PS[64];
static int PI = []{ for (int i=0;i<64;++i){ if (const char* v=getenv(("P"+std::to_string(i)).c_str())) PV[i]=atof(v), PS[i]=true;} return 0;}();
double P(int i, double d) { return PS[i] ? PV[i] : d; }
namespace {

constexpr int kWindowEvents = 80;
constexpr int kLongestWhole = 130;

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
  usable_ = start && !problem.units.empty();
  windowed_ = count(problem.events) > P(20, kLongestWhole);
  if (!usable_) return;
  draft_.load(kept_ = *start);
  kept_standing_ = standing();
}

void Annealer::adopt(const Schedule& schedule) {
  if (!usable_) return;
  draft_.load(draft_.choices_for(schedule));
  if (standing() < kept_standing_) kept_ = draft_.choices(), kept_standing_ = standing();
  draft_.load(kept_);
  run_edits_ = run_length_;
}

std::optional<Schedule> Annealer::search(int64_t edits, const Score& best, const Score& bound) {
  if (!usable_) return std::nullopt;
  double temperature = 0;
  for (int64_t edit = 0; edit < edits; ++edit, ++run_edits_) {
    if (run_edits_ >= run_length_) end_run(), begin_run(best, bound);
    if (edit == 0 || run_edits_ % 256 == 0) {
      temperature = hottest_ * std::pow(coldest_ / hottest_, 1.0 * run_edits_ / run_length_);
    }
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
  if (P(30,0)) printf("run %ld len %ld quota %ld end %d/%ld/%ld kept %d/%ld/%ld\n", runs_, run_length_, weights_[1].quota, draft_.penalty(), draft_.score()[0], draft_.score()[1], kept_standing_.first, kept_standing_.second[0], kept_standing_.second[1]);
  if (windowed_ && kept_standing_ < standing()) draft_.load(kept_);
}

void Annealer::begin_run(const Score& best, const Score& bound) {
  choose_window();
  const int64_t round = windowed_ ? runs_ * kWindowEvents / 2 / count(problem_.events) : runs_;
  run_length_ = luby(round) * P(10, 1000) * count(window_);
  run_edits_ = 0;
  hottest_ = P(11, 0.3) * kConflict;
  coldest_ = P(12, 0.1) * kConflict;
  choose_weights(best, bound);
  ++runs_;
}

void Annealer::choose_window() {
  const int events = count(problem_.events), trains = count(draft_.choices().places);
  int first = 0, last = events;
  if (windowed_) {
    first = std::max(0, window_start_);
    last = std::min(events, window_start_ + kWindowEvents);
    window_start_ += kWindowEvents / 2;
    if (last == events) window_start_ = -random_.below(kWindowEvents / 2);
  }
  window_.clear();
  for (int e = first; e < last; ++e) window_.push_back(e);
  for (int standing = events; first == 0 && standing < trains; ++standing) window_.push_back(standing);
}

// The run aims to improve one key. The keys before it may not grow, and those after it matter little.
void Annealer::choose_weights(const Score& best, const Score& bound) {
  const bool have_plan = best != kNoPlan;
  const Score& now = have_plan ? best : draft_.score();
  int aim = problem_.allow_unparked ? kUnparked : kMoves;
  while (have_plan && aim < kTrackCost && (best[aim] <= bound[aim] || random_.percent(10))) ++aim;

  int dearest = 1;
  for (const Track& track : problem_.tracks) {
    dearest = std::max(dearest, *std::max_element(track.costs.begin(), track.costs.end()));
  }
  const std::array<double, 4> aimed = {P(13, 0.9), P(14, 0.3), 0.5, 0.5 / dearest};
  for (int key = 0; key < 4; ++key) {
    Weight& weight = weights_[key];
    weight = {aimed[key] * kConflict, 0, now[key]};
    if (key < aim) weight.excess = kConflict;
    if (key > aim && key != kMoves) weight.each /= 10;
  }
  if (aim == kMoves) {
    Weight& moves = weights_[kMoves];
    moves.excess = P(15, 0.8) * kConflict;
    if (windowed_) {
      moves.quota = draft_.score()[kMoves] + (draft_.penalty() ? random_.below(4) : -1);
      if (!runs_) moves.quota = 0;
    } else if (have_plan) {
      moves.quota = random_.percent(P(16, 50)) ? best[kMoves] - 1 : random_.between(bound[kMoves], best[kMoves] - 1);
    } else {
      moves.quota = bound[kMoves] + random_.below(1 + runs_);
    }
  }
  editor_.hop_chance = aim == kMoves && weights_[kMoves].quota == 0 ? P(17, 10) : P(18, 50);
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
  bool good = editor_.propose(random_.pick(window_));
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
