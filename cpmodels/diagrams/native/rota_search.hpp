// Simulated annealing over a rota. Units exchange the rest of their work, and visits come and go.
//
// No move adds a fault or overfills a depot. The limits of maintenance and of the fleet may be
// exceeded at a price. Only a rota that keeps every rule is remembered.
#pragma once

#include <tuple>

#include "random.hpp"
#include "rota.hpp"

namespace sidings::rota {

// What steers a slice of the search. All but `most_units` are costs.
struct Prices {
  double temperature, penalty, unit, fuss;
  // No move raises the units beyond this.
  int most_units;
};

class Search {
 public:
  // Begins with `ways`, whose visits must keep to the types, hours and capacities of the depots.
  Search(Timetable timetable, const std::vector<Way>& ways, uint64_t seed);

  // Tries so many moves, and returns whether the best rota has improved.
  bool anneal(int moves, const Prices& prices);
  // Returns whether the present rota keeps every rule.
  bool is_valid() const { return !total_.penalty && !wear_ && !rota_.excess(); }
  const std::vector<Way>& best() const { return best_; }

 private:
  using Arrivals = std::vector<std::pair<Long, int>>;

  void find_trouble();
  int pick_seat();
  int pick_partner(int seat);
  int sibling(int seat, int nth) const;
  Long pick_start(int seat, int next, int depot);
  bool change(int seat, int next, int depot, Long wish);
  bool visit(int seat, int depot);
  bool exchange(int one, int other, bool keeps_visits);
  void exchange_later(int one, int other);
  bool propose();
  void flip();
  Long changed_wear();
  bool decide(const Prices& prices);
  bool remember();

  Rota rota_;
  Random random_;
  // The seats whose ways can change, those that take part in breaking a rule, and those with an
  // empty run or a visit. Moves aim at the last two more often.
  std::vector<int> movable_, troubled_, costly_;
  // The movable seats in order of arrival, for each station and last for all together.
  std::vector<Arrivals> arrivals_;
  std::vector<Score> scores_;
  Score total_;
  Long wear_ = 0;
  // The seats that the present move has changed, each with the way that it does not have now.
  std::vector<std::pair<int, Way>> changes_;
  std::vector<std::pair<int, Score>> rescored_;
  std::vector<Way> best_;
  std::tuple<int, double, int> best_rank_;
};

}  // namespace sidings::rota
