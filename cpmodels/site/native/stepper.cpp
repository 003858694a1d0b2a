// Ruin and recreate. stepper.hpp has the idea.
//
// The percentages say how often each variant of a step is tried. Taking more out escapes from more
// dead ends, and taking less out is quicker and more often succeeds. None affects validity.
#include "stepper.hpp"

#include <cassert>
#include <cstdlib>

namespace sidings {
namespace {

// The most moves of one piece beyond the usual. More allow longer detours, and make a hopeless
// search take longer.
constexpr int kMostExtraMoves = 10;
// A unit that is out first weighs as much as so many moves, and gains this share of that at each
// try. A higher weight reaches a first plan sooner, but with more moves.
constexpr int kFirstWeight = 8, kTriesToDouble = 40;

// Which pieces count as near to the one that a step is about.
enum Nearness { kMoveMeanwhile, kShareTracks, kStayAlike, kAreThereMeanwhile, kNearnesses };

}  // namespace

Stepper::Stepper(const Problem& problem, Draft& draft, Random& random)
    : not_before(problem.trains()),
      problem_(problem),
      draft_(draft),
      random_(random),
      distances_(problem),
      router_(problem, draft.bookings(), distances_, random),
      weights_(problem.units.size()),
      surcharges_(problem.units.size()),
      varied_(draft.matching()) {
  request_.surcharges = &surcharges_;
}

// Leaving a unit out must cost more than two trains that are a day late.
void Stepper::aim_at(Key key, const Prices& prices) {
  key_ = key;
  request_.prices = prices;
  first_weight_ = kFirstWeight * (kMove + prices[kChanges] + prices[kUndone]) +
                  2 * (prices[kLateTrains] + 24 * 60 * prices[kLateMinutes]);
  std::fill(weights_.begin(), weights_.end(), first_weight_);
  std::fill(surcharges_.begin(), surcharges_.end(), 0);
}

// Returns the cost of the pieces that are planned. A night that overruns costs a little more than
// the late train that would mend it.
Cost Stepper::planned_cost() const {
  const Prices& prices = request_.prices;
  Cost total = 0;
  for (int key = 0; key < kKeys; ++key) total += prices[key] * draft_.score()[key];
  for (int unit = 0; draft_.score()[kUndone] && unit < count(surcharges_); ++unit) {
    total += surcharges_[unit] * draft_.undone(unit);
  }
  return total + draft_.overruns() * (prices[kLateTrains] + 2 * prices[kLateMinutes]);
}

// Returns what it costs to leave a piece out.
Cost Stepper::weight_of(int head) const {
  Cost total = weights_[head];
  while (++head < count(weights_) && !draft_.matching().begins_piece(head)) total += weights_[head];
  return total;
}

void Stepper::insert(int head) {
  // The guide's trains have been seen to fit together, so they need not heed each other's claims.
  request_.heeds_claims =
      !request_.prices[kChanges] && (!problem_.allow_late || random_.percent(50));
  request_.is_first_try = true;
  nudged_ = kNone;
  int most_moves = usual_moves(draft_.matching().piece(head)) + 4;
  if (problem_.has_guide) most_moves += count(problem_.units[head].old_moves);
  if (!route(head, kPriceless / 2, most_moves)) {
    request_.heeds_claims = false;
    route(head, kPriceless / 2, most_moves);
  }
  draft_.commit();
}

void Stepper::step(Cost threshold) {
  int unit = choose_unit();
  Cost limit = planned_cost() + threshold;
  for (int head : was_out_) limit += weight_of(head);
  const Score before = draft_.score();
  const Piece piece = draft_.matching().piece(draft_.matching().head_of(unit));
  nudged_ = kNone;
  if (draft_.overruns()) {
    nudged_ = random_.percent(50) ? piece.source : problem_.train_of_sink(piece.sink);
    draft_.take_out_train(nudged_);
  }
  ruin(piece);
  request_.heeds_claims = random_.percent(problem_.allow_late ? 50 : 80);
  request_.is_first_try = false;
  int most_moves = key_ > kMoves ? static_cast<int>(before[kMoves]) : kForever;
  bool is_kept = recreate(draft_.matching().head_of(unit), limit, most_moves) &&
                 !draft_.bookings().roster.missed_walks();
  if (is_kept && !may_eject()) {
    const Score& now = draft_.score();
    is_kept = !std::lexicographical_compare(before.begin(), before.begin() + key_, now.begin(),
                                            now.begin() + key_);
  }
  if (is_kept) {
    draft_.commit();
  } else {
    draft_.undo();
  }
  work_ += 2 * count(problem_.units);
}

// Whether a step may leave a piece out. It may not once the draft has all that a plan needs.
bool Stepper::may_eject() const { return !was_out_.empty() || lacked_tasks_; }

// Returns the unit that a step is about: mostly one that is out, which then gains weight.
int Stepper::choose_unit() {
  was_out_.clear();
  lacked_tasks_ = !problem_.allow_late && draft_.score()[kUndone];
  for (int unit = 0; draft_.units_out() && unit < count(weights_); ++unit) {
    if (draft_.matching().begins_piece(unit) && !draft_.is_planned(unit)) was_out_.push_back(unit);
  }
  if (random_.percent(30)) return random_.below(count(weights_));
  if (was_out_.empty()) return choose_unserved_unit();
  const Piece piece = draft_.matching().piece(random_.pick(was_out_));
  for (int unit = piece.first; unit < piece.first + piece.size; ++unit) {
    weights_[unit] += first_weight_ / kTriesToDouble;
  }
  return piece.first + random_.below(piece.size);
}

// Returns a unit with an undone task, which then gains weight, if such tasks matter now. Otherwise
// it returns any unit.
int Stepper::choose_unserved_unit() {
  Cost price = request_.prices[kUndone];
  if (!draft_.score()[kUndone] || price <= kMove || key_ > kUndone || random_.percent(20)) {
    return random_.below(count(weights_));
  }
  int unit = 0;
  int skipped = random_.below(static_cast<int>(draft_.score()[kUndone]));
  while (skipped >= draft_.undone(unit)) skipped -= draft_.undone(unit++);
  surcharges_[unit] += price / kTriesToDouble;
  return unit;
}

// Takes out a piece and a few that are near to it, and sometimes changes the matching.
void Stepper::ruin(const Piece& piece) {
  touched_.clear();
  seed_.visits = draft_.journey(piece.first).visits;
  draft_.take_out(piece.first);
  if (random_.percent(70)) {
    draft_.take_out_train(piece.source);
    draft_.take_out_train(problem_.train_of_sink(piece.sink));
  }
  take_out_neighbours(piece, seed_);
  if (random_.percent(60)) vary_matching(piece);
}

// Takes out a few pieces that are near to one in time or place. `journey` is the one that it had.
void Stepper::take_out_neighbours(const Piece& piece, const Journey& journey) {
  int wanted = random_.below(random_.percent(10) ? 9 : 4);
  if (!wanted) return;
  int sink = problem_.train_of_sink(piece.sink);
  int since = draft_.time_of(piece.source);
  int until = sink == kNone ? problem_.usual_end : draft_.time_of(sink);
  if (problem_.allow_late && random_.percent(50)) {
    since = problem_.sources[piece.source].time;
    if (sink != kNone) until = problem_.train(sink).time;
  }
  until = std::max(since, std::min(until, std::max(problem_.usual_end, since + 86400)));
  int moment = random_.percent(30)   ? random_.between(since, until)
               : random_.percent(50) ? since
                                     : until;
  int tracks[2] = {random_.below(count(problem_.tracks)), kNone};
  if (!journey.visits.empty()) {
    const Visit& visit = journey.visits[random_.below(count(journey.visits))];
    if (random_.percent(50)) moment = visit.begin;
    if (random_.percent(60) && problem_.tracks[visit.track].parking) tracks[1] = visit.track;
  }
  int nearness = random_.below(kNearnesses);
  nearest_.clear();
  for (int head = 0; head < count(weights_); ++head) {
    if (!draft_.is_planned(head)) continue;
    double least = 1e18;
    for (const Visit& visit : draft_.journey(head).visits) {
      double absence = std::max({0, visit.begin - until, since - visit.until}),
             distance = 1 + absence;
      if (nearness == kMoveMeanwhile) {
        distance = 100 + std::max({0, visit.begin - moment, moment - visit.since});
      } else if (nearness == kShareTracks) {
        distance *= visit.track == tracks[0] || visit.track == tracks[1] ? 1 : 1e3;
      } else if (nearness == kStayAlike) {
        distance = 100. + std::abs(visit.begin - since) + std::abs(visit.until - until);
      }
      least = std::min(least, distance);
    }
    nearest_.emplace_back(least * (0.2 + random_.fraction()), head);
  }
  wanted = std::min(wanted, count(nearest_));
  std::partial_sort(nearest_.begin(), nearest_.begin() + wanted, nearest_.end());
  for (int index = 0; index < wanted; ++index) {
    int head = nearest_[index].second;
    draft_.take_out(head);
    if (!random_.percent(50)) continue;
    draft_.take_out_train(problem_.units[head].source);
    draft_.take_out_train(problem_.train_of_sink(draft_.matching().sink_of(head)));
  }
}

// Changes the matching near a piece. A change that makes more pieces is mostly dropped.
void Stepper::vary_matching(const Piece& piece) {
  varied_ = draft_.matching();
  varied_.vary(piece.first + random_.below(piece.size), random_, touched_);
  if (!touched_.empty() && random_.percent(20)) {
    varied_.vary(random_.pick(touched_), random_, touched_);
  }
  bool has_more = varied_.pieces() > draft_.matching().pieces();
  if (has_more && random_.percent(60)) touched_.clear();
  if (touched_.empty()) return;
  for (int unit : touched_) {
    if (!random_.percent(50)) continue;
    draft_.take_out_train(problem_.units[unit].source);
    draft_.take_out_train(problem_.train_of_sink(draft_.matching().sink_of(unit)));
  }
  draft_.rematch(varied_, touched_);
}

// Returns the moves that a piece makes as a rule, if it is a train by itself. They are the fewest
// on an empty site, except that it does not stay on a gateway without parking.
int Stepper::usual_moves(const Piece& piece) {
  const Terminal& source = problem_.sources[piece.source];
  int goal = piece.sink == kNone ? kNone : problem_.sinks[piece.sink].track;
  auto look_up = [&](int chore) {
    const Numbers& moves = distances_.to(goal, chore);
    return std::min(moves[2 * source.track], moves[2 * source.track + 1]);
  };
  int moves = look_up(kNone);
  if (!moves && !problem_.tracks[source.track].parking) moves = goal == kNone ? 1 : 2;
  for (int unit = piece.first; unit < piece.first + piece.size; ++unit) {
    for (auto [chore, time] : problem_.units[unit].tasks) {
      if (problem_.chores[chore].is_optional || look_up(chore) == kNoWay) continue;
      moves = std::max(moves, look_up(chore));
    }
  }
  return moves;
}

// Queues the pieces that this step has taken out, and a few that were out before: by arrival, by
// departure, by length or at random, and mostly `first` before all. Returns the weight of the rest.
Cost Stepper::queue_pieces(int first) {
  const Matching& matching = draft_.matching();
  is_marked_.assign(weights_.size(), false);
  for (int head : was_out_) is_marked_[head] = random_.below(count(was_out_)) >= 2;
  for (int unit : touched_) is_marked_[matching.head_of(unit)] = false;
  is_marked_[first] = false;
  int order = random_.below(5);
  bool is_first_first = random_.percent(60);
  Cost left_out = 0;
  queue_.clear();
  for (int head = 0; head < count(weights_); ++head) {
    if (!matching.begins_piece(head) || draft_.is_planned(head)) continue;
    if (is_marked_[head]) {
      left_out += weight_of(head);
      continue;
    }
    int sink = matching.sink_of(head);
    double rank = random_.fraction();
    if (order == 0) rank += problem_.sources[problem_.units[head].source].time;
    if (order == 1) rank += sink == kNone ? problem_.horizon : problem_.sinks[sink].time;
    if (order == 2) rank += 1e9 - problem_.units[head].length * matching.piece(head).size;
    queue_.push_back({head == first && is_first_first ? -1 : rank, head, 0});
  }
  std::sort(queue_.begin(), queue_.end(),
            [](const Waiting& one, const Waiting& other) { return one.rank < other.rank; });
  // The first piece of a train is charged with the move that the whole train makes at its gateway.
  is_marked_.assign(problem_.trains(), false);
  for (Waiting& waiting : queue_) {
    const Piece piece = matching.piece(waiting.head);
    bool is_whole = true;
    for (int train : {piece.source, problem_.train_of_sink(piece.sink)}) {
      if (train == kNone) continue;
      const Terminal& own = problem_.train(train);
      is_whole &= own.size == piece.size;
      bool must_move = own.side != kNone && !problem_.tracks[own.track].parking;
      waiting.moves += must_move && !is_marked_[train] && !draft_.has_planned(train);
      is_marked_[train] = true;
    }
    if (is_whole && !request_.prices[kLateTrains]) waiting.moves = usual_moves(piece);
    if (is_whole) waiting.moves = std::min(waiting.moves, usual_moves(piece));
  }
  return left_out;
}

// Routes the queued pieces, and returns whether the draft then costs at most `limit`. It gives up
// as soon as that is unlikely.
bool Stepper::recreate(int first, Cost limit, int most_moves) {
  limit -= queue_pieces(first);
  int moves_to_come = 0;
  bool is_hopeful = random_.percent(10);
  for (const Waiting& waiting : queue_) moves_to_come += is_hopeful ? 0 : waiting.moves;
  for (const Waiting& waiting : queue_) {
    moves_to_come -= is_hopeful ? 0 : waiting.moves;
    Cost most_cost = limit - planned_cost() - moves_to_come * kMove;
    if (most_cost < 0) return false;
    int moves = random_.percent(15) ? kMostExtraMoves : random_.between(0, 3);
    if (was_out_.empty() && !request_.prices[kUndone]) moves = kMostExtraMoves;
    moves += usual_moves(draft_.matching().piece(waiting.head));
    moves = static_cast<int>(std::min<int64_t>(moves, most_moves - draft_.score()[kMoves]));
    if (route(waiting.head, most_cost, moves)) continue;
    if (!may_eject()) return false;
    limit -= weight_of(waiting.head);
  }
  return planned_cost() <= limit;
}

// Finds and books a journey for a piece that is out. Returns whether there was one.
bool Stepper::route(int head, Cost most_cost, int most_moves) {
  request_.piece = draft_.matching().piece(head);
  describe(request_.piece.source, request_.piece, request_.source);
  describe(problem_.train_of_sink(request_.piece.sink), request_.piece, request_.sink);
  if (problem_.allow_late && request_.sink.count > 1 && !request_.sink.planned) {
    request_.sink.not_before =
        std::max(request_.sink.not_before, earliest_departure(request_.piece));
  }
  request_.most_cost = std::min(most_cost, kPriceless / 2);
  request_.most_moves = most_moves;
  bool is_sociable = !problem_.is_simple && (!problem_.allow_late || key_ > kLateMinutes) &&
                     !request_.prices[kChanges] && random_.percent(70);
  request_.spare_seats = is_sociable ? 1 + random_.percent(25) : 0;
  request_.may_overrun = draft_.score()[kLateTrains] > 0;
  if (!router_.find(request_, found_)) return false;
  work_ += 30 * count(found_.visits);
  return draft_.add(found_, random_);
}

// Describes a piece's source or sink, as the piece sees it.
void Stepper::describe(int train, const Piece& piece, Siblings& siblings) const {
  siblings.whole = {};
  siblings.units.clear();
  siblings.count = train == kNone;
  siblings.planned = nullptr;
  siblings.are_open[0] = siblings.are_open[1] = false;
  if (train == kNone) return;
  siblings.not_before =
      std::max(not_before[train], problem_.train(train).time + (train == nudged_));
  for (int place = 0; place < problem_.train(train).size; ++place) {
    int unit = draft_.matching().unit_at(train, place);
    siblings.units.push_back(unit);
    siblings.whole.add(problem_.units[unit]);
    if (!draft_.matching().begins_piece(unit)) continue;
    ++siblings.count;
    if (draft_.is_planned(unit)) {
      siblings.planned = &draft_.journey(unit);
    } else if (unit != piece.first) {
      siblings.are_open[unit > piece.first] = true;
    }
  }
}

// Returns a time before which a piece should not let its sink depart, since its siblings could not
// be there. That is either the least time that they need, or near the time at which it left before.
int Stepper::earliest_departure(const Piece& piece) {
  int train = problem_.train_of_sink(piece.sink), earliest = 0;
  const Terminal& sink = problem_.train(train);
  if (sink.side == kNone) return 0;
  draft_.matching().for_heads_in(train, [&](int head) {
    int source = problem_.units[head].source;
    int comes = std::max(not_before[source], problem_.sources[source].time);
    earliest = std::max(earliest, draft_.has_planned(source) ? draft_.time_of(source) : comes);
  });
  earliest += (request_.sink.count - 1) * request_.sink.whole.couple;
  if (!problem_.tracks[sink.track].parking) earliest += problem_.shortest_leg;
  bool is_stuck = !was_out_.empty();
  if (random_.percent(50) || (draft_.time_of(train) == sink.time && !is_stuck)) return earliest;
  int shift = random_.below(problem_.usual_leg << random_.below(5));
  return std::max(earliest,
                  draft_.time_of(train) + (is_stuck && random_.percent(70) ? shift : -shift));
}

}  // namespace sidings
