#include "rota_search.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

namespace sidings::rota {
namespace {

// The moves for each seat between two surveys. More is quicker, and aims less well.
constexpr int kMovesBetweenSurveys = 2;

}  // namespace

Search::Search(Timetable timetable, const std::vector<Way>& ways, uint64_t seed)
    : rota_(std::move(timetable)), random_(seed) {
  const Timetable& table = rota_.timetable();
  auto in_period = [&](Long time) { return table.period ? time % table.period : time; };
  departures_.resize(table.stations + 1);
  for (int seat = 0; seat < static_cast<int>(ways.size()); ++seat) {
    rota_.set(seat, ways[seat]);
    const Call& call = rota_.call(seat);
    if (call.kind != kOpen) by_arrival_.emplace_back(in_period(call.arrival.time), seat);
    if (call.kind == kHandover) (ways[seat].next < 0 ? ends_ : starts_).push_back(seat);
    if (call.seats > 1 && seat == call.first_seat) {
      departures_[call.departure.station].emplace_back(in_period(call.departure.time), seat);
      departures_.back().emplace_back(in_period(call.departure.time), seat);
    }
  }
  std::sort(by_arrival_.begin(), by_arrival_.end());
  for (Timed& each : departures_) std::sort(each.begin(), each.end());
  for (auto [time, seat] : table.reorder_time < 0 ? Timed() : by_arrival_) {
    changes_.clear();
    line_up(rota_.call(seat));
  }
  for (int call = 0; call < static_cast<int>(table.calls.size()); ++call) {
    scores_.push_back(rota_.score(call));
  }
}

// Lists the seats at which moves aim, and adds the totals up afresh so that no rounding error
// grows.
void Search::survey() {
  const Timetable& table = rota_.timetable();
  for (std::vector<int>* each : {&movable_, &troubled_, &costly_, &coupled_}) each->clear();
  rota_.forget();
  total_ = {};
  wear_ = 0;
  for (const Score& score : scores_) total_.add(score);
  auto is_movable = [&](int seat) {
    const std::vector<int>& required = rota_.call(seat).required;
    return rota_.ways()[seat].next >= 0 && (required.empty() || rota_.train_size(seat) > 1);
  };
  for (int seat = 0; seat < static_cast<int>(rota_.ways().size()); ++seat) {
    const Way& way = rota_.ways()[seat];
    wear_ += rota_.wear(seat, &troubled_);
    if (way.next < 0) continue;
    assert(rota_.previous(way.next) == seat);
    if (scores_[table.seats[seat]].faults || rota_.crowded_station(seat) >= 0) {
      troubled_.push_back(seat);
    }
    if (is_movable(seat)) movable_.push_back(seat);
    if (way.out || way.place >= 0) costly_.push_back(seat);
    if (rota_.train_size(seat) > 1) coupled_.push_back(seat);
  }
  arrivals_.resize(table.stations + 1);
  for (Timed& each : arrivals_) each.clear();
  for (auto [time, seat] : by_arrival_) {
    if (!is_movable(seat)) continue;
    arrivals_[rota_.call(seat).arrival.station].emplace_back(time, seat);
    arrivals_.back().emplace_back(time, seat);
  }
}

// Gives a seat another way as a part of the present move.
void Search::assign(int seat, const Way& way) {
  auto is_own = [&](const auto& each) { return each.first == seat; };
  if (std::none_of(changes_.begin(), changes_.end(), is_own)) {
    changes_.emplace_back(seat, rota_.ways()[seat]);
  }
  rota_.set(seat, way);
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
  for (const auto& [seat, way] : changes_) {
    sum += rota_.wear(seat);
    if (way.next >= 0) sum += rota_.wear(way.next);
  }
  return sum;
}

// Scores the calls that the present move touches, and returns by how much they have risen.
Score Search::rescore() {
  Score rise;
  rescored_.clear();
  auto score = [&](int seat) {
    int call = rota_.timetable().seats[seat];
    auto is_own = [&](const auto& each) { return each.first == call; };
    if (std::any_of(rescored_.begin(), rescored_.end(), is_own)) return;
    rise.add(rescored_.emplace_back(call, rota_.score(call)).second);
    rise.add(scores_[call], -1);
  };
  // A train and its portions decide how long all the units that come to it need.
  auto score_coming = [&](int seat) {
    score(seat);
    for (int each : rota_.taken(rota_.call(seat))) score(rota_.previous(each));
  };
  for (const auto& [seat, old] : changes_) {
    const Way& way = rota_.ways()[seat];
    bool keeps_train = way.type == old.type || rota_.call(seat).kind != kTrip;
    keeps_train ? score(seat) : score_coming(seat);
    if (old.next >= 0 && rota_.train_size(old.next) > 1) score_coming(old.next);
  }
  return rise;
}

// Tries one move, which returns whether it could be completed, and returns whether it is kept.
template <typename Move>
bool Search::decide(const Prices& prices, Move move) {
  int units = rota_.units();
  Long excess = rota_.excess();
  changes_.clear();
  auto refuse = [&] {
    flip();
    return false;
  };
  if (!move() || rota_.units() > std::max(units, prices.most_units)) return refuse();
  for (const auto& [seat, old] : changes_) {
    if (!rota_.has_room(rota_.ways()[seat])) return refuse();
  }
  if (rota_.timetable().reorder_time >= 0) line_up_changed();
  Score rise = rescore();
  if (rise.faults > 0) return refuse();
  auto priced = [&](Long penalty) {
    return prices.penalty * static_cast<double>(penalty) / kWholePenalty;
  };
  double room = -prices.temperature * std::log(random_.fraction()) - rise.cost -
                prices.fuss * rise.fuss - prices.unit * (rota_.units() - units) -
                priced(rise.penalty + rota_.excess() - excess);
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
  int between_surveys = kMovesBetweenSurveys * static_cast<int>(rota_.ways().size()) + 100;
  survey();
  bool has_improved = remember();
  for (int move = 1; move <= moves; ++move) {
    if (move % between_surveys == 0) survey();
    if (decide(prices, [&] { return propose(); })) has_improved |= remember();
  }
  return has_improved;
}

std::vector<Way> Search::best() const {
  Search copy(rota_.timetable(), best_, 0);
  constexpr double kForbidding = 1e30;
  Prices strict{0, kForbidding, 0, 0, copy.rota_.units()};
  for (int seat = 0; seat < static_cast<int>(best_.size()); ++seat) {
    const Way& way = copy.rota_.ways()[seat];
    if (way.place >= 0) copy.decide(strict, [&] { return copy.change(seat, way.next, -1, 0); });
  }
  std::vector<Way> found = copy.rota_.ways();
  for (Way& way : found) way.out = way.back = nullptr;  // The runs are the copy's.
  return found;
}

Troubles Search::troubles() {
  Troubles found;
  rota_.forget();
  for (int seat = 0; seat < static_cast<int>(rota_.ways().size()); ++seat) {
    if (rota_.ways()[seat].next < 0) continue;
    if (rota_.wear(seat)) found.first.insert(rota_.ways()[seat].type);
    if (int station = rota_.crowded_station(seat); station >= 0) found.second.insert(station);
  }
  return found;
}

}  // namespace sidings::rota
