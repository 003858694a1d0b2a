// A Lagrangian bound on moves: each track plans for itself, and prices make the tracks agree.
//
// Alone, a track may take or pass any train that fits its lineup (lineups.hpp), and between trains
// it may give units away and take others in. What ties the tracks together is dropped: that exactly
// one track takes each train, and that in each gap as many units of a type are taken in as are
// given away. Instead, a track earns a price for each train, and trades units at a price for each
// gap and type. Every unit given away also costs its part of a move.
//
// A track's own rules stay whole: it holds no barred type, takes no train that is given another
// track, gives all its units away in a gap in which it is closed, and is empty at a train while it
// is closed. Closures after the last train are left out.
//
// Why the bound holds: in a real plan that parks every unit, the trades cancel and each train's
// price is earned once. So the sum of the trains' prices, plus each track's least cost, is at most
// the plan's moves, whatever the prices are. The same sum from any moment on, with the lineups that
// the tracks then have, bounds the moves still to come.
//
// Good prices are found by iterative scaling. Each plan of a track gets the weight exp(-cost / T),
// for a temperature T, and each price in turn is set so that its rule holds on average. As T falls,
// the bound nears that of the linear programme with a column for each plan of a track, which Haahr
// and Lusby (2017, section 4.2) use for a fixed matching and no moves. The rest is our own.
#pragma once

#include <atomic>
#include <map>
#include <utility>
#include <vector>

#include "lineups.hpp"
#include "problem.hpp"
#include "yard.hpp"

namespace sidings {

// The lineups of all tracks, numbered in one row, so that a value for each makes one flat layer.
struct YardLineups {
  // Returns the size of a layer, or 0 if that is above `most`.
  static int layer_size(const Problem& problem, int most);

  explicit YardLineups(const Problem& problem);

  // Returns the place in a layer of the lineup that a track has in a yard.
  int place(const Yard& yard, int track) const;

  const Problem& problem;
  std::vector<Lineups> tracks;
  std::vector<int> starts;  // Where each track begins in a layer, and where the last one ends.
};

// What the tracks' lineups are worth in the gaps before some consecutive events. A value counts
// moves, and means something only as a sum over all tracks.
struct Outlook {
  struct Worth {
    // The sum is a lower bound on the moves still to come, for plans that park every unit.
    double least;
    // Here all futures are weighed in, so a lineup that leaves many good choices counts as better.
    // It is no bound, and only differences within one gap have a meaning.
    double expected;
  };

  bool covers(int gap) const { return first <= gap && gap <= last; }
  // Returns the worth of a lineup. `has_reopened` says that its track's closures in this gap are
  // over.
  const Worth& at(int gap, int place, bool has_reopened) const {
    return has_reopened ? reopened.at(gap)[place] : worths[(gap - first) * layer + place];
  }

  int first = 0, last = kNone;
  size_t layer = 0;
  std::vector<Worth> worths;
  std::map<int, std::vector<Worth>> reopened;  // For the gaps in which some track is closed.
};

// The prices of a problem, and the work of improving them. The events are handled in chunks, and
// only the layers between chunks are kept, so a long horizon needs little memory.
class Prices {
 public:
  // The problem must have a `YardLineups::layer_size`. If a standing unit has no track, the lineups
  // at the start are free, with the right number of units of each type on average.
  Prices(const Problem& problem, double temperature, const std::atomic<bool>& stop);

  // Sets prices until about `work` is done (see `take_work`), or a sweep over all events is
  // complete. Returns whether it is.
  bool advance(int64_t work);
  // Lowers the temperature, and moves each price on in the way that it has been going.
  void cool(double temperature);
  // Returns a lower bound on the moves of a plan that parks every unit; 0 if it was stopped.
  int settle();
  // Returns an outlook that covers a gap. The prices must not have changed since `settle`.
  Outlook outlook(int gap);
  // Returns the work since the last call: the lineups, for each pass through an event.
  int64_t take_work() { return std::exchange(passes_, 0) * static_cast<int64_t>(layer_); }
  // Returns the least whole number of moves that a sum of `Worth::least` allows.
  static int whole(double least);

  // Whether a track is closed at some time in a gap, so that the units on it must be moved away.
  bool must_clear(int track, int gap) const {
    if (cleared_.empty() || gap == count(problem_.events)) return false;
    return std::count(cleared_[gap].begin(), cleared_[gap].end(), track) > 0;
  }

  const YardLineups lineups;

 private:
  struct Tariff {
    std::vector<double> trains;  // By event.
    std::vector<double> trades;  // By gap and type.
    std::vector<double> start;   // By type: what a free lineup pays for a unit.
  };
  using Layer = std::vector<double>;
  using TracksByEvent = std::vector<std::vector<int>>;

  bool do_next_chunk();
  int first_of(int chunk) const;
  double* layer(int e, int stage);
  void list_closures();
  void keep_empty(const TracksByEvent& tracks, int e, double* values, double otherwise) const;
  void look_back(int chunk);
  void look_back_over_gap(int gap, const double* after, double* midway, double* before,
                          bool heeds_closures);
  void set_start_prices();
  void set_trade_prices(int gap);
  void set_train_price(int e);
  void pass_gap(int gap, const double* from, double* given, double* taken);
  void weigh_trades(int gap);
  void normalise(double* values) const;
  double stepped(double price, double step) const;
  Tariff projected(double temperature) const;
  void least_before_train(int e, const Tariff& tariff, Layer& least);
  void least_before_gap(int gap, const Tariff& tariff, Layer& least, bool heeds_closures) const;
  void write_worths(const Layer& least, const double* weights, Outlook::Worth* worths) const;
  double bound_of(const Tariff& tariff, std::vector<Layer>& between_chunks);

  const Problem& problem_;
  const std::atomic<bool>& stop_;
  const int types_, chunks_;
  const size_t layer_;
  const double move_cost_;         // Of one unit.
  std::vector<int> start_places_;  // By track; empty if the lineups at the start are free.
  std::vector<int> start_counts_;  // By type: the standing units.
  // The tracks that are closed at some time in the gap before an event, and those that are still
  // closed at the event. Both are empty if no track closes.
  TracksByEvent cleared_, closed_;

  // The prices now and at the last temperature, and those that gave the bound.
  Tariff tariff_, earlier_, settled_;
  double temperature_, earlier_temperature_;
  int64_t passes_ = 0;
  int next_chunk_;                       // Negative on the way back.
  std::vector<double> giving_, taking_;  // By type: the weights of the trades in one gap.
  // For each event of a chunk, three layers with the weight of all futures from a lineup: before
  // its gap, after units have been given away, and before its train. Each track has a scale of its
  // own.
  std::vector<double> backward_;
  // The weight of all pasts that lead to a lineup, and the same at the two later stages of a gap.
  Layer forward_, given_, taken_;
  Layer least_at_end_;  // What it costs to end with each lineup.
  // Before each chunk and after the last: the weight of all futures, and their least cost.
  std::vector<Layer> futures_, least_;
};

}  // namespace sidings
