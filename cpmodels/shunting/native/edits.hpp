// Random edits of a draft: the neighbourhood of the annealer.
#pragma once

#include <vector>

#include "draft.hpp"
#include "random.hpp"

namespace sidings {

class Editor {
 public:
  Editor(Draft& draft, Random& random);

  // A random draft with a sound matching; nothing if some departure cannot be served.
  std::optional<Choices> random_start();

  // Begins an edit near a train, leaving its units lifted. False if it came to nothing.
  bool propose(int train);

  // Drops a lifted unit, with whatever moves it now needs.
  void land(int u);

  int hop_chance = 50;  // how often, in percent, a unit that needs a move is given one

 private:
  enum class Wish : uint8_t { kKeep, kRetime, kDetour, kDirect };

  bool relocate(int train);
  bool exchange_tracks(int u);
  bool rematch(int u);
  bool reroute(int u);
  bool toggle_parking(int u);

  bool send(int train, int track);
  bool exchange(int source, int target);  // sends `going_` one way and `coming_` the other
  void gather(int train, std::vector<int>& group);
  bool can_serve(int u, int slot) const;
  bool can_swap(int u, int v) const;
  int partner_on(int track, int u, int key);
  int key_of(int train) const;

  std::pair<int, int> chances_for(int u) const;
  bool hops_hold(int u, int first, int last) const;
  void draw_hops(int u, Itinerary& way, int first, int last, int detours);
  bool draw_hop(int u, Hop& hop, int source, int first, int last);

  Draft& draft_;
  const Problem& problem_;
  Random& random_;
  std::vector<std::vector<int>> of_type_;  // units, in order of arrival
  std::vector<int> type_rank_, first_chances_, last_chances_;
  std::vector<Wish> wishes_;
  std::vector<int> going_, coming_;
  std::vector<uint64_t> seen_;
  uint64_t visit_ = 0;
  int most_hops_, depths_ = 0;
};

}  // namespace sidings
