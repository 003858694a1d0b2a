// Random edits of a draft: the neighbourhood of the annealer.
//
// An edit first changes tracks or slots (`propose`), and then gives each unit that it lifted the
// moves that it now needs (`land`). Some rules have no penalty, because no edit breaks them: a unit
// only gets a slot that it may fill, leaves before it comes back, makes no more moves than it may,
// moves only after it is split and in time to be coupled, stays where the scenario puts it at the
// start, and enters no track in `closed`.
#pragma once

#include <vector>

#include "draft.hpp"
#include "random.hpp"

namespace sidings {

// Makes the edits of one draft.
class Editor {
 public:
  Editor(Draft& draft, Random& random);

  // Returns random places and a legal unit for every slot, without moves. Returns nothing if it
  // finds no unit or track for some train.
  std::optional<Choices> random_start();

  // Begins an edit near a train, and leaves its units lifted. Returns false if the edit came to
  // nothing and must be undone.
  bool propose(int train);

  // Drops a lifted unit, with whatever moves it now needs.
  void land(int u);

  // Gives a train a place on a track, and lifts its units. Returns false if it cannot go there.
  bool send(int train, int track);

  // Whether two units may fill each other's slots.
  bool can_swap(int u, int v) const;

  // By track: whether no arrival and no move may enter it. Set this before `random_start`.
  std::vector<bool> closed;

  // How often, in percent, a unit that needs a move is given one. The annealer lowers it when it
  // looks for a plan without moves.
  int hop_chance = 50;

 private:
  // What `land` does with a unit's moves: keep them if they still fit, draw as many anew, draw more
  // than it needs, or draw the fewest.
  enum class Rerouting : uint8_t { kKeep, kRetime, kDetour, kDirect };

  bool relocate(int train);
  bool exchange_tracks(int u);
  bool rematch(int u);
  bool reroute(int u);
  bool toggle_parking(int u);

  bool exchange(int source, int target);
  void gather(int train, std::vector<int>& group);
  bool may_go(const Event& train, int track) const;
  int take_for(int slot, std::vector<int>& line) const;
  bool can_serve(int u, int slot) const;
  int partner_on(int track, int u, int key);
  int key_of(int train) const;

  std::pair<int, int> chances_for(int u) const;
  bool hops_hold(int u, int first, int last) const;
  void draw_hops(int u, Itinerary& way, int first, int last, int hops);
  bool draw_hop(int u, Hop& hop, int source, int first, int last);

  Draft& draft_;
  const Problem& problem_;
  Random& random_;
  std::vector<std::vector<int>> of_type_;  // By type: its units, in order of arrival.
  std::vector<int> type_rank_;             // By unit: its place in `of_type_`.
  std::vector<int> first_chances_;         // By unit: the first chance after it is split.
  std::vector<int> last_chances_;      // By departure: the last chance that leaves time to couple.
  std::vector<Rerouting> reroutings_;  // By unit.
  std::vector<int> going_, coming_;    // The two sides of an exchange: trains, or else units.
  std::vector<uint64_t> seen_;         // By train: the last `visit_` in which it was gathered.
  uint64_t visit_ = 0;
  int most_hops_;
  bool has_returns_ = false;  // Whether any unit comes back.
  int depths_ = 0;            // The depths of standing units are below this.
};

}  // namespace sidings
