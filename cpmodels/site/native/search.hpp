// The search for a site: it builds a first plan, and then anneals it. It proves nothing.
//
// Building routes one piece after another, and then takes steps of ruin and recreate (stepper.hpp)
// until no piece is out. Even without lateness, tasks may be left undone meanwhile, at a price. If
// building stalls, it begins again. Where trains may be late, it then puts them off so that only a
// few are at the site at a time, which is easy to plan however crowded the timetable is.
//
// Annealing goes in rounds that get longer. A round has a stage for each key of the objective that
// is above its bound, with prices and temperatures to suit that key. Ruin and recreate and
// simulated annealing are standard schemes, and their use here follows no paper.
#pragma once

#include <optional>

#include "stepper.hpp"

namespace sidings {

// One search. The problem must outlive it, and have at least one unit.
class Search {
 public:
  // `slot_of` is a legal matching to begin with: each unit's slot, or kNone.
  Search(const Problem& problem, const Numbers& slot_of, uint64_t seed);

  // Searches until about `work` is done, and returns whether the best plan has changed. It stops
  // early at its first plan, and at one that meets `bound`, a score that no plan can beat.
  bool run(int64_t work, const Score& bound);
  // Returns the best plan, with as many optional tasks fitted in as a short search can. There must
  // be a plan.
  Snapshot finished_plan();
  // Returns the score of the best plan, if there is one.
  std::optional<Score> score() const;

 private:
  void build();
  void begin_building();
  void put_trains_off();
  void anneal(const Score& bound);
  void begin_stage(const Score& bound);
  Prices prices_for(Key key) const;

  const Problem& problem_;
  Random random_;
  const Matching first_matching_;
  Draft draft_;
  Stepper stepper_;
  std::optional<Snapshot> best_;
  int64_t steps_ = 0, work_ = 0;

  // While it builds.
  bool is_building_ = true;
  int builds_ = 0;

  Numbers untried_;         // The heads that are still to be routed once, the last first.
  int64_t fewest_out_ = 0;  // The least that has been missing in this build, of units and tasks.
  int64_t patience_ = 0;    // The step at which it begins again, unless fewer are out before.

  // While it anneals.
  int key_ = kKeys;  // That the stage is about.
  int rounds_ = 0;
  int64_t stage_begin_ = 0, stage_end_ = 0;  // In steps.
};

}  // namespace sidings
