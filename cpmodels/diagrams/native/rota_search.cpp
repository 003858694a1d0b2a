#include "rota_search.hpp"

#include <algorithm>
#include <cmath>

namespace sidings::rota {
namespace {

// The moves for each seat between two looks for trouble. More is quicker, and aims less well.
constexpr int kMovesBetweenLooks = 2;

// The most seats that two units are followed for. More finds later meetings, and takes longer.
constexpr int kLongestWalk = 80;

// How far beyond a unit's wait a partner may arrive, in seconds, when one is sought more widely.
constexpr Long kWiderWait = 6 * 3600;

}  // namespace

Search::Search(Timetable timetable, const std::vector<Way>& ways, uint64_t seed)
    : rota_(std::move(timetable)), random_(seed) {
  const Timetable& table = rota_.timetable();
  arrivals_.resize(table.stations + 1);
  for (int seat = 0; seat < static_cast<int>(ways.size()); ++seat) {
    rota_.set(seat, ways[seat]);
    const Call& call = rota_.call(seat);
    if (ways[seat].next < 0 || (call.seats == 1 && !call.required.empty())) continue;
    movable_.push_back(seat);
    if (call.kind == kOpen) continue;
    Long time = table.period ? call.arrival.time % table.period : call.arrival.time;
    arrivals_[call.arrival.station].emplace_back(time, seat);
    arrivals_.back().emplace_back(time, seat);
  }
  for (Arrivals& each : arrivals_) std::sort(each.begin(), each.end());
  for (int call = 0; call < static_cast<int>(table.calls.size()); ++call) {
    scores_.push_back(rota_.score(call));
  }
}

// Lists the troubled and the costly seats, and adds the totals up afresh so that no rounding error
// grows.
void Search::find_trouble() {
  troubled_.clear();
  costly_.clear();
  rota_.forget();
  total_ = {};
  wear_ = 0;
  for (const Score& score : scores_) total_.add(score);
  for (int seat = 0; seat < static_cast<int>(rota_.ways().size()); ++seat) {
    wear_ += rota_.wear(seat, &troubled_);
    if (scores_[rota_.timetable().seats[seat].call].faults) troubled_.push_back(seat);
    const Way& way = rota_.ways()[seat];
    if (way.out || way.depot >= 0) costly_.push_back(seat);
  }
}

int Search::pick_seat() {
  if (!troubled_.empty() && random_.percent(25)) return random_.pick(troubled_);
  return random_.pick(!costly_.empty() && random_.percent(40) ? costly_ : movable_);
}

// Returns a seat whose unit arrives while that of `seat` waits, or now and then any seat.
int Search::pick_partner(int seat) {
  const Way& way = rota_.ways()[seat];
  const Call &before = rota_.call(seat), &after = rota_.call(way.next);
  Long period = rota_.timetable().period;
  int choice = random_.below(100);
  const Call& near = choice < 50 ? before : after;
  const Arrivals& list =
      choice >= 70 || near.kind == kOpen
          ? arrivals_.back()
          : arrivals_[choice < 50 ? near.arrival.station : near.departure.station];
  Long size = static_cast<Long>(list.size());
  auto earlier = [&](Long time) {
    Long periods = period ? floor_divide(time, period) : 0;
    auto end = std::lower_bound(list.begin(), list.end(), std::pair(time - periods * period, 0));
    return periods * size + (end - list.begin());
  };
  Long slack = random_.percent(10) ? kWiderWait : 0;
  Long first = before.kind == kOpen ? 0 : earlier(before.arrival.time);
  Long until = after.departure.time + way.periods * period + slack;
  Long stop = after.kind == kOpen ? size : earlier(until + 1);
  if (stop <= first || choice >= 96) return random_.pick(movable_);
  return list[(first + random_.below(static_cast<int>(std::min(stop - first, size)))) % size]
      .second;
}

// Returns the `nth` other seat of a train whose unit goes on to the same call, or -1.
int Search::sibling(int seat, int nth) const {
  const Call& call = rota_.call(seat);
  const Call* goal = &rota_.call(rota_.ways()[seat].next);
  for (int other = call.first_seat; other < call.first_seat + call.seats; ++other) {
    const Call* own = &rota_.call(rota_.ways()[other].next);
    bool is_same = own == goal || (own->kind == kOpen && goal->kind == kOpen);
    if (other != seat && is_same && nth-- == 0) return other;
  }
  return -1;
}

// Returns a time for a visit: the earliest, the latest, or one between that is a whole number of
// visits or of minutes after 0:00, so that visits follow one another without gaps.
Long Search::pick_start(int seat, int next, int depot) {
  const Timetable& table = rota_.timetable();
  Long since = rota_.call(seat).arrival.time, until = rota_.call(next).departure.time;
  if (table.period) until += (1 - floor_divide(until - since, table.period)) * table.period;
  int choice = random_.below(4);
  if (choice < 2) return choice ? since : until + table.period;
  if (table.period && random_.percent(90)) until -= table.period;
  Long time = since + static_cast<Long>(random_.fraction() * static_cast<double>(until - since));
  return time - time % (choice == 2 ? table.depots[depot].duration : 60);
}

// Gives a seat another way as a part of the present move, and returns whether there is one.
bool Search::change(int seat, int next, int depot, Long wish) {
  Way way = rota_.way_to(seat, next, depot, wish);
  if (way.next < 0) return false;
  auto is_own = [&](const auto& each) { return each.first == seat; };
  if (std::none_of(changes_.begin(), changes_.end(), is_own)) {
    changes_.emplace_back(seat, rota_.ways()[seat]);
  }
  rota_.set(seat, way);
  return true;
}

// Sends a seat's unit to a depot, or for -1 to none. Half the time its whole portion goes too.
bool Search::visit(int seat, int depot) {
  int next = rota_.ways()[seat].next;
  if (next < 0) return false;
  Long wish = depot < 0 ? 0 : pick_start(seat, next, depot);
  if (!change(seat, next, depot, wish)) return false;
  if (rota_.call(seat).seats == 1 || random_.percent(50)) return true;
  for (int nth = 0, other; (other = sibling(seat, nth)) >= 0; ++nth) {
    if (!change(other, rota_.ways()[other].next, depot, rota_.ways()[seat].start)) return false;
  }
  return true;
}

// Lets two units exchange the rest of their work. A visit that no longer fits is dropped.
bool Search::exchange(int one, int other, bool keeps_visits) {
  Way a = rota_.ways()[one], b = rota_.ways()[other];
  if (one == other || a.next < 0 || b.next < 0) return false;
  Long period = rota_.timetable().period;
  auto lead = [&](int seat, int next, const Way& visit) {
    Long wish = visit.start, arrives = rota_.call(seat).arrival.time;
    if (period) wish -= floor_divide(wish - arrives, period) * period;
    if (!change(seat, next, visit.depot, wish)) change(seat, next, -1, 0);
  };
  lead(one, b.next, keeps_visits ? a : b);
  lead(other, a.next, keeps_visits ? b : a);
  return true;
}

// Follows the units of two seats until they meet again, and lets them exchange their work there.
void Search::exchange_later(int one, int other) {
  const std::vector<Way>& ways = rota_.ways();
  Long period = rota_.timetable().period;
  // What turns a time in the hours of `other` into one in the hours of `one`.
  Long shift = rota_.call(one).arrival.time - rota_.call(other).arrival.time;
  shift = period ? floor_divide(shift + period / 2, period) * period : 0;
  auto is_last = [&](int seat) { return ways[ways[seat].next].next < 0; };
  auto leaves = [&](int seat) {
    return rota_.call(ways[seat].next).departure.time + ways[seat].periods * period;
  };
  for (int step = 0; step < kLongestWalk && !(is_last(one) && is_last(other)); ++step) {
    if (is_last(other) || (!is_last(one) && leaves(one) <= leaves(other) + shift)) {
      shift -= ways[one].periods * period;
      one = ways[one].next;
    } else {
      shift += ways[other].periods * period;
      other = ways[other].next;
    }
    const Side &a = rota_.call(one).arrival, &b = rota_.call(other).arrival;
    bool both_wait =
        std::max(a.time, b.time + shift) <= std::min(leaves(one), leaves(other) + shift);
    if (both_wait && random_.percent(a.station == b.station ? 60 : 10)) break;
  }
  exchange(one, other, random_.percent(50));
}

// Makes a random move, and returns whether it could be completed.
bool Search::propose() {
  const std::vector<Way>& ways = rota_.ways();
  int depots = static_cast<int>(rota_.timetable().depots.size());
  int seat = pick_seat(), choice = random_.below(100);
  if (ways[seat].next < 0) return false;
  if (depots && choice < 25) {
    int depot = ways[seat].depot;
    if (depot < 0 || choice < 5) return visit(seat, random_.below(depots));
    if (!visit(seat, -1)) return false;
    if (choice < 10) return true;
    // The visit goes to another unit, or to an earlier or later wait of the same one.
    if (choice < 14) return visit(pick_partner(seat), depot);
    for (int steps = random_.between(1, 16); steps > 0 && seat >= 0; --steps) {
      seat = choice % 2 ? ways[seat].next : rota_.previous(seat);
    }
    return seat >= 0 && visit(seat, random_.percent(50) ? depot : random_.below(depots));
  }
  int other = pick_partner(seat);
  bool keeps_visits = random_.percent(50);
  if (rota_.call(seat).seats > 1 && random_.percent(50)) {
    std::vector<std::pair<int, int>> pairs;
    for (int nth = 0; sibling(seat, nth) >= 0 && sibling(other, nth) >= 0; ++nth) {
      pairs.emplace_back(sibling(seat, nth), sibling(other, nth));
    }
    for (auto [a, b] : pairs) exchange(a, b, keeps_visits);
  }
  if (!exchange(seat, other, keeps_visits)) return false;
  if (random_.percent(25)) exchange_later(seat, other);
  while (random_.percent(25)) {
    int again = random_.percent(50) ? seat : other;
    exchange(again, pick_partner(again), random_.percent(50));
  }
  if (!depots || random_.percent(80)) return true;
  int visitor = random_.percent(50) ? seat : other;
  return visit(visitor, ways[visitor].depot < 0 ? random_.below(depots) : -1);
}

// Takes the present move back, or makes it again.
void Search::flip() {
  for (auto& [seat, way] : changes_) {
    Way present = rota_.ways()[seat];
    rota_.set(seat, way);
    way = present;
  }
}

// Returns the penalty for all the work between visits that the present move touches.
Long Search::changed_wear() {
  rota_.forget();
  Long sum = 0;
  for (const auto& [seat, way] : changes_) sum += rota_.wear(seat) + rota_.wear(way.next);
  return sum;
}

// Tries one move, and returns whether it is kept.
bool Search::decide(const Prices& prices) {
  int units = rota_.units(), excess = rota_.excess();
  changes_.clear();
  rescored_.clear();
  auto refuse = [&] {
    flip();
    return false;
  };
  if (!propose() || rota_.units() > std::max(units, prices.most_units)) return refuse();
  Score rise;
  auto rescore = [&](int seat) {
    int call = rota_.timetable().seats[seat].call;
    auto is_own = [&](const auto& each) { return each.first == call; };
    if (std::any_of(rescored_.begin(), rescored_.end(), is_own)) return;
    rise.add(rescored_.emplace_back(call, rota_.score(call)).second);
    rise.add(scores_[call], -1);
  };
  for (const auto& [seat, old] : changes_) {
    if (!rota_.has_room(rota_.ways()[seat])) return refuse();
    rescore(seat);
    // The portions of the next train decide how long all its units need for coupling.
    const Call& next = rota_.call(old.next);
    if (next.seats == 1) continue;
    rescore(old.next);
    for (int nth = 0; nth < next.seats; ++nth) rescore(rota_.previous(next.first_seat + nth));
  }
  if (rise.faults > 0) return refuse();
  auto priced = [&](Long penalty) {
    return prices.penalty * static_cast<double>(penalty) / kWholePenalty;
  };
  double room = -prices.temperature * std::log(random_.fraction()) - rise.cost -
                prices.fuss * rise.fuss - prices.unit * (rota_.units() - units) -
                priced(rise.penalty + (rota_.excess() - excess) * kWholePenalty);
  if (room + priced(wear_) < 0) return refuse();
  Long wear = changed_wear();
  if (wear_) {
    flip();
    wear -= changed_wear();
    if (priced(wear) > room) return false;
    flip();
  } else if (priced(wear) > room) {
    return refuse();
  }
  for (const auto& [call, score] : rescored_) scores_[call] = score;
  total_.add(rise);
  wear_ += wear;
  return true;
}

// Keeps the present rota if it is valid and the best so far, and returns whether it is.
bool Search::remember() {
  if (!is_valid()) return false;
  auto [units, cost, fuss] = best_rank_;
  double error = 1e-9 * (1 + cost);
  bool is_cheaper =
      total_.cost < cost - error || (total_.cost < cost + error && total_.fuss < fuss);
  if (!best_.empty() && (rota_.units() > units || (rota_.units() == units && !is_cheaper))) {
    return false;
  }
  best_ = rota_.ways();
  best_rank_ = {rota_.units(), total_.cost, total_.fuss};
  return true;
}

bool Search::anneal(int moves, const Prices& prices) {
  int between_looks = kMovesBetweenLooks * static_cast<int>(rota_.ways().size()) + 100;
  find_trouble();
  bool has_improved = remember();
  for (int move = 1; move <= moves && !movable_.empty(); ++move) {
    if (move % between_looks == 0) find_trouble();
    if (decide(prices)) has_improved |= remember();
  }
  return has_improved;
}

}  // namespace sidings::rota
