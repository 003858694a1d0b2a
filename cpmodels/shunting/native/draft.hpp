// A plan that may break rules, with a penalty that is kept up to date as it is edited.
//
// An edit lifts some units, changes their trains' places and their itineraries, and drops them
// again. It is then kept or undone. A draft without penalty is a valid plan.
#pragma once

#include <optional>
#include <vector>

#include "occupancy.hpp"
#include "problem.hpp"
#include "timeline.hpp"

namespace sidings {

constexpr int kMostHops = 3;
constexpr int kStandingSpacing = 64;

// Where a train goes. Each standing unit counts as a train of its own, after the real ones.
struct Place {
  int track = kNone, end = 0;
  int depth = 0;  // for a standing unit: larger is further from the A end
};

// One unit's part in a move. `rank` orders the units of a block, outermost first.
struct Hop {
  int chance, target, end, rank;
};

struct Itinerary {
  int slot = kNone;
  bool unparked = false;
  int hop_count = 0;
  std::array<Hop, kMostHops> hops{};
};

struct Choices {
  std::vector<Place> places;
  std::vector<Itinerary> itineraries;
};

class Draft {
 public:
  explicit Draft(const Problem& problem);

  void load(const Choices& choices);
  Choices choices_for(const Schedule& schedule) const;
  Schedule schedule() const;

  int penalty() const { return occupancy.penalty() + penalty_; }
  const Score& score() const { return score_; }
  const Choices& choices() const { return choices_; }

  const Place& place(int train) const { return choices_.places[train]; }
  const Itinerary& itinerary(int u) const { return choices_.itineraries[u]; }
  int served_by(int slot) const { return served_by_[slot]; }
  int entry(int u) const { return entries_[u]; }
  int exit(int u) const {
    const int slot = itinerary(u).slot;
    return slot == kNone ? kNone : problem.slots[slot].departure;
  }
  int last_track(int u) const {
    const Itinerary& way = itinerary(u);
    return way.hop_count ? way.hops[way.hop_count - 1].target : place(entry(u)).track;
  }
  const std::vector<int>& movers(int chance) const { return moves_[chance].units; }
  bool is_costly(int u) const { return itinerary(u).unparked || itinerary(u).hop_count; }
  bool in_conflict(int u) const;
  std::pair<Hop, int> hop_and_source(int u, int chance) const;

  template <typename Visit>
  void for_units_of(int train, Visit visit) const {
    if (train >= count(problem.events)) return visit(standing_[train - count(problem.events)]);
    const Event& event = problem.events[train];
    for (int member : event.members) visit(event.departs ? served_by_[member] : member);
  }

  void set_place(int train, Place place);
  void swap_slots(int u, int v);
  Itinerary& lift(int u);
  void drop(int u);
  void retract(int u);  // takes back a drop within the same edit
  void finish();
  void keep();
  void undo();
  const std::vector<int>& lifted() const { return lifted_; }

  const Problem& problem;
  const Timeline timeline;
  Occupancy occupancy;

 private:
  struct Footprint {
    bool lifted = false, down = false;
    int stay_count = 0, penalty = 0, cost = 0;
    std::array<Stay, kMostHops + 1> stays{};
    Itinerary before;
  };
  struct Block {
    std::vector<int> units;
    std::vector<Stay> passes;
    int penalty = 0;
    bool stale = false;
  };

  void mark_train(int train);
  void mark_block(int chance);
  void tally(int u, int sign);
  int train_penalty(int e) const;
  void judge_block(int chance);
  void pass_through(const Route& route, int chance, int length);
  void clear_passes(Block& block);

  Choices choices_;
  Score score_{};
  int penalty_ = 0;
  bool trains_can_fail_;
  std::vector<int> entries_, positions_, standing_, served_by_, train_penalties_;
  std::vector<Footprint> footprints_;
  std::vector<Block> moves_;
  std::vector<int> lifted_, stale_trains_, stale_blocks_;
  std::vector<std::pair<int, Place>> old_places_;
};

}  // namespace sidings
