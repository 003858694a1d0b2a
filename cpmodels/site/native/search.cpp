// Building and annealing. search.hpp has the idea.
#include "search.hpp"

#include <cassert>
#include <cmath>

namespace sidings {
namespace {

// The prices and the first and last temperature of the stage for one key. The keys before it cannot
// get worse, and their high prices only prune the router. Those after it steer towards good plans.
struct Stage {
  Prices prices;
  double hottest, coldest;
};

// By key. The prices are of late trains, late minutes, undone tasks, changes, moves and optional
// tasks.
const Stage kStages[kKeys] = {
    {{400000, 1000, 300, 300, kMove, 0}, 120000, 10000},
    {{100000000, 3000, 1000, 1000, kMove, 0}, 30000, 1000},
    {{100000000, 200000, 6000, 1000, kMove, 0}, 2000, 400},
    {{100000000, 400000, 200000, 4000, kMove, 0}, 1500, 300},
    {{100000000, 400000, 200000, 100000, kMove, 0}, 300, 120},
    {{100000000, 400000, 200000, 100000, kMove, 4000}, 1, 1},
};

// The steps for each unit without progress, before building begins again: while pieces are out, and
// while only tasks are undone. More search deeper around one matching, and fewer try more. Where
// trains may be late, it soon goes on to putting them off.
constexpr int kPatience = 150, kPatienceForTasks = 1500, kPatienceIfLate = 5;
// The price of an undone task in a build without lateness. A higher one leaves pieces out instead.
constexpr Cost kUndoneWhileBuilding = 5000;
// A unit that is out counts for more than all tasks, when the progress of a build is judged.
constexpr int64_t kPieceFirst = 1 << 20;
// Hotter accepts more steps that only add moves, while there is no plan yet.
constexpr double kBuildingTemperature = 250;
// The steps for each unit in a stage of the first round, and in the longest.
constexpr int kFirstStage = 30, kLongestStage = 8000;
// The steps for each optional task that is to be fitted in, and the most work for all of them.
constexpr int kOptionalSteps = 200, kOptionalWork = 3000000;

// Whether one score is better than another, optional tasks aside.
bool is_better(const Score& one, const Score& other) {
  return std::lexicographical_compare(one.begin(), one.begin() + kOptionalUndone, other.begin(),
                                      other.begin() + kOptionalUndone);
}

}  // namespace

Search::Search(const Problem& problem, const Numbers& slot_of, uint64_t seed)
    : problem_(problem),
      random_(seed),
      first_matching_(problem, slot_of),
      draft_(problem, first_matching_),
      stepper_(problem, draft_, random_) {}

bool Search::run(int64_t work, const Score& bound) {
  bool has_improved = false;
  int64_t last = work_ + stepper_.work() + work;
  while (work_ + stepper_.work() < last && (!best_ || is_better(bound, best_->score))) {
    ++steps_;
    if (is_building_) {
      build();
    } else {
      anneal(bound);
    }
    if (!draft_.is_plan()) continue;
    if (is_building_) {
      is_building_ = false;
      std::fill(stepper_.not_before.begin(), stepper_.not_before.end(), 0);
    }
    if (best_ && !is_better(draft_.score(), best_->score)) continue;
    bool is_first = !best_;
    best_ = draft_.snapshot();
    has_improved = true;
    if (is_first) break;
  }
  return has_improved;
}

std::optional<Score> Search::score() const {
  return best_ ? std::optional(best_->score) : std::nullopt;
}

// Returns the prices of a stage, without those of keys that the problem does not have.
Prices Search::prices_for(Key key) const {
  Prices prices = kStages[key].prices;
  if (!problem_.allow_late) prices[kLateTrains] = prices[kLateMinutes] = prices[kUndone] = 0;
  if (!problem_.keeps_guide) prices[kChanges] = 0;
  return prices;
}

// Takes one step towards a first plan.
void Search::build() {
  if (untried_.empty() && steps_ > patience_) begin_building();
  if (!untried_.empty()) {
    stepper_.insert(untried_.back());
    untried_.pop_back();
  } else {
    stepper_.step(static_cast<Cost>(-kBuildingTemperature * std::log(random_.fraction())));
  }
  int64_t missing = draft_.units_out() * kPieceFirst;
  if (!missing && !problem_.allow_late) missing = draft_.score()[kUndone];
  if (missing < fewest_out_ || !untried_.empty()) {
    fewest_out_ = missing;
    int patience = draft_.units_out() ? kPatience * builds_ : kPatienceForTasks;
    if (problem_.allow_late) patience = kPatienceIfLate * builds_;
    patience_ = steps_ + int64_t(patience) * count(problem_.units);
  }
}

// Takes all pieces out, and lists them to be routed: by arrival, and each with the others of its
// sink. The first build follows the guide, if there is one.
void Search::begin_building() {
  bool is_guided = problem_.has_guide && (!builds_ || (problem_.keeps_guide && builds_ % 3 == 0));
  Matching matching = is_guided ? first_matching_ : draft_.matching();
  if (is_guided) {
    matching.split_as_the_guide();
  } else {
    matching.simplify(random_);
    work_ += 3000 * count(problem_.units);
  }
  draft_.restore({matching, {}, {}});
  Prices prices = prices_for(problem_.allow_late ? kLateTrains : kChanges);
  for (int train = 0; train < problem_.trains(); ++train) {
    stepper_.not_before[train] = is_guided ? problem_.train(train).old_time : 0;
  }
  if (is_guided) {
    prices = prices_for(kChanges);
    prices[kChanges] = kStages[kChanges].prices[kChanges];
  }
  // Every third build keeps to the timetable, in case the shifts or the overtime are short.
  if (!is_guided && problem_.allow_late && (builds_ - problem_.has_guide) % 3) {
    put_trains_off();
  }
  if (!problem_.allow_late && !is_guided) prices[kUndone] = kUndoneWhileBuilding;
  stepper_.aim_at(kLateTrains, prices);
  Numbers order;
  for (int unit = 0; unit < count(problem_.units); ++unit) {
    if (matching.begins_piece(unit)) order.push_back(unit);
  }
  auto comes = [&](int head) {
    int source = problem_.units[head].source;
    return std::max(problem_.sources[source].time, stepper_.not_before[source]);
  };
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return comes(a) < comes(b); });
  std::vector<char> is_listed(problem_.units.size());
  auto list = [&](int head) {
    if (!is_listed[head]) untried_.push_back(head);
    is_listed[head] = true;
  };
  for (int head : order) {
    if (problem_.sources[problem_.units[head].source].side == kNone) list(head);
  }
  for (int head : order) {
    list(head);
    matching.for_heads_in(problem_.train_of_sink(matching.sink_of(head)), list);
  }
  std::reverse(untried_.begin(), untried_.end());
  fewest_out_ = kPriceless;
  ++builds_;
}

// Gives the trains times that are far apart, in an order that keeps the site as empty as it can be.
// Next is always the departure that lacks the fewest arrivals, and those come just before it.
void Search::put_trains_off() {
  const Matching& matching = draft_.matching();
  Numbers order;
  std::vector<char> is_listed(problem_.trains());
  auto list = [&](int train) {
    if (!is_listed[train] && problem_.train(train).side != kNone) order.push_back(train);
    is_listed[train] = true;
  };
  auto lacks = [&](int train) {
    int arrivals = 0;
    matching.for_heads_in(train, [&](int head) {
      int source = problem_.units[head].source;
      arrivals += !is_listed[source] && problem_.sources[source].side != kNone;
    });
    return std::pair(arrivals - matching.pieces_in(train), problem_.train(train).time);
  };
  for (;;) {
    int next = kNone;
    for (int train = count(problem_.sources); train < problem_.trains(); ++train) {
      if (is_listed[train] || problem_.train(train).side == kNone) continue;
      if (next == kNone || lacks(train) < lacks(next)) next = train;
    }
    if (next == kNone) break;
    matching.for_heads_in(next, [&](int head) { list(problem_.units[head].source); });
    list(next);
  }
  for (int source = 0; source < count(problem_.sources); ++source) list(source);
  // Each piece gets time for a few moves, and more at each new build, if the night is long enough.
  Consist slowest;
  for (const Unit& unit : problem_.units) slowest.add(unit);
  int64_t gap =
      (builds_ + 1) * (problem_.usual_leg + slowest.reverse) + slowest.split + slowest.couple;
  gap = std::min<int64_t>(gap, (problem_.horizon - problem_.start) / (3 * matching.pieces()));
  int64_t time = problem_.start;
  for (int train : order) {
    int64_t pause = gap * matching.pieces_in(train);
    bool departs = train >= count(problem_.sources);
    time = std::max<int64_t>(time + departs * pause, problem_.train(train).time);
    stepper_.not_before[train] = static_cast<int>(std::min<int64_t>(time, problem_.horizon));
    time += departs ? gap / 2 : pause;
  }
}

// Takes one step of the present stage, which cools as it goes.
void Search::anneal(const Score& bound) {
  if (steps_ >= stage_end_) begin_stage(bound);
  const Stage& stage = kStages[key_];
  double progress = double(steps_ - stage_begin_) / double(stage_end_ - stage_begin_);
  double temperature = stage.hottest * std::pow(stage.coldest / stage.hottest, progress);
  stepper_.step(static_cast<Cost>(-temperature * std::log(random_.fraction())));
}

// Goes on to the next key that may still improve, from the best plan if the draft is worse in the
// keys before it.
void Search::begin_stage(const Score& bound) {
  const Score& best = best_->score;
  auto is_settled = [&] {
    bool is_bounded = std::equal(best.begin(), best.begin() + key_, bound.begin());
    return key_ < kMoves && best[key_] <= (is_bounded ? bound[key_] : 0);
  };
  do {
    if (++key_ > kMoves) {
      key_ = 0;
      ++rounds_;
    }
  } while (is_settled());
  const Score& now = draft_.score();
  if (!draft_.is_plan() || !std::equal(best.begin(), best.begin() + key_, now.begin())) {
    draft_.restore(*best_);
  }
  stepper_.aim_at(Key(key_), prices_for(Key(key_)));
  int64_t steps = std::min<int64_t>(int64_t(kFirstStage) << std::min(rounds_, 20), kLongestStage);
  // The keys after the first open one matter less, and change again whenever that one improves.
  if (!std::equal(best.begin(), best.begin() + key_, bound.begin()) && key_ > kLateMinutes) {
    steps /= 4;
  }
  stage_begin_ = steps_;
  stage_end_ = steps_ + steps * count(problem_.units);
}

// The optional tasks are fitted into a copy, so that they are never in the search's way.
Snapshot Search::finished_plan() {
  assert(best_);
  Snapshot finished = *best_;
  if (!finished.score[kOptionalUndone]) return finished;
  Draft draft(problem_, finished.matching);
  draft.restore(finished);
  Stepper stepper(problem_, draft, random_);
  stepper.aim_at(kOptionalUndone, prices_for(kOptionalUndone));
  for (int64_t left = kOptionalSteps * finished.score[kOptionalUndone];
       left-- && finished.score[kOptionalUndone] && stepper.work() < kOptionalWork;) {
    stepper.step(0);
    if (draft.is_plan() && draft.score() < finished.score) finished = draft.snapshot();
  }
  return finished;
}

}  // namespace sidings
