// A plan that may break rules, with a penalty that is kept up to date as it is edited.
//
// An edit lifts some units, changes their trains' places and their itineraries, drops them again
// and calls `finish`. It is then kept or undone. Only what the lifted units touch is judged again.
//
// A draft without penalty is a valid plan, because every rule is held in one of three places.
// Occupancy penalises blocked units and full tracks. This class penalises faults of a whole train
// or a whole move, and a unit on a track where it may not be. And the editor (edits.hpp) never
// gives a unit a slot that it may not fill, too many moves, or a move at a time when it cannot be
// made.
#pragma once

#include <optional>
#include <vector>

#include "occupancy.hpp"
#include "problem.hpp"
#include "timeline.hpp"

namespace sidings {

// The most moves that the annealer gives one unit. More can express rarer plans, but make every
// itinerary larger to copy.
constexpr int kMostHops = 3;
// The difference in depth between standing units whose places are given. More leaves room for more
// units between them, and makes a useful change of depth rarer.
constexpr int kStandingSpacing = 64;

// Where a train goes. Each standing unit counts as a train of its own, after the real ones.
struct Place {
  int track = kNone, end = 0;
  // Orders the standing units of a track: larger is further from the A end.
  int depth = 0;
};

// One unit's part in a move. The hops on one chance form a block, which `rank` orders, outermost
// first.
struct Hop {
  int chance, target, end, rank;
};

// What one unit does: the slot that it fills (or kNone), and its moves in order of time.
struct Itinerary {
  int slot = kNone;
  bool unparked = false;
  int hop_count = 0;
  std::array<Hop, kMostHops> hops{};
};

// All decisions of a draft: a place for each train, and an itinerary for each unit.
struct Choices {
  std::vector<Place> places;
  std::vector<Itinerary> itineraries;
};

// Choices together with their score and penalty. It is empty until the first `load`.
class Draft {
 public:
  // Moves can begin at `wanted_times`, which must be in order, wherever the rules allow that.
  explicit Draft(const Problem& problem, const std::vector<int>& wanted_times = {});

  // Replaces all choices.
  void load(const Choices& choices);
  // Returns the choices that come nearest to a schedule. With `keeps_times`, a move stays at its
  // time if there is a chance then.
  Choices choices_for(const Schedule& schedule, bool keeps_times = false) const;
  // Returns the draft as a plan. It must have no penalty.
  Schedule schedule() const;

  // Returns the penalty for all broken rules. During an edit, it leaves out what `finish` adds.
  int penalty() const { return occupancy.penalty() + penalty_; }
  // Returns the objective, whether or not rules are broken.
  const Score& score() const { return score_; }
  // Returns all decisions, for a later `load`.
  const Choices& choices() const { return choices_; }

  // Returns where a train goes.
  const Place& place(int train) const { return choices_.places[train]; }
  // Returns what a unit does.
  const Itinerary& itinerary(int u) const { return choices_.itineraries[u]; }
  // Returns the unit in a slot.
  int served_by(int slot) const { return served_by_[slot]; }
  // Returns the train with which a unit enters the yard.
  int entry(int u) const { return entries_[u]; }
  // Returns the event with which a unit departs, or kNone.
  int exit(int u) const {
    const int slot = itinerary(u).slot;
    return slot == kNone ? kNone : problem.slots[slot].departure;
  }
  // Returns the track on which a unit stands after all its moves.
  int last_track(int u) const {
    const Itinerary& way = itinerary(u);
    return way.hop_count ? way.hops[way.hop_count - 1].target : place(entry(u)).track;
  }
  // Returns the units that move on a chance.
  const std::vector<int>& movers(int chance) const { return moves_[chance].units; }
  // Whether a unit is unparked or moves, and so adds to the first two keys of the score.
  bool is_costly(int u) const { return itinerary(u).unparked || itinerary(u).hop_count; }
  // Whether a unit takes part in any broken rule.
  bool in_conflict(int u) const;
  // Returns a unit's hop on a chance, which it must have, and the track that it leaves then.
  std::pair<Hop, int> hop_and_source(int u, int chance) const;

  // Calls `visit` with each unit of a train.
  template <typename Visit>
  void for_units_of(int train, Visit visit) const {
    if (train >= count(problem.events)) return visit(standing_[train - count(problem.events)]);
    const Event& event = problem.events[train];
    for (int member : event.members) visit(event.departs ? served_by_[member] : member);
  }

  // Changes a train's place, and lifts its units.
  void set_place(int train, Place place);
  // Lets two units exchange their slots, and lifts both.
  void swap_slots(int u, int v);
  // Takes a unit off the tracks for this edit, and returns its itinerary to be changed.
  Itinerary& lift(int u);
  // Puts a lifted unit on the tracks as its itinerary says.
  void drop(int u);
  // Takes back a drop within the same edit.
  void retract(int u);
  // Judges the trains and moves that the edit has touched.
  void finish();
  // Ends an edit and keeps it. All units must have been dropped, and `finish` called.
  void keep();
  // Ends an edit and restores the draft as it was before.
  void undo();
  // Returns the units that this edit has lifted.
  const std::vector<int>& lifted() const { return lifted_; }

  const Problem& problem;
  const Timeline timeline;
  Occupancy occupancy;

 private:
  // What one unit adds to the draft, so that exactly this can be taken out again.
  struct Footprint {
    bool lifted = false;  // Whether the current edit has touched it.
    bool down = false;    // Whether its stays are in the occupancy.
    int stay_count = 0, penalty = 0, cost = 0;
    std::array<Stay, kMostHops + 1> stays{};
    Itinerary before;  // As it was before the current edit.
  };
  // The move on one chance. There is none if it has no units.
  struct Block {
    std::vector<int> units;
    std::vector<Stay> passes;  // The room that its route takes on other tracks.
    int penalty = 0;
    bool stale = false;  // Whether it waits to be judged again.
  };

  void mark_train(int train);
  void mark_block(int chance);
  void tally(int u, int sign);
  int trespasses(int u) const;
  int train_penalty(int e) const;
  void judge_block(int chance);
  void pass_through(const Route& route, int chance, int length);
  void clear_passes(Block& block);

  Choices choices_;
  Score score_{};
  int penalty_ = 0;
  // False if the editor alone keeps all rules about whole trains, so that judging them is skipped.
  bool trains_can_fail_;
  const bool units_can_trespass_;         // False if every track is open to all at any time.
  std::vector<int> entries_, positions_;  // By unit: its first train, and its place in that.
  std::vector<int> standing_;             // The units that do not arrive.
  std::vector<int> served_by_;            // By slot.
  std::vector<int> train_penalties_;      // By event.
  std::vector<Footprint> footprints_;
  std::vector<Block> moves_;  // By chance.
  std::vector<int> lifted_, stale_trains_, stale_blocks_;
  std::vector<std::pair<int, Place>> old_places_;  // Trains and their places before this edit.
};

}  // namespace sidings
