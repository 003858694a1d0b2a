// The prices and their bound. prices.hpp has the idea, and why the bound holds.
#include "prices.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <utility>

namespace sidings {
namespace {

// Longer chunks have fewer layers between them to keep, but more within each.
constexpr int kEventsInAChunk = 64;
// No price goes beyond so many moves either way, which keeps all weights within a double's range.
// Higher prices could only raise bounds that are far above those of real yards.
constexpr double kHighestPrice = 4;
// Weights are kept above this, since arithmetic on smaller numbers is very slow.
constexpr double kLeastWeight = 1e-140;
// A price moves by so much of the step that would meet its rule exactly. Above 1 it overshoots,
// which carries news further in one sweep, but from 2 on the prices would swing for ever.
constexpr double kOvershoot = 1.5;
// The most that one step changes a price, in temperatures. More is quicker, but less steady.
constexpr double kLongestStep = 3;
// What a track is charged for ending with another lineup than its goal, or for holding units while
// it is closed. Any charge keeps the bound true, and this one is more than a track can earn.
constexpr double kMovesForABreach = 1000;
// Far more than the rounding errors of all the sums in a bound.
constexpr double kRoundingError = 1e-4;

double log_ratio(double one, double other) { return std::log((one + 1e-12) / (other + 1e-12)); }

// Lets a track shed units: each lineup passes its weight on to those with a unit less.
void shed(const Lineups& track, const double* weights, double* values) {
  for (auto link = track.links.rbegin(); link != track.links.rend(); ++link) {
    values[link->shorter] += weights[link->type] * values[link->longer];
  }
}

// Lets a track grow: each lineup passes its weight on to those with a unit more.
void grow(const Lineups& track, const double* weights, double* values) {
  for (const auto [shorter, longer, type] : track.links) {
    values[longer] += weights[type] * values[shorter];
  }
}

}  // namespace

int YardLineups::layer_size(const Problem& problem, int most) {
  if (problem.type_lengths.empty()) return 0;
  int64_t size = 0;
  for (int f = 0; f < count(problem.tracks) && size <= most; ++f) {
    size += Lineups::count_up_to(problem, f, most);
  }
  return size <= most ? static_cast<int>(size) : 0;
}

YardLineups::YardLineups(const Problem& real) : problem(real), starts{0} {
  for (int f = 0; f < count(problem.tracks); ++f) {
    starts.push_back(starts.back() + tracks.emplace_back(problem, f).size());
  }
}

int YardLineups::place(const Yard& yard, int f) const {
  int lineup = 0;
  for (int k = yard.starts[f]; k < yard.starts[f + 1]; ++k) {
    lineup = tracks[f].with(lineup, problem.units[yard.cells[k].unit].type, 1);
    assert(lineup != kNone);
  }
  return starts[f] + lineup;
}

Prices::Prices(const Problem& problem, double temperature, const std::atomic<bool>& stop)
    : lineups(problem),
      problem_(problem),
      stop_(stop),
      types_(count(problem.type_lengths)),
      chunks_(std::max(1, (count(problem.events) + kEventsInAChunk - 1) / kEventsInAChunk)),
      layer_(lineups.starts.back()),
      move_cost_(1.0 / problem.units_per_move),
      start_counts_(types_),
      tariff_{Layer(problem.events.size()), Layer(problem.events.size() * types_), Layer(types_)},
      earlier_(tariff_),
      temperature_(temperature),
      earlier_temperature_(temperature),
      next_chunk_(1 - chunks_),
      giving_(types_),
      taking_(types_),
      backward_(3 * first_of(1) * layer_),
      forward_(layer_),
      given_(layer_),
      taken_(layer_),
      least_at_end_(layer_),
      futures_(chunks_ + 1, Layer(layer_, 1.0)) {
  list_closures();
  // The only track that may take a train has to, and the highest price comes nearest to that.
  for (int e = 0; e < count(problem.events); ++e) {
    if (problem.events[e].track != kNone) tariff_.trains[e] = earlier_.trains[e] = kHighestPrice;
  }
  if (!problem.goal.empty()) {
    std::fill(futures_.back().begin(), futures_.back().end(), kLeastWeight);
    std::fill(least_at_end_.begin(), least_at_end_.end(), kMovesForABreach);
  }
  for (int f = 0; f < count(problem.goal); ++f) {
    int lineup = 0;
    for (int type : problem.goal[f]) lineup = lineups.tracks[f].with(lineup, type, 1);
    futures_.back()[lineups.starts[f] + lineup] = 1;
    least_at_end_[lineups.starts[f] + lineup] = 0;
  }
  bool is_given = true;
  for (const Unit& unit : problem.units) {
    start_counts_[unit.type] += unit.arrival == kNone;
    is_given &= unit.arrival != kNone || unit.start_track != kNone;
  }
  if (!is_given) return;
  const Yard yard = Rules(problem).start();
  for (int f = 0; f < count(problem.tracks); ++f) start_places_.push_back(lineups.place(yard, f));
}

void Prices::list_closures() {
  const std::vector<Event>& events = problem_.events;
  for (int f = 0; f < count(problem_.tracks); ++f) {
    const Track& track = problem_.tracks[f];
    if (track.closures.empty()) continue;
    cleared_.resize(events.size());
    closed_.resize(events.size());
    for (int e = 0; e < count(events); ++e) {
      const int opens = e ? events[e - 1].time : kLongAgo, time = events[e].time;
      if (track.closes_after(opens) < time) cleared_[e].push_back(f);
      if (track.closes_after(time) < time) closed_[e].push_back(f);
    }
  }
}

// On the tracks that are listed for an event, gives all lineups but the empty one another value.
void Prices::keep_empty(const TracksByEvent& tracks, int e, double* values,
                        double otherwise) const {
  if (tracks.empty()) return;
  for (int f : tracks[e]) {
    std::fill(values + lineups.starts[f] + 1, values + lineups.starts[f + 1], otherwise);
  }
}

int Prices::first_of(int chunk) const {
  return std::min(chunk * kEventsInAChunk, count(problem_.events));
}

double* Prices::layer(int e, int stage) {
  if (stage < 3) return &backward_[(e % kEventsInAChunk * 3 + stage) * layer_];
  // Stage 3, after the train, is the first stage of the next event.
  const int chunk = e / kEventsInAChunk;
  return e + 1 == first_of(chunk + 1) ? futures_[chunk + 1].data() : layer(e + 1, 0);
}

bool Prices::advance(int64_t work) {
  while (!do_next_chunk()) {
    if (passes_ * static_cast<int64_t>(layer_) >= work) return false;
  }
  return true;
}

// A sweep goes back through the chunks to weigh the futures, and then forward to set the prices.
// Returns whether this chunk was its last.
bool Prices::do_next_chunk() {
  if (problem_.events.empty()) return true;
  const int chunk = std::abs(next_chunk_);
  look_back(chunk);
  if (next_chunk_++ < 0) return false;
  if (chunk == 0 && start_places_.empty()) {
    set_start_prices();
  } else if (chunk == 0) {
    std::fill(forward_.begin(), forward_.end(), 0);
    for (int place : start_places_) forward_[place] = 1;
  }
  for (int e = first_of(chunk); e < first_of(chunk + 1); ++e) {
    if (problem_.gaps[e].room) {
      set_trade_prices(e);
    } else {
      keep_empty(cleared_, e, forward_.data(), 0);
    }
    keep_empty(closed_, e, forward_.data(), 0);
    set_train_price(e);
    passes_ += 2;
  }
  if (next_chunk_ < chunks_) return false;
  next_chunk_ = 1 - chunks_;
  return true;
}

// The best prices change nearly in proportion to the temperature, so a line through those of the
// last two temperatures is a good guess at those of any other, and of 0.
Prices::Tariff Prices::projected(double temperature) const {
  Tariff guess = tariff_;
  if (earlier_temperature_ == temperature_) return guess;
  const double reach = (temperature_ - temperature) / (earlier_temperature_ - temperature_);
  for (const auto part : {&Tariff::trains, &Tariff::trades, &Tariff::start}) {
    for (int k = 0; k < count(guess.*part); ++k) {
      double& price = (guess.*part)[k];
      price += reach * (price - (earlier_.*part)[k]);
      price = std::clamp(price, -kHighestPrice, kHighestPrice);
    }
  }
  return guess;
}

// The prices are moved only half way, since the guess also magnifies their errors.
void Prices::cool(double temperature) {
  earlier_ = std::exchange(tariff_, projected((temperature_ + temperature) / 2));
  earlier_temperature_ = std::exchange(temperature_, temperature);
}

// Returns a price after a step that is measured in temperatures.
double Prices::stepped(double price, double step) const {
  if (!std::isfinite(step)) return price;
  return std::clamp(price + temperature_ * std::clamp(step, -kLongestStep, kLongestStep),
                    -kHighestPrice, kHighestPrice);
}

// Scales each track's values so that the largest is 1.
void Prices::normalise(double* values) const {
  for (int f = 0; f < count(lineups.tracks); ++f) {
    double *begin = values + lineups.starts[f], *end = values + lineups.starts[f + 1];
    double largest = kLeastWeight;
    for (const double* value = begin; value < end; ++value) largest = std::max(largest, *value);
    const double scale = 1 / largest;
    for (double* value = begin; value < end; ++value) {
      // In this order, a value that has overflowed into no number at all is replaced too.
      *value = std::max(kLeastWeight, *value * scale);
    }
  }
}

// Giving a unit away earns the price, and taking one in pays it. Each bears half of the move.
void Prices::weigh_trades(int gap) {
  for (int type = 0; type < types_; ++type) {
    const double price = tariff_.trades[gap * types_ + type];
    giving_[type] = std::exp((price - move_cost_ / 2) / temperature_);
    taking_[type] = std::exp((-price - move_cost_ / 2) / temperature_);
  }
}

// Fills the backward layers, of a chunk, from its end to its start.
void Prices::look_back(int chunk) {
  for (int e = first_of(chunk + 1) - 1; e >= first_of(chunk); --e) {
    ++passes_;
    const double weight = std::exp(tariff_.trains[e] / temperature_);
    const bool departs = problem_.events[e].departs;
    double *after = layer(e, 3), *before = layer(e, 2);
    std::copy_n(after, layer_, before);
    for (int f = 0; f < count(lineups.tracks); ++f) {
      const int at = lineups.starts[f];
      for (const auto [without, with] : lineups.tracks[f].pairs(e)) {
        before[at + (departs ? with : without)] += weight * after[at + (departs ? without : with)];
      }
    }
    keep_empty(closed_, e, before, 0);
    normalise(before);
    look_back_over_gap(e, before, layer(e, 1), layer(e, 0), true);
  }
  std::copy_n(layer(0, 0), layer_, futures_[chunk].begin());
}

// From the weights after a gap, finds those once units have been given away, and those before it.
void Prices::look_back_over_gap(int gap, const double* after, double* midway, double* before,
                                bool heeds_closures) {
  if (!problem_.gaps[gap].room) {
    std::copy_n(after, layer_, before);
    if (heeds_closures) keep_empty(cleared_, gap, before, 0);
    return;
  }
  weigh_trades(gap);
  std::copy_n(after, layer_, midway);
  for (int f = 0; f < count(lineups.tracks); ++f) {
    shed(lineups.tracks[f], taking_.data(), midway + lineups.starts[f]);
  }
  std::copy_n(midway, layer_, before);
  if (heeds_closures) keep_empty(cleared_, gap, before, 0);
  for (int f = 0; f < count(lineups.tracks); ++f) {
    grow(lineups.tracks[f], giving_.data(), before + lineups.starts[f]);
  }
}

// Prices the units of the free lineups at the start, and begins the forward weights with them.
void Prices::set_start_prices() {
  constexpr int kRounds = 4;
  for (int round = 0; round <= kRounds; ++round) {
    for (int type = 0; type < types_; ++type) {
      taking_[type] = start_counts_[type] ? std::exp(-tariff_.start[type] / temperature_) : 0;
    }
    std::fill(forward_.begin(), forward_.end(), 0);
    std::vector<double> held(types_);
    for (int f = 0; f < count(lineups.tracks); ++f) {
      const Lineups& track = lineups.tracks[f];
      const int at = lineups.starts[f];
      forward_[at] = 1;
      grow(track, taking_.data(), &forward_[at]);
      double* futures = &given_[at];
      std::copy_n(layer(0, 0) + at, track.size(), futures);
      shed(track, taking_.data(), futures);
      for (const auto [shorter, longer, type] : track.links) {
        held[type] += forward_[at + shorter] * taking_[type] * futures[longer] / futures[0];
      }
    }
    for (int type = 0; type < types_ && round < kRounds; ++type) {
      if (!start_counts_[type]) continue;
      const double step = log_ratio(held[type], start_counts_[type]) / 2;
      tariff_.start[type] = stepped(tariff_.start[type], step);
    }
  }
  normalise(forward_.data());
}

void Prices::pass_gap(int gap, const double* from, double* given, double* taken) {
  weigh_trades(gap);
  if (from != given) std::copy_n(from, layer_, given);
  for (int f = 0; f < count(lineups.tracks); ++f) {
    shed(lineups.tracks[f], giving_.data(), given + lineups.starts[f]);
  }
  if (given != taken) std::copy_n(given, layer_, taken);
  keep_empty(cleared_, gap, taken, 0);
  for (int f = 0; f < count(lineups.tracks); ++f) {
    grow(lineups.tracks[f], taking_.data(), taken + lineups.starts[f]);
  }
}

// Moves each type's price towards as many units given as taken, and carries the forward weights on.
void Prices::set_trade_prices(int gap) {
  pass_gap(gap, forward_.data(), given_.data(), taken_.data());
  std::vector<double> given(types_), taken(types_), gives(types_), takes(types_);
  for (int f = 0; f < count(lineups.tracks); ++f) {
    const Lineups& track = lineups.tracks[f];
    const int at = lineups.starts[f];
    const double *before = layer(gap, 0) + at, *midway = layer(gap, 1) + at;
    double total = 0;
    for (int k = 0; k < track.size(); ++k) total += forward_[at + k] * before[k];
    std::fill(gives.begin(), gives.end(), 0);
    std::fill(takes.begin(), takes.end(), 0);
    for (const auto [shorter, longer, type] : track.links) {
      gives[type] += given_[at + longer] * before[shorter];
      takes[type] += taken_[at + shorter] * midway[longer];
    }
    for (int type = 0; type < types_; ++type) {
      given[type] += gives[type] * giving_[type] / total;
      taken[type] += takes[type] * taking_[type] / total;
    }
  }
  for (int type = 0; type < types_; ++type) {
    double& price = tariff_.trades[gap * types_ + type];
    // Half of the ratio would do for one type alone, but the types move together.
    const double step = log_ratio(taken[type], given[type]) / 3;
    price = stepped(price, step);
  }
  pass_gap(gap, forward_.data(), forward_.data(), forward_.data());
}

// Sets a train's price so that on average one track takes it, and carries the forward weights on.
void Prices::set_train_price(int e) {
  const bool departs = problem_.events[e].departs;
  const double* after = layer(e, 3);
  normalise(forward_.data());
  // For each track, the weight of its plans with the train over those without, at a price of 0.
  std::vector<double> odds;
  for (int f = 0; f < count(lineups.tracks); ++f) {
    const int at = lineups.starts[f];
    double passing = 0, taking = 0;
    for (int k = at; k < lineups.starts[f + 1]; ++k) passing += forward_[k] * after[k];
    for (const auto [without, with] : lineups.tracks[f].pairs(e)) {
      taking += forward_[at + (departs ? with : without)] * after[at + (departs ? without : with)];
    }
    odds.push_back(taking / passing);
  }
  double& price = tariff_.trains[e];
  const double old_weight = std::exp(price / temperature_);
  double low = -kLongestStep, high = kLongestStep;
  for (int halving = 0; halving < 12; ++halving) {
    const double middle = (low + high) / 2, weight = old_weight * std::exp(middle);
    double takers = 0;
    for (double each : odds) takers += 1 - 1 / (1 + each * weight);
    (takers > 1 ? high : low) = middle;
  }
  price = stepped(price, kOvershoot * (low + high) / 2);
  const double weight = std::exp(price / temperature_);
  taken_ = forward_;
  for (int f = 0; f < count(lineups.tracks); ++f) {
    const int at = lineups.starts[f];
    for (const auto [without, with] : lineups.tracks[f].pairs(e)) {
      forward_[at + (departs ? without : with)] += weight * taken_[at + (departs ? with : without)];
    }
  }
}

// Turns the least costs after event e into those before it. Here and for the gaps, only sums and
// minima are used, so the bound does not rest on the weights, however inexact they are.
void Prices::least_before_train(int e, const Tariff& tariff, Layer& least) {
  const bool departs = problem_.events[e].departs;
  const double price = tariff.trains[e];
  ++passes_;
  taken_ = least;
  for (int f = 0; f < count(lineups.tracks); ++f) {
    double *own = &least[lineups.starts[f]], *after = &taken_[lineups.starts[f]];
    for (const auto [without, with] : lineups.tracks[f].pairs(e)) {
      double& value = own[departs ? with : without];
      value = std::min(value, after[departs ? without : with] - price);
    }
  }
  // The bound has the train's price once, so it goes into the values of one track.
  for (int k = 0; k < lineups.starts[1]; ++k) least[k] += price;
  keep_empty(closed_, e, least.data(), kMovesForABreach);
}

// Turns the least costs after a gap into those before it. In a gap a track first gives units away
// and then takes others in. Any other order hands on a unit that it has just taken in, which costs
// a move and changes nothing.
void Prices::least_before_gap(int gap, const Tariff& tariff, Layer& least,
                              bool heeds_closures) const {
  const double* trades = &tariff.trades[gap * types_];
  const int trading = problem_.gaps[gap].room ? count(lineups.tracks) : 0;
  for (int f = 0; f < trading; ++f) {
    const auto& links = lineups.tracks[f].links;
    double* own = &least[lineups.starts[f]];
    for (auto link = links.rbegin(); link != links.rend(); ++link) {
      const double taking = own[link->longer] + move_cost_ / 2 + trades[link->type];
      own[link->shorter] = std::min(own[link->shorter], taking);
    }
  }
  if (heeds_closures) keep_empty(cleared_, gap, least.data(), kMovesForABreach);
  for (int f = 0; f < trading; ++f) {
    double* own = &least[lineups.starts[f]];
    for (const auto [shorter, longer, type] : lineups.tracks[f].links) {
      own[longer] = std::min(own[longer], own[shorter] + move_cost_ / 2 - trades[type]);
    }
  }
}

// Returns the bound that some prices give, and the least costs before each chunk.
double Prices::bound_of(const Tariff& tariff, std::vector<Layer>& between_chunks) {
  Layer least = least_at_end_;
  between_chunks.assign(chunks_ + 1, least);
  for (int e = count(problem_.events) - 1; e >= 0; --e) {
    if (stop_) return 0;
    least_before_train(e, tariff, least);
    least_before_gap(e, tariff, least, true);
    if (e % kEventsInAChunk == 0) between_chunks[e / kEventsInAChunk] = least;
  }
  double bound = 0;
  for (int place : start_places_) bound += least[place];
  if (!start_places_.empty()) return bound;
  for (int type = 0; type < types_; ++type) bound -= tariff.start[type] * start_counts_[type];
  for (int f = 0; f < count(lineups.tracks); ++f) {
    const Lineups& track = lineups.tracks[f];
    Layer paid(track.size());
    double cheapest = least[lineups.starts[f]];
    for (const auto [shorter, longer, type] : track.links) {
      paid[longer] = paid[shorter] + (start_counts_[type] ? tariff.start[type] : kUnlimited);
      cheapest = std::min(cheapest, paid[longer] + least[lineups.starts[f] + longer]);
    }
    bound += cheapest;
  }
  return bound;
}

int Prices::settle() {
  settled_ = tariff_;
  double bound = bound_of(settled_, least_);
  // Prices projected to a lower temperature give a higher bound, until their errors take over.
  for (const double part : {0.6, 0.3}) {
    Tariff guess = projected(part * temperature_);
    std::vector<Layer> least;
    const double higher = bound_of(guess, least);
    if (higher <= bound) break;
    bound = higher, settled_ = std::move(guess), least_ = std::move(least);
  }
  for (int chunk = chunks_ - 1; chunk > 0 && !stop_; --chunk) look_back(chunk);
  return stop_ ? 0 : whole(bound);
}

int Prices::whole(double least) {
  return static_cast<int>(std::ceil(std::clamp<double>(least - kRoundingError, 0, kUnlimited)));
}

Outlook Prices::outlook(int gap) {
  const int chunk = std::min(gap / kEventsInAChunk, chunks_ - 1);
  Outlook outlook{first_of(chunk), first_of(chunk + 1), layer_, {}, {}};
  outlook.worths.resize((outlook.last - outlook.first + 1) * layer_);
  if (!problem_.events.empty()) look_back(chunk);
  const auto worths_in = [&](int e) { return &outlook.worths[(e - outlook.first) * layer_]; };
  Layer least = least_[chunk + 1];
  write_worths(least, futures_[chunk + 1].data(), worths_in(outlook.last));
  for (int e = outlook.last - 1; e >= outlook.first; --e) {
    least_before_train(e, settled_, least);
    if (!cleared_.empty() && !cleared_[e].empty() && problem_.gaps[e].room) {
      Layer open_least = least, midway(layer_), weights(layer_);
      least_before_gap(e, settled_, open_least, false);
      look_back_over_gap(e, layer(e, 2), midway.data(), weights.data(), false);
      outlook.reopened[e].resize(layer_);
      write_worths(open_least, weights.data(), outlook.reopened[e].data());
    }
    least_before_gap(e, settled_, least, true);
    write_worths(least, layer(e, 0), worths_in(e));
  }
  passes_ = 0;  // The beam that asks counts this work itself.
  return outlook;
}

// Fills a layer of an outlook from the least costs and the weights of all futures.
void Prices::write_worths(const Layer& least, const double* weights, Outlook::Worth* worths) const {
  for (size_t k = 0; k < layer_; ++k) {
    const double weight = std::min(1 / kLeastWeight, std::max(kLeastWeight, weights[k]));
    worths[k] = {least[k], -temperature_ * std::log(weight)};
  }
}

}  // namespace sidings
