// Booking, counting and undoing journeys. draft.hpp has the idea.
#include "draft.hpp"

#include <cassert>

namespace sidings {
namespace {

const Numbers kOneDriver{kDrive};

}  // namespace

Draft::Draft(const Problem& problem, const Matching& matching)
    : problem_(problem),
      matching_(matching),
      old_matching_(matching),
      bookings_(problem),
      journeys_(problem.units.size()),
      planned_in_(problem.trains()),
      undone_(problem.units.size()),
      units_out_(count(problem.units)) {
  for (int train = 0; train < problem.trains(); ++train)
    times_.push_back(problem.train(train).time);
}

// Whether a piece that is out would have to book what it does in this company.
bool Draft::is_own(const Piece& piece, int company) const {
  if (company == kAlone) return true;
  return !has_planned(company == kWithSource ? piece.source : problem_.train_of_sink(piece.sink));
}

// Whether a journey that is not booked would have to book the move to one of its visits.
bool Draft::is_own_move(const Journey& journey, int index) const {
  const Visit& visit = journey.visits[index];
  if (visit.leg == kNone) return false;
  return is_own(journey.piece, visit.in.company) && !bookings_.rides.is_shared(journey, index);
}

// Calls `use` with the duty, the skills, the people and the `is_old` of each move and service that
// a piece has to book, in order of time. The piece must be out.
template <typename Use>
void Draft::for_duties(Journey& journey, Use use) const {
  for (int index = 0; !problem_.staff.empty() && index < count(journey.visits); ++index) {
    Visit& visit = journey.visits[index];
    if (is_own_move(journey, index)) {
      Duty duty{visit.begin, visit.since, problem_.legs[visit.leg].origin, visit.track};
      use(duty, kOneDriver, &visit.driver, visit.is_old);
    }
    for (Service& service : journey.services) {
      if (service.visit != index || !is_own(journey.piece, service.company)) continue;
      Duty duty{service.begin, service.end, visit.track, visit.track};
      use(duty, problem_.chores[service.chore].skills, service.crew.data(), service.is_old);
    }
  }
}

// The router has seen that each duty can be staffed by itself. They are booked here one after the
// other, so that each choice knows of the ones before it, and then taken out again.
bool Draft::choose_staff(Journey& journey, Random& random) {
  const Piece& piece = journey.piece;
  Roster& roster = bookings_.roster;
  bool is_staffed = true;
  for_duties(journey, [&](const Duty& duty, const Numbers& skills, int* people, bool& is_old) {
    Numbers wanted;
    // A duty that has only been retimed keeps its people too, if they are free.
    for (int unit = piece.first; problem_.has_guide && unit < piece.first + piece.size; ++unit) {
      for (const OldMove& old : problem_.units[unit].old_moves) {
        const Leg& leg = problem_.legs[old.leg];
        bool is_alike = (leg.origin == duty.origin || leg.goal == duty.goal) && wanted.empty();
        if (old.begin == duty.begin || is_alike) wanted = {old.driver};
      }
      for (const OldService& old : problem_.units[unit].old_services) {
        if (&problem_.chores[old.chore].skills == &skills) wanted = old.staff;
      }
    }
    Crew crew;
    is_staffed = is_staffed && roster.choose(skills, duty, wanted, random, crew);
    for (int place = 0; is_staffed && place < count(skills); ++place) {
      people[place] = crew[place];
      roster.book(crew[place], duty, 1);
      is_old = is_old && std::count(wanted.begin(), wanted.end(), crew[place]);
    }
  });
  for_duties(journey, [&](const Duty& duty, const Numbers& skills, int* people, bool&) {
    for (int place = 0; people[0] != kNone && place < count(skills); ++place) {
      roster.book(people[place], duty, -1);
    }
  });
  return is_staffed;
}

// Books that a source comes or a sink goes, and counts its lateness.
void Draft::count_train(int train, int time, int sign) {
  const Terminal& own = problem_.train(train);
  if (own.side == kNone) return;
  assert(time == own.time || (problem_.allow_late && time > own.time));
  bookings_.book_train(train, time, sign);
  times_[train] = time;
  score_[kLateTrains] += sign * (time > own.time);
  score_[kLateMinutes] += sign * minutes_late(time - own.time);
}

// Books and counts a journey, or with `sign` -1 takes it out again.
void Draft::book(Journey& journey, int sign) {
  const Piece& piece = journey.piece;
  int sink = problem_.train_of_sink(piece.sink);
  auto count_planned = [&] {
    planned_in_[piece.source] += sign;
    if (sink != kNone) planned_in_[sink] += sign;
    bookings_.rides.book(journey, sign);
  };
  if (sign < 0) count_planned();
  if (!has_planned(piece.source)) count_train(piece.source, journey.visits.front().begin, sign);
  if (sink != kNone && !has_planned(sink)) count_train(sink, journey.visits.back().until, sign);
  for (int index = 0; index < count(journey.visits); ++index) {
    const Visit& visit = journey.visits[index];
    bookings_.tracks.book(visit.track, bookings_.tracks.stay_of(piece, visit), sign);
    if (!is_own_move(journey, index)) continue;
    bookings_.book_move(visit, sign);
    score_[kMoves] += sign;
    score_[kChanges] += sign * (problem_.keeps_guide && !visit.is_old);
  }
  for (const Service& service : journey.services) {
    if (!is_own(piece, service.company)) continue;
    bookings_.book_service(service, sign);
    bool is_optional = problem_.chores[service.chore].is_optional;
    score_[kChanges] += sign * (problem_.keeps_guide && !service.is_old && !is_optional);
  }
  for_duties(journey, [&](const Duty& duty, const Numbers& skills, int* people, bool&) {
    for (int place = 0; place < count(skills); ++place) {
      bookings_.roster.book(people[place], duty, sign);
    }
  });
  for (int number = piece.first; number < piece.first + piece.size; ++number) {
    const Unit& unit = problem_.units[number];
    bool departs = sink != kNone && problem_.train(sink).side != kNone;
    score_[kChanges] += sign * (problem_.keeps_guide && departs && piece.sink != unit.old_sink);
    for (auto [chore, time] : unit.tasks) {
      auto does_it = [chore = chore](const Service& service) { return service.chore == chore; };
      if (std::any_of(journey.services.begin(), journey.services.end(), does_it)) continue;
      bool is_optional = problem_.chores[chore].is_optional;
      score_[is_optional ? kOptionalUndone : kUndone] += sign;
      undone_[number] += sign * !is_optional;
    }
  }
  int dropped = count(problem_.units[piece.first].old_moves) + 1 - count(journey.visits);
  if (problem_.keeps_guide) score_[kChanges] += sign * std::max(0, dropped);
  units_out_ -= sign * piece.size;
  overruns_ += sign * (journey.done_at > problem_.end);
  if (sign > 0) count_planned();
}

bool Draft::add(Journey& journey, Random& random) {
  int head = journey.piece.first;
  assert(!is_planned(head));
  if (!choose_staff(journey, random)) return false;
  std::swap(journeys_[head], journey);
  book(journeys_[head], 1);
  added_.push_back(head);
  return true;
}

void Draft::take_out(int head) {
  if (!is_planned(head)) return;
  assert(added_.empty());
  book(journeys_[head], -1);
  if (taken_out_ == count(removed_)) removed_.emplace_back();
  std::swap(removed_[taken_out_++], journeys_[head]);
  journeys_[head].visits.clear();
}

void Draft::take_out_train(int train) {
  matching_.for_heads_in(train, [&](int head) { take_out(head); });
}

// A train's other pieces can stay if it has as many pieces as before, so that splitting or joining
// it takes as long, and if no service for the whole sink has counted on the units that it loses.
void Draft::rematch(const Matching& matching, const Numbers& touched) {
  assert(!is_rematched_);
  auto has_changed = [&](int head) {
    if (!matching.begins_piece(head)) return true;
    Piece before = matching_.piece(head), now = matching.piece(head);
    return before.size != now.size || before.sink != now.sink ||
           before.place_in_sink != now.place_in_sink || before.is_turned != now.is_turned;
  };
  auto serves_sink = [](const Service& service) { return service.company == kWithSink; };
  auto update = [&](int train) {
    bool is_recut = train != kNone && matching_.pieces_in(train) != matching.pieces_in(train);
    matching_.for_heads_in(train, [&](int head) {
      const auto& services = journeys_[head].services;
      bool is_served = train >= count(problem_.sources) &&
                       std::any_of(services.begin(), services.end(), serves_sink);
      if (is_recut || is_served || has_changed(head)) take_out(head);
    });
  };
  for (int unit : touched) {
    const Terminal& source = problem_.sources[problem_.units[unit].source];
    update(problem_.units[unit].source);
    for (int each = source.first; each < source.first + source.size; ++each) {
      if (each == unit || problem_.is_simple)
        update(problem_.train_of_sink(matching_.sink_of(each)));
    }
  }
  std::swap(old_matching_, matching_);
  matching_ = matching;
  is_rematched_ = true;
}

void Draft::commit() {
  added_.clear();
  taken_out_ = 0;
  is_rematched_ = false;
}

void Draft::undo() {
  for (int head : added_) {
    book(journeys_[head], -1);
    journeys_[head].visits.clear();
  }
  if (is_rematched_) std::swap(matching_, old_matching_);
  for (int index = 0; index < taken_out_; ++index) {
    Journey& own = journeys_[removed_[index].piece.first];
    std::swap(own, removed_[index]);
    book(own, 1);
  }
  commit();
}

void Draft::restore(const Snapshot& snapshot) {
  for (Journey& journey : journeys_) {
    if (!journey.visits.empty()) book(journey, -1);
  }
  matching_ = snapshot.matching;
  journeys_ = snapshot.journeys;
  journeys_.resize(problem_.units.size());
  for (Journey& journey : journeys_) {
    if (!journey.visits.empty()) book(journey, 1);
  }
  commit();
}

}  // namespace sidings
