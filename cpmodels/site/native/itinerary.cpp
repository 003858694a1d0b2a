// The router's piece: what it must do, how long that takes on a track, and its journey in the end.
#include <cassert>

#include "router.hpp"

namespace sidings {
namespace {

// A piece with more tasks is not routed. Its units have fewer, once they are split.
constexpr int kMostTasks = 20;
enum Timing { kEarly, kLate, kMixed };

// Returns how long a chore takes for those of some units that need it.
int time_of(const Problem& problem, const Numbers& units, int chore) {
  int total = 0;
  for (int unit : units) {
    for (auto [own, time] : problem.units[unit].tasks) total += own == chore ? time : 0;
  }
  return std::min(total, kForever);
}

// Returns the end by which a piece came to a track, as `simple_shunting` counts it.
int entered_by(const Problem& problem, int source, int leg) {
  return leg != kNone ? problem.legs[leg].into : std::max(kA, problem.sources[source].came_by);
}

}  // namespace

// Sets up a request: draws its random costs, and queues the first label. Returns false if the piece
// does not fit in with its siblings, or its sink cannot be coupled.
bool Router::begin() {
  const Request& request = *request_;
  const Piece& piece = request.piece;
  const Terminal& source = problem_.sources[piece.source];
  if (request.sink.count > 1 && request.sink.whole.mixed) return false;
  noise_seed_ = random_.next();
  noise_ = random_.percent(10) ? 2 * kMove : kMove / 2;
  idle_cost_ = !request.is_first_try && random_.percent(5) ? 6 * kMove : 0;
  time_cost_ = random_.below(kMove / 2);
  early_exit_cost_ = random_.percent(75) ? 3 * kMove / 2 : 0;
  timing_ = random_.below(3);
  turns_in_gaps_ = random_.percent(90);
  tries_any_leg_ = random_.percent(20);
  follows_guide_ = request.prices[kChanges] && (request.is_first_try || random_.percent(90));
  holds_outside_ = random_.percent(50);
  courtesy_ = {request.heeds_claims, {piece.source, problem_.train_of_sink(piece.sink)}};

  goal_ = last_side_ = kNone;
  last_times_ = {problem_.horizon, problem_.horizon};
  if (piece.sink != kNone) {
    const Terminal& sink = problem_.sinks[piece.sink];
    goal_ = sink.track;
    last_side_ = sink.side;
    if (sink.side != kNone) {
      last_times_ = {std::max(sink.time, request.sink.not_before),
                     problem_.allow_late ? problem_.horizon : sink.time};
    }
  }
  Label first{};
  first.track = source.track;
  first.leg = first.way_out = first.driver = kNone;
  first.since = {source.since, source.since};
  first.arrival = source.time;
  first.bearing = {request.source.count > 1 ? kWithSource : kAlone, false};
  list_tasks();
  if (count(tasks_) > kMostTasks) return false;
  first.due = (1u << tasks_.size()) - 1;
  if (!take_shared_visits(first)) return false;
  first.may_stand = problem_.tracks[first.track].standing;

  moves_to_goal_ = &distances_.to(goal_, kNone);
  for (Task& task : tasks_) task.moves = &distances_.to(goal_, task.chore);
  note_ride_savings();
  first_lasting_entry_ = 0;
  if (last_side_ != kNone) {
    int length = meeting_ ? own_.length : request.sink.whole.length;
    first_lasting_entry_ = bookings_.tracks.first_lasting_entry(goal_, last_times_.first, length);
  }
  if (source.side != kNone && !request.source.planned) {
    labels_.push_back(first);
    arrive(std::max(source.time, request.source.not_before));
  } else {
    Tick tick = bookings_.tracks.stay_of(piece, visit_of(first, first.since.first)).in;
    first.period = bookings_.tracks.period_at(first.track, tick).index;
    add_label(first);
  }
  return true;
}

// Lists the piece's tasks in random order, or in that of the guide.
void Router::list_tasks() {
  const Request& request = *request_;
  own_ = {};
  tasks_.clear();
  for (int number = 0; number < request.piece.size; ++number) {
    const Unit& unit = problem_.units[request.piece.first + number];
    own_.add(unit);
    for (auto [chore, time] : unit.tasks) {
      bool is_optional = problem_.chores[chore].is_optional;
      if (is_optional && !request.prices[kOptionalUndone]) continue;
      auto task = std::find_if(tasks_.begin(), tasks_.end(),
                               [chore = chore](const Task& each) { return each.chore == chore; });
      if (task == tasks_.end()) {
        task = tasks_.insert(tasks_.begin() + random_.below(count(tasks_) + 1), Task{});
        task->chore = chore;
        task->time[kWithSource] = time_of(problem_, request.source.units, chore);
        task->time[kWithSink] = time_of(problem_, request.sink.units, chore);
      }
      task->time[kAlone] = std::min(task->time[kAlone] + time, kForever);
      task->price += request.prices[is_optional ? kOptionalUndone : kUndone];
      if (!is_optional) task->price += (*request.surcharges)[request.piece.first + number];
      if (!is_optional && !request.prices[kUndone]) task->price = kPriceless;
      for (const OldService& old : unit.old_services) {
        if (old.chore == chore) task->old = &old;
      }
    }
  }
  if (!follows_guide_) return;
  std::stable_sort(tasks_.begin(), tasks_.end(), [](const Task& one, const Task& other) {
    return (one.old ? one.old->begin : kForever) < (other.old ? other.old->begin : kForever);
  });
}

// Takes over what planned siblings have fixed. The search then begins where the source is split,
// and ends where the sink is joined. Returns whether the piece fits in with the shared visits.
bool Router::take_shared_visits(Label& first) {
  const Request& request = *request_;
  auto fits = [&](const Visit& visit) {
    work_ += 3;
    return bookings_.tracks.fits(visit.track, bookings_.tracks.stay_of(request.piece, visit));
  };
  // Ticks a task off, and returns whether it was due.
  auto tick_off = [&](int chore) {
    unsigned before = first.due;
    for (int task = 0; task < count(tasks_); ++task) {
      if (tasks_[task].chore == chore) first.due &= ~(1u << task);
    }
    return first.due != before;
  };
  visits_before_ = 0;
  meeting_ = nullptr;
  if (const Journey* planned = request.source.planned) {
    for (; planned->visits[visits_before_].out.company == kWithSource; ++visits_before_) {
      if (!fits(planned->visits[visits_before_])) return false;
    }
    const Visit& split = planned->visits[visits_before_];
    first.track = split.track;
    first.leg = split.leg;
    first.bearing = split.in;
    first.since = {split.since, split.since};
    for (const Service& service : planned->services) {
      if (service.company == kWithSource) tick_off(service.chore);
    }
  }
  const Journey* planned = request.sink.planned;
  if (!planned) return true;
  for (const Visit& visit : planned->visits) {
    if (meeting_ && !fits(visit)) return false;
    if (!meeting_ && visit.out.company == kWithSink) meeting_ = &visit;
  }
  goal_ = meeting_->track;
  last_side_ = meeting_->side;
  last_times_ = {meeting_->until, meeting_->until};
  for (const Service& service : planned->services) {
    if (service.company != kWithSink || tick_off(service.chore)) continue;
    // The service counts on every unit that has this task, and may not last longer than it needs.
    for (const Task& task : tasks_) {
      if (task.chore == service.chore) return false;
    }
  }
  return true;
}

// Returns the train that the piece is part of in this company.
const Consist& Router::consist(int company) const {
  return company == kWithSource ? request_->source.whole
         : company == kAlone    ? own_
                                : request_->sink.whole;
}

// Returns the length that the piece needs on a track which it leaves in this company. Siblings that
// are not planned yet will need their room too. After a move whose time is given, they may come
// much later, and find their room then.
int Router::room_for(const Label& label, int company) const {
  bool joins = company == kWithSink && label.bearing.company != kWithSink;
  return joins && (meeting_ || label.is_fixed) ? own_.length : consist(company).length;
}

// Returns the end by which the piece entered its track, or kNone if it stood there at the start.
int Router::came_by(const Label& label) const {
  return label.leg == kNone ? problem_.sources[request_->piece.source].came_by
                            : problem_.legs[label.leg].into;
}

// Returns a label's visit if the piece is there at `since`, with its leaving still open.
Visit Router::visit_of(const Label& label, int since) const {
  const Terminal& source = problem_.sources[request_->piece.source];
  int begin = label.leg != kNone     ? since - problem_.legs[label.leg].time
              : source.side == kNone ? source.time
                                     : since;
  return {label.track,  label.leg,    begin, since, label.bearing, label.bearing, kNone, 0, false,
          label.is_old, label.driver, 0,     0};
}

// Lists the ways in which a piece can leave a track: as it came, split off, or joined to its sink.
// Returns how many there are. Trains are split and joined only where they may park.
int Router::list_bearings(const Label& label, Bearing (&found)[4]) const {
  const Request& request = *request_;
  const Piece& piece = request.piece;
  int company = label.bearing.company;
  bool is_turned = label.bearing.is_turned;
  int size = 0;
  if (company != kWithSource || !request.source.planned) found[size++] = {company, is_turned};
  if (company == kWithSink || !problem_.tracks[label.track].parking) return size;
  bool may_join = request.sink.count > 1;
  if (problem_.is_simple) {
    // The unit that led into the site must lead at a split, and all come to a join by one end.
    int end = entered_by(problem_, piece.source, label.leg);
    int source_end = entered_by(problem_, piece.source, kNone);
    if (company == kWithSource && (end != source_end) != is_turned) return size;
    if (meeting_) {
      may_join &= end == entered_by(problem_, request.sink.planned->piece.source, meeting_->leg);
    }
  }
  if (company == kWithSource) found[size++] = {kAlone, is_turned && piece.size > 1};
  if (may_join) {
    found[size++] = {kWithSink, is_turned != piece.is_turned};
    if (piece.size == 1) found[size++] = {kWithSink, is_turned == piece.is_turned};
  }
  return size;
}

// Returns a bit for each task that some facility does on a track.
unsigned Router::offered(int track) const {
  unsigned found = 0;
  for (int facility : problem_.tracks[track].facilities) {
    for (int task = 0; task < count(tasks_); ++task) {
      const Numbers& able = problem_.chores[tasks_[task].chore].facilities;
      if (std::find(able.begin(), able.end(), facility) != able.end()) found |= 1u << task;
    }
  }
  return found;
}

// Returns the first span within `times` in which a task can begin on a track, and its facility.
Span Router::service_starts(int track, const Task& task, int company, Span times,
                            int& facility) const {
  const Numbers& able = problem_.chores[task.chore].facilities;
  Span best;
  for (int number : problem_.tracks[track].facilities) {
    if (std::find(able.begin(), able.end(), number) == able.end()) continue;
    auto starts_within = [&](Span span) {
      return bookings_.service_starts(task.chore, number, track, task.time[company], span);
    };
    if (follows_guide_ && task.old && task.old->facility == number) {
      Span old = starts_within(times & Span{task.old->begin, task.old->begin});
      if (!old.empty()) {
        facility = number;
        return old;
      }
    }
    if (Span starts = starts_within(times); starts.first < best.first) {
      best = starts;
      facility = number;
    }
  }
  return best;
}

// Returns the first span in which the piece can leave as `way` says, if it came at one of the times
// `since`, and sets the way's `dwell`. The piece is split off, has its tasks done and is coupled,
// in that order, and reverses meanwhile. Where it may not stand, it must leave as soon as that is
// over. `services`, if given, receives the tasks with their times.
Span Router::leaving_times(const Label& label, Span since, WayOut& way,
                           std::vector<Service>* services) const {
  const Request& request = *request_;
  bool reverses = way.side != kNone && way.side == came_by(label);
  if (since.empty() || (reverses && !problem_.tracks[label.track].reversing)) return {};
  int comes = label.bearing.company, goes = way.bearing.company;
  int company = comes == goes ? comes : kAlone, first_busy = label.split;
  if (const Terminal& source = problem_.sources[request.piece.source];
      label.leg == kNone && source.side == kNone) {
    // A train that was idle before the start had a reason only if it is reversing.
    if (!label.may_stand && source.ready < source.time && !reverses) return {};
    first_busy = std::max(source.ready, source.time) - source.since;
  }
  if (comes == kWithSource && goes != kWithSource) {
    first_busy += (request.source.count - 1) * request.source.whole.split;
  }
  int busy = first_busy;
  Span entries = since;
  for (int number = 0; way.done >> number; ++number) {
    if (!(way.done >> number & 1)) continue;
    const Task& task = tasks_[number];
    int facility = kNone, last = label.may_stand ? last_times_.last : since.last + busy;
    Span starts =
        service_starts(label.track, task, company, {entries.first + busy, last}, facility);
    if (starts.empty()) return {};
    if (label.may_stand) {
      busy = starts.first - since.first;
    } else if (starts.first > entries.first + busy) {
      // The piece must come later, so all tasks are asked about again.
      entries = {starts.first - busy, since.last};
      busy = first_busy;
      number = -1;
      continue;
    } else {
      entries = entries & starts.shifted(-busy);
    }
    busy += task.time[company];
    if (services) {
      bool is_old = task.old && task.old->facility == facility && task.old->begin == starts.first;
      services->push_back({kNone,
                           company,
                           task.chore,
                           facility,
                           starts.first,
                           starts.first + task.time[company],
                           is_old,
                           {kNone}});
    }
  }
  if (comes != kWithSink && goes == kWithSink) {
    busy += (request.sink.count - 1) * request.sink.whole.couple;
  }
  way.work = busy += way.join;
  way.dwell = std::max(busy, reverses ? std::max(way.reversal, consist(goes).reversal()) : 0);
  if (!label.may_stand) return entries.shifted(way.dwell) & Span{0, problem_.horizon};
  int last = problem_.horizon;
  if (!problem_.tracks[label.track].parking) {
    last = std::min(last, bookings_.unclaimed_until(label.track, since.first, courtesy_));
  }
  return {since.first + way.dwell, last};
}

// Chooses when the piece comes to a track on which it may stand until it leaves as `way` says. That
// is mostly the edge of a free span, which leaves the rest of it in one piece for other moves.
// Trains spend as little time as they can on a gateway.
int Router::choose_time(const Label& label, const WayOut& way, int until) {
  const Label& from = labels_[ways_out_[label.way_out].label];
  int timing = timing_, time = problem_.legs[label.leg].time;
  if (random_.percent(25)) timing = random_.below(3);
  if (!problem_.tracks[label.track].parking && random_.percent(95)) timing = kLate;
  if (!problem_.tracks[from.track].parking && from.may_stand && random_.percent(95))
    timing = kEarly;
  Span wanted = label.since & Span{0, std::min(until - way.dwell, problem_.usual_end)};
  if (way.side != kNone) wanted.last = std::min(label.since.last, until - way.dwell);
  if (timing == kEarly || from.is_sliding || wanted.last <= wanted.first) return label.since.first;
  if (timing == kMixed) wanted.last = random_.between(wanted.first, wanted.last);
  wanted = wanted.shifted(-time);
  // Look back from the last wanted time, ever further, for the last free span.
  Span found;
  for (int back = problem_.usual_leg; found.empty(); back *= 4) {
    Span times{std::max(wanted.first, wanted.last - back), wanted.last};
    bool is_all = times.first == wanted.first;
    for (Span starts;
         starts = bookings_.move_starts(label.leg, times, courtesy_), !starts.empty();) {
      found = starts;
      times.first = starts.last + 1;
      work_ += 3;
    }
    if (is_all) break;
  }
  if (found.empty()) return label.since.first;
  int since = found.last + time;
  WayOut tried = way;
  return leaving_times(label, {since, since}, tried).contains(until) ? since : label.since.first;
}

// Follows the labels back from the last way out, and fixes a time for each move and service.
void Router::trace_back(int way_out, Journey& journey) {
  const Request& request = *request_;
  journey.piece = request.piece;
  journey.visits.clear();
  journey.services.clear();
  journey.done_at = 0;
  const Label& last = labels_[ways_out_[way_out].label];
  int own_visits = last.moves + last.rides + 1;
  if (const Journey* planned = request.source.planned) {
    journey.visits.assign(planned->visits.begin(), planned->visits.begin() + visits_before_ + 1);
    for (const Service& service : planned->services) {
      if (service.company == kWithSource) journey.services.push_back(service);
    }
  }
  journey.visits.resize(visits_before_ + own_visits);
  int until = ways_out_[way_out].times.first;
  for (int index = count(journey.visits) - 1; way_out != kNone; --index) {
    WayOut way = ways_out_[way_out];
    const Label& label = labels_[way.label];
    int since = !label.may_stand                           ? until - way.dwell
                : label.way_out == kNone || label.is_fixed ? label.since.first
                                                           : choose_time(label, way, until);
    size_t earlier = journey.services.size();
    Span ready = leaving_times(label, {since, since}, way, &journey.services);
    assert(label.since.contains(since) && ready.contains(until));

    Visit visit = visit_of(label, since);
    if (label.way_out == kNone && request.source.planned) visit = journey.visits[index];
    visit.out = way.bearing;
    visit.side = way.side;
    visit.until = until;
    visit.is_last = index + 1 == count(journey.visits) && (!meeting_ || meeting_->is_last);
    if (way.side == kNone) journey.done_at = ready.first;
    int spare = std::max(0, (way.side == kNone ? problem_.end : until) - since - way.work);
    visit.split_room = label.split + spare / 2;
    visit.join_room = way.join + spare / 2;
    if (earlier < journey.services.size()) {
      visit.split_room = journey.services[earlier].begin - since;
      visit.join_room = way.join + spare;
    }
    for (; earlier < journey.services.size(); ++earlier) journey.services[earlier].visit = index;
    journey.visits[index] = visit;
    until = visit.begin;
    way_out = label.way_out;
  }
  if (!meeting_) return;
  const Journey& planned = *request.sink.planned;
  int meeting = static_cast<int>(meeting_ - planned.visits.data());
  for (Service service : planned.services) {
    service.visit += count(journey.visits) - 1 - meeting;
    if (service.company == kWithSink) journey.services.push_back(service);
  }
  journey.visits.insert(journey.visits.end(), planned.visits.begin() + meeting + 1,
                        planned.visits.end());
  if (!meeting_->is_last) journey.done_at = planned.done_at;
}

}  // namespace sidings
