// The router's search: its queue, its estimates and its steps. router.hpp has the idea.
#include "router.hpp"

#include <cassert>
#include <functional>

namespace sidings {
namespace {

// More steps find more intricate journeys, but waste more time where there is none.
constexpr int kMostSteps = 30000;
// How many later times a departure tries if it does not fit at the first.
constexpr int kMostDepartureTimes = 4;

}  // namespace

Router::Router(const Problem& problem, const Bookings& bookings, Distances& distances,
               Random& random)
    : problem_(problem), bookings_(bookings), distances_(distances), random_(random) {}

bool Router::find(const Request& request, Journey& journey) {
  request_ = &request;
  labels_.clear();
  ways_out_.clear();
  steps_.clear();
  queue_.clear();
  reached_.clear();
  work_ += 20;
  if (!begin()) return false;
  while (!queue_.empty() && count(steps_) < kMostSteps) {
    std::pop_heap(queue_.begin(), queue_.end(), std::greater<>());
    const Step step = steps_[queue_.back().second];
    queue_.pop_back();
    work_ += 3;
    if (step.kind == Step::kArrive) arrive(step.times.first);
    if (step.kind == Step::kFollow) follow(step);
    if (step.kind == Step::kExpand) {
      finish(step.index);
      const Label& label = labels_[step.index];
      if (label.moves < request.most_moves || problem_.tracks[label.track].parking)
        expand(step.index);
    }
    if (step.kind == Step::kFinish) {
      trace_back(step.index, journey);
      return true;
    }
  }
  return false;
}

// Queues a step, unless it cannot lead to a journey within the limits. The moves to go count at
// their greatest random cost, so that the search goes deep before it goes wide.
bool Router::push(const Step& step, Cost price, Cost noise, int moves) {
  price += step.price_to_go;
  if (price > request_->most_cost || moves + step.moves_to_go > request_->most_moves) return false;
  queue_.emplace_back(price + noise + step.moves_to_go * (noise_ + time_cost_), count(steps_));
  std::push_heap(queue_.begin(), queue_.end(), std::greater<>());
  steps_.push_back(step);
  ++work_;
  return true;
}

// Returns the least that is left to do from a track. Each task is either done or paid for.
Router::Rest Router::rest_from(int track, int came_by, int company, unsigned due,
                               bool may_finish) const {
  auto look_up = [&](const Numbers& moves) {
    return came_by != kNone ? moves[2 * track + came_by]
                            : std::min(moves[2 * track], moves[2 * track + 1]);
  };
  int direct = look_up(*moves_to_goal_);
  int wanted = request_->sink.count > 1 ? kWithSink : kAlone;
  // A piece that cannot finish on its goal now must leave it and come back.
  if (!direct && (!may_finish || (company != wanted && !problem_.tracks[track].parking))) {
    direct = goal_ == kNone ? 1 : 2;
  }
  Rest rest{direct, direct * kMove};
  for (int number = 0; due >> number; ++number) {
    if (!(due >> number & 1)) continue;
    const Task& task = tasks_[number];
    int moves = look_up(*task.moves);
    if (moves < kNoWay) moves = std::max(direct, moves - task.saving);
    if (task.price == kPriceless) rest.moves = std::max(rest.moves, moves);
    Cost done = moves < kNoWay ? moves * kMove : kPriceless;
    rest.price = std::max(rest.price, std::min(done, direct * kMove + task.price));
  }
  return rest;
}

// Returns the price of a label so far, with the lateness of its source.
Cost Router::price_of(const Label& label) const {
  int delay = label.arrival - problem_.sources[request_->piece.source].time;
  if (delay <= 0 || request_->source.planned) return label.price;
  const Prices& prices = request_->prices;
  return label.price + prices[kLateTrains] + prices[kLateMinutes] * minutes_late(delay);
}

// Returns the price of the sink's lateness, if the piece is ready for it at this time.
Cost Router::departure_price(int time) const {
  if (time > last_times_.last) return kPriceless;
  if (meeting_ || last_side_ == kNone) return 0;
  int delay = std::max(time, last_times_.first) - problem_.sinks[request_->piece.sink].time;
  const Prices& prices = request_->prices;
  return delay > 0 ? prices[kLateTrains] + prices[kLateMinutes] * minutes_late(delay) : 0;
}

// Returns the random cost of going to a track, which is the same throughout a request. The tracks
// to which the guide takes the piece have none.
Cost Router::track_noise(int track) const {
  if (request_->prices[kChanges]) {
    for (const OldMove& old : problem_.units[request_->piece.first].old_moves) {
      if (problem_.legs[old.leg].goal == track) return 0;
    }
  }
  return Random(noise_seed_ + track).below(noise_);
}

// Returns the earliest time at which any label comes or leaves so, of the times up to `last`. Steps
// are taken roughly in order of cost, so a later one is worth nothing unless it is earlier.
int& Router::earliest(int track, int side, Bearing bearing, unsigned due, int last, State kind) {
  assert(track >> 11 == 0 && due >> 20 == 0 && 0 <= last && last <= kForever);
  uint64_t state = (((track * 2 + side) * 4 + bearing.company) * 2 + bearing.is_turned) * 4;
  return reached_[((state + kind) << 20 | due) << 27 | last];
}

// Queues a label to be expanded.
void Router::add_label(const Label& label) {
  bool may_finish = label.leg == kNone ||
                    label.since.last - problem_.legs[label.leg].time >= first_lasting_entry_;
  Rest rest = rest_from(label.track, came_by(label), label.bearing.company, label.due, may_finish);
  if (rest.moves >= kNoWay) return;
  Cost late = departure_price(label.since.first + rest.moves * problem_.shortest_leg);
  Step step{Step::kExpand, count(labels_), nullptr, {}, rest.moves, rest.price + late};
  if (push(step, price_of(label), label.noise, label.moves)) labels_.push_back(label);
}

// Makes a label for the source coming at the first time from `time` on at which it can, and queues
// the times after that. The first label is the pattern for these.
void Router::arrive(int time) {
  const Terminal& source = problem_.sources[request_->piece.source];
  Label label = labels_.front();
  Span times = bookings_.gateway_times(source.track, time);
  if (times.first > (problem_.allow_late ? problem_.horizon : source.time)) return;
  Tick tick = train_tick(times.first, request_->piece.source);
  Period period = bookings_.tracks.period_at(source.track, tick);
  bool is_late = times.first > source.time;
  label.may_stand &= !(is_late && holds_outside_ && !problem_.tracks[source.track].parking);
  label.is_sliding = is_late && !label.may_stand;
  times.last = is_late ? std::min({times.last, period.last, problem_.horizon}) : times.first;
  label.since = {times.first, label.is_sliding ? times.last : times.first};
  label.arrival = times.first;
  label.period = period.index;
  if (period.load + request_->source.whole.length <= problem_.tracks[source.track].length) {
    add_label(label);
  }
  if (!problem_.allow_late || times.last >= problem_.horizon) return;
  label.arrival = times.last + 1;
  Rest rest = rest_from(label.track, source.side, label.bearing.company, label.due, true);
  Cost late = departure_price(label.arrival + rest.moves * problem_.shortest_leg);
  push({Step::kArrive, kNone, nullptr, {label.arrival, kForever}, rest.moves, rest.price + late},
       price_of(label), 0, 0);
}

// Queues the end of the journey at a label, if the piece can be ready there for its sink, the right
// way round, and can stay until then.
void Router::finish(int index) {
  const Label label = labels_[index];
  const Request& request = *request_;
  if (goal_ != kNone && label.track != goal_) return;
  if (last_side_ == kNone && !label.may_stand) return;
  // Fewer moves than in the guide are a change too.
  int dropped = count(problem_.units[request.piece.first].old_moves) - visits_before_ -
                label.moves - label.rides;
  if (meeting_) dropped -= static_cast<int>(&request.sink.planned->visits.back() - meeting_);
  Cost dropped_price = request.prices[kChanges] * std::max(0, dropped);
  Bearing bearings[4];
  for (int number = list_bearings(label, bearings); number--;) {
    Bearing bearing = bearings[number];
    if (bearing.company != (request.sink.count > 1 ? kWithSink : kAlone)) continue;
    bool wanted =
        meeting_ ? meeting_->out.is_turned : request.sink.count == 1 && request.piece.is_turned;
    if (goal_ != kNone && bearing.is_turned != wanted) continue;
    bool may_serve = !problem_.is_simple || label.bearing.company != kWithSink;
    for_task_sets(may_serve ? label.due & offered(label.track) : 0, [&](unsigned done) {
      Cost price = dropped_price;
      for (int task = 0; task < count(tasks_); ++task) {
        if (!((label.due & ~done) >> task & 1)) continue;
        if (tasks_[task].price == kPriceless) return;
        price += tasks_[task].price;
      }
      WayOut way{index, last_side_, bearing, done, {}, 0};
      Span since = label.since, times = leaving_times(label, since, way);
      // Where it may not stand, the piece can be ready at several separate spans.
      while (!label.may_stand && !times.empty() && times.last < last_times_.first) {
        since.first = times.last - way.dwell + 1;
        times = leaving_times(label, since, way);
      }
      bool overruns = last_side_ == kNone && times.first > problem_.end;
      if (overruns && !request.may_overrun && price_of(label) == label.price) {
        price += request.prices[kLateTrains];
      }
      bool departs = !meeting_ && last_side_ != kNone;
      times = times & last_times_;
      for (int tries = 0; !times.empty() && tries < kMostDepartureTimes; ++tries) {
        int time = departs ? bookings_.gateway_times(goal_, times.first).first : times.first;
        if (time > times.last) return;
        Visit last = visit_of(label, label.may_stand ? label.since.first : time - way.dwell);
        last.out = bearing;
        last.side = last_side_;
        last.until = time;
        last.is_last = !meeting_ || meeting_->is_last;
        Stay stay = bookings_.tracks.stay_of(request.piece, last);
        stay.length = room_for(label, bearing.company);
        work_ += 3;
        if (bookings_.tracks.fits(label.track, stay)) {
          way.times = {time, time};
          ways_out_.push_back(way);
          push({Step::kFinish, count(ways_out_) - 1, nullptr, {}, 0, price + departure_price(time)},
               price_of(label), label.noise + (label.way_out == kNone) * idle_cost_, label.moves);
          return;
        }
        times.first = bookings_.tracks.period_at(label.track, stay.out).last + 1;
      }
    });
  }
}

// Finds all ways to leave a label's track: for each bearing, set of tasks done there, end and span.
void Router::expand(int index) {
  const Label label = labels_[index];
  Stay stay = bookings_.tracks.stay_of(request_->piece, visit_of(label, label.since.first));
  stay.length = 0;
  bool is_parking = problem_.tracks[label.track].parking;
  bool may_serve = !problem_.is_simple || label.bearing.company != kWithSink;
  unsigned possible = may_serve && label.due ? label.due & offered(label.track) : 0;
  Bearing bearings[4];
  for (int number = list_bearings(label, bearings); number--;) {
    Bearing bearing = bearings[number];
    if (meeting_ && bearing.company == kWithSink) continue;
    if (stay.length != room_for(label, bearing.company)) {
      stay.length = room_for(label, bearing.company);
      bookings_.tracks.list_exits(label.track, label.period, stay, exits_);
      work_ += 2;
    }
    for (const Exit& exit : exits_) {
      for_task_sets(possible, [&](unsigned done) {
        WayOut way{index, exit.side, bearing, done, {}, 0};
        if (bearing.company == kAlone && is_parking) try_rides(way, exit.times);
        if (label.moves >= request_->most_moves) return;
        if (bearing.company == kAlone && label.may_stand && (is_parking || label.has_parked)) {
          way.join = is_parking * request_->spare_seats * own_.couple;
          way.reversal = own_.reversal() + request_->spare_seats * problem_.longest_walk;
        }
        for (Span since = label.since; !since.empty() && count(steps_) < kMostSteps;) {
          Span times = leaving_times(label, since, way);
          work_ += done ? 3 : 1;
          if (times.empty() || times.first > exit.times.last) break;
          way.times = times & exit.times;
          if (!way.times.empty()) leave(way);
          if (label.may_stand) break;
          since.first = times.last - way.dwell + 1;
        }
      });
    }
  }
}

// Queues a step for each link by which the piece can go on from a way out.
void Router::leave(WayOut way) {
  const Request& request = *request_;
  if (request.prices[kChanges]) follow_guide(way);
  const Label& from = labels_[way.label];
  if (problem_.links_from[2 * from.track + way.side].empty()) return;
  way.times.first = bookings_.first_exit(from.track, way.side, way.times.first);
  if (way.times.empty()) return;
  unsigned due = from.due & ~way.done;
  int& known = earliest(from.track, way.side, way.bearing, due, way.times.last, kLeaving);
  if (known <= way.times.first) return;
  way.times.last = std::min(way.times.last, known - 1);
  known = way.times.first;
  ways_out_.push_back(way);
  Cost price = price_of(from) + kMove + request.prices[kChanges], noise = from.noise;
  if (from.bearing.company == kWithSource && way.bearing.company != kWithSource) {
    noise += early_exit_cost_ * request.source.are_open[way.side != from.bearing.is_turned];
  }
  int length = consist(way.bearing.company).length;
  for (const Link& link : problem_.links_from[2 * from.track + way.side]) {
    if (length > problem_.tracks[link.goal].length) continue;
    int time = problem_.legs[link.legs.front()].time;
    Span roomy = way.times;
    roomy.first = bookings_.tracks.first_room(link.goal, way.times, length);
    if (roomy.empty()) continue;
    auto queue = [&](Span times, bool may_finish) {
      Rest rest = rest_from(link.goal, link.into, way.bearing.company, due, may_finish);
      if (times.empty() || from.moves + 1 + rest.moves > request.most_moves) return;
      Cost late = departure_price(times.first + time + rest.moves * problem_.shortest_leg);
      Step step{Step::kFollow, count(ways_out_) - 1, &link, times, rest.moves, rest.price};
      Cost own = track_noise(link.goal) +
                 time_cost_ * std::min(time, 3 * problem_.usual_leg) / problem_.usual_leg;
      push(step, price + late, noise + own, from.moves + 1);
    };
    if (link.goal == goal_) {
      queue(roomy & Span{0, first_lasting_entry_ - 1}, false);
      queue(roomy & Span{first_lasting_entry_, kForever}, true);
    } else {
      queue(roomy, true);
    }
  }
  work_ += problem_.links_from[2 * from.track + way.side].size() / 4;
}

// Makes a label for each move of the guide that the piece can make from a way out, exactly as it
// is.
void Router::follow_guide(const WayOut& way) {
  const Consist& train = consist(way.bearing.company);
  for (const OldMove& old : problem_.units[request_->piece.first].old_moves) {
    const Leg& leg = problem_.legs[old.leg];
    if (leg.origin != labels_[way.label].track || leg.out != way.side) continue;
    // A piece that is alone may begin a ride, but not a move of one of its own trains.
    bool may_be_ride = way.bearing.company == kAlone && old.is_ride;
    if ((old.size != train.size && !may_be_ride) || !way.times.contains(old.begin)) continue;
    const auto& links = problem_.links_from[2 * leg.origin + leg.out];
    auto leads_there = [&](const Link& link) { return link.goal == leg.goal; };
    if (std::none_of(links.begin(), links.end(), leads_there)) continue;
    Span starts = bookings_.move_starts(old.leg, {old.begin, old.begin}, {false, {kNone, kNone}});
    Period period = bookings_.tracks.period_at(leg.goal, move_tick(old.begin));
    if (starts.empty() || (train.electric && !leg.electrified)) continue;
    if (period.load + train.length > problem_.tracks[leg.goal].length) continue;
    ways_out_.push_back(way);
    Label label = moved(count(ways_out_) - 1, old.leg, starts, period);
    label.is_old = label.is_fixed = true;
    add_label(label);
  }
}

// Returns the first span in which a move over a link can begin, and in `leg` the leg for it.
Span Router::first_starts(const Link& link, Span times, bool electric, int& leg) {
  Span best;
  int legs = count(link.legs), skipped = tries_any_leg_ ? random_.below(legs) : 0;
  for (int each = 0; each < legs && !times.empty(); ++each) {
    int number = link.legs[(each + skipped) % legs];
    if (electric && !problem_.legs[number].electrified) continue;
    work_ += 2 + problem_.legs[number].holds.size() / 2;
    Span starts = bookings_.move_starts(number, times, courtesy_);
    if (starts.empty()) continue;
    best = starts;
    leg = number;
    times.last = starts.first - 1;
  }
  return best;
}

// Returns the label that a move leads to, which begins at one of `starts`.
Router::Label Router::moved(int way_out, int number, Span starts, const Period& period) const {
  const WayOut& way = ways_out_[way_out];
  const Leg& leg = problem_.legs[number];
  const Track& goal = problem_.tracks[leg.goal];
  Label label = labels_[way.label];
  if (label.is_sliding) label.arrival += starts.first - way.dwell - label.since.first;
  label.track = leg.goal;
  label.leg = number;
  label.period = period.index;
  label.since = starts.shifted(leg.time);
  label.way_out = way_out;
  label.bearing = way.bearing;
  // A train that enters by the same end as it left by has its order from the A end reversed.
  label.bearing.is_turned ^= leg.out == leg.into && consist(way.bearing.company).size > 1;
  if (leg.out == leg.into) label.bearing.seat = -label.bearing.seat;
  label.due &= ~way.done;
  label.moves += 1;
  label.price += kMove;
  label.may_stand = problem_.is_simple ? goal.parking : goal.standing;
  label.is_sliding &= !label.may_stand;
  label.is_old = label.is_fixed = false;
  label.has_parked |= problem_.tracks[leg.origin].parking;
  label.driver = kNone;
  bool ends_ride = way.bearing.company == kAlone && label.has_parked && goal.parking;
  label.split = ends_ride * request_->spare_seats * own_.split;
  return label;
}

// Makes a label for each period in which a link's goal has room and a move can take the piece
// there. It puts the later periods off if they would make a train later.
void Router::follow(const Step& step) {
  const WayOut way = ways_out_[step.index];
  const Label from = labels_[way.label];
  const Link& link = *step.link;
  const Consist& train = consist(way.bearing.company);
  int room = problem_.tracks[link.goal].length - train.length;
  int quickest = problem_.legs[link.legs.front()].time;
  int to_go = quickest + step.moves_to_go * problem_.shortest_leg;
  Cost noise = from.noise + track_noise(link.goal);
  if (from.bearing.company == kWithSource && way.bearing.company != kWithSource) {
    noise += early_exit_cost_ * request_->source.are_open[way.side != from.bearing.is_turned];
  }
  auto price_at = [&](int time) {
    Label later = from;
    if (from.is_sliding) later.arrival += time - way.dwell - from.since.first;
    return price_of(later) + kMove + request_->prices[kChanges] + departure_price(time + to_go);
  };
  Span times = step.times & Span{0, last_times_.last - to_go}, starts;
  Period period = bookings_.tracks.period_at(link.goal, move_tick(times.first));
  Cost price = price_at(times.first);
  // On a busy gateway most gaps are too short to come in, reverse and go. Skipping them saves much.
  bool needs_gap = turns_in_gaps_ && step.moves_to_go && !problem_.tracks[link.goal].parking &&
                   problem_.links_from[2 * link.goal + 1 - link.into].empty();
  for (int leg = kNone; !times.empty();) {
    if (needs_gap) {
      times.first =
          bookings_.first_exit(link.goal, link.into, times.first, quickest + train.reversal());
      if (times.empty()) return;
    }
    while (period.last < times.first || period.load > room) {
      if (period.last >= times.last) return;
      times.first = std::max(times.first, period.last + 1);
      period = bookings_.tracks.period_after(link.goal, period);
    }
    if (Cost later = problem_.allow_late ? price_at(times.first) : price; later > price) {
      Step rest = step;
      rest.times = times;
      push(rest, later, noise + time_cost_, from.moves + 1);
      return;
    }
    if (starts.last < times.first) starts = first_starts(link, times, train.electric, leg);
    if (starts.first > times.first) {
      times.first = starts.first;
      continue;
    }
    Label label = moved(step.index, leg, {times.first, std::min(starts.last, period.last)}, period);
    int time = problem_.legs[leg].time, last = label.since.last - time;
    if (label.may_stand) {
      last = period.last;
      label.since.last = std::min(times.last, last) + time;
    }
    int& known = earliest(link.goal, link.into, label.bearing, label.due, last, kComing);
    if (label.since.first < known) {
      known = label.since.first;
      label.price += request_->prices[kChanges];
      label.noise = noise + random_.below(kMove / 20) +
                    time_cost_ * std::min(time, 3 * problem_.usual_leg) / problem_.usual_leg;
      add_label(label);
    }
    times.first = last + 1;
    ++work_;
  }
}

}  // namespace sidings
