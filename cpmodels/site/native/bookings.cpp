// The rules about routes and facilities. bookings.hpp has the idea.
#include "bookings.hpp"

#include <cassert>

namespace sidings {
namespace {

const Numbers kOneDriver{kDrive};

// Narrows a span by one condition after another, each given as its first span from a time on. If
// one holds only later, the span begins there, and all must be asked again.
struct Narrowing {
  Span span;

  // Returns whether the span still begins when it did.
  bool by(Span allowed) {
    bool has_moved = allowed.first > span.first;
    span = span & allowed;
    return !has_moved;
  }
};

}  // namespace

Bookings::Bookings(const Problem& problem)
    : tracks(problem),
      roster(problem),
      rides(problem),
      problem_(problem),
      holds_(problem.closed.size()),
      claims_(problem.closed.size()),
      claims_of_(problem.trains()),
      uses_(problem.facilities.size()) {
  for (int resource = 0; resource < count(holds_); ++resource) {
    for (auto [since, until] : problem.closed[resource]) {
      holds_[resource].push_back({since, until, kNone});
    }
  }
  for (int train = 0; train < problem.trains(); ++train) {
    list_claims(train);
    for (const auto& [resource, claim] : claims_of_[train]) {
      put(claims_[resource], claim, 1);
      longest_claim_ = std::max(longest_claim_, claim.end - claim.begin);
    }
  }
}

// A train claims its gateway at its time. Unless it may park there, it also claims what the
// quickest legs between there and the site all hold, for a move right after or before that time.
void Bookings::list_claims(int train) {
  const Terminal& own = problem_.train(train);
  if (own.side == kNone) return;
  const Track& gateway = problem_.tracks[own.track];
  claims_of_[train].push_back({gateway.resource, {own.time, own.time, train}});
  if (gateway.parking) return;
  bool arrives = train < count(problem_.sources);
  int inner_end = 2 * own.track + 1 - own.side, legs = 0, time = kForever;
  Numbers holders(holds_.size());
  auto note = [&](const Link& link) {
    const Leg& leg = problem_.legs[link.legs.front()];
    ++legs;
    for (int resource : leg.holds) ++holders[resource];
    time = std::min(time, leg.time);
  };
  if (arrives) {
    for (const Link& link : problem_.links_from[inner_end]) note(link);
  } else {
    for (int end : problem_.ends_before[inner_end]) {
      for (const Link& link : problem_.links_from[end]) {
        if (2 * link.goal + link.into == inner_end) note(link);
      }
    }
  }
  for (int resource = 0; legs && resource < count(holders); ++resource) {
    int begin = arrives ? own.time : own.time - time;
    if (holders[resource] < legs) continue;
    claims_of_[train].push_back({resource, {begin, begin + time, train}});
  }
}

// Inserts a hold in its place, or with `sign` -1 erases it.
void Bookings::put(Holds& holds, const Hold& hold, int sign) {
  auto place = std::lower_bound(holds.begin(), holds.end(), hold);
  if (sign > 0) {
    holds.insert(place, hold);
    return;
  }
  while (place->train != hold.train) ++place;
  assert(place->begin == hold.begin && place->end == hold.end);
  holds.erase(place);
}

void Bookings::book_move(const Visit& visit, int sign) {
  const Leg& leg = problem_.legs[visit.leg];
  for (int each = 0; each < count(leg.holds); ++each) {
    put(holds_[leg.holds[each]], {visit.begin, visit.begin + leg.releases[each], kNone}, sign);
  }
  for (int track : leg.passes) tracks.book_passage(track, visit.begin, sign);
}

void Bookings::book_service(const Service& service, int sign) {
  Pairs& uses = uses_[service.facility];
  for (auto change : {std::pair(service.begin, 1), std::pair(service.end, -1)}) {
    auto place = std::lower_bound(uses.begin(), uses.end(), change);
    if (sign > 0) {
      uses.insert(place, change);
    } else {
      assert(*place == change);
      uses.erase(place);
    }
  }
}

void Bookings::book_train(int train, int time, int sign) {
  const Terminal& own = problem_.train(train);
  if (own.side == kNone) return;
  put(holds_[problem_.tracks[own.track].resource], {time, time, kNone}, sign);
  for (const auto& [resource, claim] : claims_of_[train]) put(claims_[resource], claim, -sign);
}

// Returns the first span from `time` on in which a hold of this duration can begin.
Span Bookings::unheld(const Holds& holds, int time, int duration) {
  const Hold *next = holds.data(), *end = next + holds.size();
  for (size_t size = holds.size(); size > 1; size -= size / 2) {
    next += next[size / 2].end <= time ? size / 2 : 0;
  }
  for (; next != end; ++next) {
    if (next->end <= time) continue;
    if (next->begin >= time + duration) return {time, next->begin - duration};
    time = next->end;
  }
  return {time, kForever};
}

// The same for the claims of other trains.
Span Bookings::unclaimed(int resource, int time, int duration, const Courtesy& courtesy) const {
  const Holds& claims = claims_[resource];
  auto next = std::lower_bound(claims.begin(), claims.end(), Hold{time - longest_claim_, 0, kNone});
  for (; next != claims.end(); ++next) {
    if (next->train == courtesy.own_trains[0] || next->train == courtesy.own_trains[1]) continue;
    if (next->begin >= time + duration) return {time, next->begin - duration};
    time = std::max(time, next->end);
  }
  return {time, kForever};
}

Span Bookings::move_starts(int number, Span times, const Courtesy& courtesy) const {
  const Leg& leg = problem_.legs[number];
  times.last = std::min(times.last, problem_.horizon - leg.time);
  while (!times.empty()) {
    Narrowing starts{times};
    int time = times.first;
    auto is_free = [&] {
      for (int track : leg.passes) {
        if (!starts.by(tracks.vacant(track, time))) return false;
      }
      for (int each = 0; each < count(leg.holds); ++each) {
        int resource = leg.holds[each], duration = leg.releases[each];
        if (!starts.by(unheld(holds_[resource], time, duration))) return false;
        if (!courtesy.heeds_claims || claims_[resource].empty()) continue;
        if (!starts.by(unclaimed(resource, time, duration, courtesy))) return false;
      }
      Duty duty{time, time + leg.time, leg.origin, leg.goal};
      return problem_.staff.empty() || starts.by(roster.starts(kOneDriver, duty, times.last));
    };
    if (is_free()) return starts.span;
    times.first = starts.span.first;
  }
  return {};
}

int Bookings::first_exit(int track, int side, int time, int longer) const {
  const Leg& throat = problem_.throats[2 * track + side];
  for (int each = 0; each < count(throat.holds); ++each) {
    time = unheld(holds_[throat.holds[each]], time, throat.releases[each] + longer).first;
  }
  return time;
}

// Returns the first span from `time` on in which a facility is open and has room, for a duration.
Span Bookings::facility_starts(int number, int time, int duration) const {
  const Facility& facility = problem_.facilities[number];
  const Pairs& uses = uses_[number];
  Span starts{time, kForever};
  for (int index = 0, trains = 0; index < count(uses); ++index) {
    trains += uses[index].second;
    if (trains < facility.capacity) continue;
    if (uses[index].first >= starts.first + duration) {
      starts.last = uses[index].first - duration;
      break;
    }
    assert(index + 1 < count(uses));  // Every use ends.
    starts.first = std::max(starts.first, uses[index + 1].first);
  }
  for (auto [since, until] : facility.hours) {
    if (until - duration < std::max(since, starts.first)) continue;
    return since > starts.first ? Span{since, since} : starts & Span{since, until - duration};
  }
  return {};
}

Span Bookings::service_starts(int chore, int facility, int track, int duration, Span times) const {
  const Numbers& skills = problem_.chores[chore].skills;
  times.last = std::min(times.last, problem_.horizon - duration);
  while (!times.empty()) {
    Narrowing starts{times};
    Duty duty{times.first, times.first + duration, track, track};
    if (starts.by(facility_starts(facility, times.first, duration)) &&
        (skills.empty() || starts.by(roster.starts(skills, duty, times.last)))) {
      return starts.span;
    }
    times.first = starts.span.first;
  }
  return {};
}

int Bookings::unclaimed_until(int track, int time, const Courtesy& courtesy) const {
  int resource = problem_.tracks[track].resource;
  if (resource == kNone || !courtesy.heeds_claims) return kForever;
  return unclaimed(resource, time, 0, courtesy).last;
}

Span Bookings::gateway_times(int track, int time) const {
  return unheld(holds_[problem_.tracks[track].resource], time, 0);
}

}  // namespace sidings
