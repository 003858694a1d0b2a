// Simulated annealing over a rota. Units exchange the rest of their work, ride on other trips and
// change their types, and visits come and go.
//
// No move adds a fault or overfills a depot. The limits of maintenance, of stabling and of the
// fleet may be exceeded at a price. Only a rota that keeps every rule is remembered.
#pragma once

#include <set>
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

// The types that have overdue units, and the stations that are too full at night.
using Troubles = std::pair<std::set<int>, std::set<int>>;

class Search {
 public:
  // Begins with `ways`, whose visits must keep to the hours and capacities of the depots, and take
  // in a night if they are for one.
  Search(Timetable timetable, const std::vector<Way>& ways, uint64_t seed);

  // Tries so many moves, and returns whether the best rota has improved.
  bool anneal(int moves, const Prices& prices);
  // Returns whether the present rota keeps every rule.
  bool is_valid() const { return !total_.penalty && !wear_ && !rota_.excess(); }
  // Returns which limits the present rota exceeds.
  Troubles troubles();
  // Returns the best valid rota, without the visits that it can do without at no cost.
  std::vector<Way> best() const;

 private:
  // Seats in the order of a time, which lies within one period if there is one.
  using Timed = std::vector<std::pair<Long, int>>;

  // The annealing, in rota_search.cpp.
  void survey();
  void assign(int seat, const Way& way);
  void flip();
  Long changed_wear();
  Score rescore();
  template <typename Move>
  bool decide(const Prices& prices, Move move);
  bool remember();

  // The moves that change ways and visits, in rota_moves.cpp.
  int pick_seat();
  int pick_between(const Timed& list, Long since, Long until);
  int pick_partner(int seat);
  int pick_place();
  Long pick_start(int seat, int next, int place);
  Long leaves(int seat) const;
  int sibling(int seat, int nth) const;
  bool change(int seat, int next, int place, Long wish);
  void lead(int seat, int next, const Way& visit);
  bool visit(int seat, int place);
  bool move_visit(int seat);
  bool exchange(int one, int other, bool keeps_visits);
  void exchange_later(int one, int other);
  bool exchange_starts();
  bool exchange_work(int seat);
  bool propose();

  // The moves that change trains, in rota_trains.cpp.
  int vacant_seat(const Call& trip);
  bool board(int seat);
  bool alight(int seat);
  bool pass_types_on();
  bool retype(int seat);
  void reseat(const Lineup& seats, const Lineup& units);
  bool swap_seats(int seat);
  void line_up(const Call& trip);
  void line_up_changed();

  Rota rota_;
  Random random_;
  // The seats whose ways can change, those that take part in breaking a rule, those with an empty
  // run or a visit, and those in trains of several units.
  std::vector<int> movable_, troubled_, costly_, coupled_;
  std::vector<int> starts_, ends_;
  Timed by_arrival_;
  // For each station and last for all together: the movable seats by arrival, and the first seats
  // of the trips that have several by departure.
  std::vector<Timed> arrivals_, departures_;
  std::vector<Score> scores_;
  Score total_;
  Long wear_ = 0;
  // The seats that the present move has changed, each with the way that it does not have now.
  std::vector<std::pair<int, Way>> changes_;
  std::vector<std::pair<int, Score>> rescored_;
  std::vector<Way> best_;
  std::tuple<int, double, int> best_rank_;
};

// The time at which a unit leaves for the open end of its day.
constexpr Long kOpenEnd = Long{1} << 40;

}  // namespace sidings::rota
