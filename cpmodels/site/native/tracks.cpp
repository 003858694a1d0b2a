// The rules about standing on tracks. tracks.hpp has the idea.
#include "tracks.hpp"

#include <cassert>

namespace sidings {
namespace {

// Later than any tick, and small enough to be multiplied by kLongestTrain.
constexpr Tick kNever = Tick(1) << 44;
// No train has more units. Ranks leave so many values between two ticks, for the places in trains.
constexpr int kLongestTrain = 32;

// Returns a number that orders a piece within its train, from the A end.
int place(const Piece& piece, Bearing bearing) {
  if (bearing.company == kAlone) return kLongestTrain / 2 + bearing.seat;
  int own = bearing.company == kWithSource ? piece.place_in_source : piece.place_in_sink;
  assert(0 <= own && own < kLongestTrain);
  return bearing.is_turned ? kLongestTrain - 1 - own : own;
}

// Returns a rank that lies so far towards one end. Who comes later, or goes earlier, is further
// out.
int64_t towards(int side, Tick distance) {
  return (side == kA ? -distance : distance) * kLongestTrain;
}

// Returns the last second whose moves begin before a tick.
int second_before(Tick tick) { return static_cast<int>((tick + 1) / kTicksInASecond) - 1; }

// Returns the first second whose moves begin after a tick.
int second_after(Tick tick) { return static_cast<int>((tick + 2) / kTicksInASecond); }

}  // namespace

// A closure is booked as a train that is too long for its track, so that no other can be there.
Tracks::Tracks(const Problem& problem)
    : problem_(problem), events_(problem.tracks.size(), {{-1, kPasses, 0, 0, {}}}) {
  assert(problem.trains() + 3 <= kTicksInASecond);
  for (int track = 0; track < count(problem.tracks); ++track) {
    for (auto [since, until] : problem.tracks[track].closed) {
      Tick in = move_tick(since) + 1, out = Tick(until) * kTicksInASecond;
      book(track, {kNone, problem.tracks[track].length + 1, kNone, kA, kA, in, out, 0, 0}, 1);
    }
  }
}

// Trains that stand at the start are listed from the A end, as if they had come in by the B end.
Stay Tracks::stay_of(const Piece& piece, const Visit& visit) const {
  Stay stay{piece.first, 0, piece.sink, kB, visit.side, 0, kNever, 0, place(piece, visit.out)};
  for (int unit = piece.first; unit < piece.first + piece.size; ++unit) {
    stay.length += problem_.units[unit].length;
  }
  if (visit.leg != kNone) {
    stay.into = problem_.legs[visit.leg].into;
    stay.in = move_tick(visit.begin);
  } else {
    if (problem_.sources[piece.source].side == kA) stay.into = kA;
    stay.in = train_tick(visit.begin, piece.source);
  }
  stay.rank_in = towards(stay.into, stay.in) + place(piece, visit.in);
  if (visit.side != kNone) {
    stay.out = visit.is_last ? train_tick(visit.until, problem_.train_of_sink(piece.sink))
                             : move_tick(visit.until);
    stay.rank_out += towards(visit.side, kNever - stay.out);
  }
  return stay;
}

// Returns the index of the first event that comes after one of this kind at this tick.
int Tracks::index_after(const Events& events, Tick tick, Kind kind) {
  int first = 0;
  for (int size = count(events); size > 1;) {
    const Event& middle = events[first + size / 2];
    first += 4 * middle.tick + middle.kind <= 4 * tick + kind ? size / 2 : 0;
    size -= size / 2;
  }
  return first + 1;
}

// Inserts an event as if it changed nothing, or with `sign` -1 erases it. Returns its index.
int Tracks::put(Events& events, const Event& event, int sign) {
  int index = index_after(events, event.tick, event.kind);
  if (sign > 0) {
    auto added = events.insert(events.begin() + index, event);
    added->load = added[-1].load;
    added->pieces = added[-1].pieces;
    return index;
  }
  do {
    --index;
    assert(events[index].tick == event.tick && events[index].kind == event.kind);
  } while (events[index].stay.owner != event.stay.owner);
  events.erase(events.begin() + index);
  return index;
}

void Tracks::book(int track, const Stay& stay, int sign) {
  assert(stay.in < stay.out);
  Events& events = events_[track];
  int first = put(events, {stay.in, kComes, 0, 0, stay}, sign);
  int last = stay.side == kNone ? count(events) : put(events, {stay.out, kGoes, 0, 0, stay}, sign);
  for (int index = first; index < last; ++index) {
    events[index].load += sign * stay.length;
    events[index].pieces += sign;
  }
}

void Tracks::book_passage(int track, int time, int sign) {
  put(events_[track], {move_tick(time), kPasses, 0, 0, {}}, sign);
}

Period Tracks::period_at(int track, Tick tick) const {
  const Events& events = events_[track];
  int index = index_after(events, tick, kComes), last = kForever;
  if (index < count(events)) {
    Tick room = events[index].tick - tick - (events[index].kind == kComes);
    last = static_cast<int>(tick / kTicksInASecond + room / kTicksInASecond);
  }
  return {index, last, events[index - 1].load};
}

Period Tracks::period_after(int track, const Period& period) const {
  const Events& events = events_[track];
  for (int index = period.index + 1; index < count(events); ++index) {
    int last = second_after(events[index].tick) - 1;
    if (events[index].kind == kComes) last = second_before(events[index].tick);
    if (last > period.last) return {index, last, events[index - 1].load};
  }
  return {count(events), kForever, events.back().load};
}

int Tracks::first_room(int track, Span times, int length) const {
  const Events& events = events_[track];
  int room = problem_.tracks[track].length - length, time = times.first;
  for (int index = index_after(events, move_tick(time), kComes);
       time <= times.last && events[index - 1].load > room; ++index) {
    time = index < count(events) ? second_after(events[index].tick) : kForever;
  }
  return time;
}

Span Tracks::vacant(int track, int time) const {
  const Events& events = events_[track];
  for (int index = index_after(events, move_tick(time), kComes);; ++index) {
    if (events[index - 1].pieces == 0) {
      while (index < count(events) && events[index].kind == kPasses) ++index;
      int last = index < count(events) ? second_before(events[index].tick) : kForever;
      if (time <= last) return {time, last};
    }
    if (index >= count(events)) return {};
    time = std::max(time, second_after(events[index].tick));
  }
}

void Tracks::list_exits(int track, int period, const Stay& stay, std::vector<Exit>& exits) const {
  exits.clear();
  const Events& events = events_[track];
  int room = problem_.tracks[track].length - stay.length, last = problem_.horizon;
  if (events[period - 1].load > room) return;
  // By end: how many pieces stand between this one and that end, and since when none does. All
  // that came earlier are on the far side. Only siblings come at the same tick.
  int in_the_way[2] = {0, 0}, clear_since[2] = {0, 0};
  in_the_way[1 - stay.into] = events[period - 1].pieces;
  for (int index = period - 1; events[index].tick == stay.in; --index) {
    --in_the_way[1 - stay.into];
    ++in_the_way[events[index].stay.rank_in > stay.rank_in];
  }
  // Follow the later events until one forces this train to have gone.
  for (auto event = events.begin() + period; event != events.end(); ++event) {
    int side = event->stay.rank_in > stay.rank_in;
    if (event->kind == kComes && event->load <= room) {
      if (in_the_way[side]++ == 0) {
        exits.push_back({side, {clear_since[side], second_before(event->tick)}});
      }
    } else if (event->kind == kGoes && event->stay.side == side) {
      assert(in_the_way[side] > 0);
      if (--in_the_way[side] == 0) clear_since[side] = second_after(event->tick);
    } else {
      last = std::min(last, second_before(event->tick));
      break;
    }
  }
  for (int side : {kA, kB}) {
    if (!in_the_way[side]) exits.push_back({side, {clear_since[side], last}});
  }
}

// Whether two pieces can both remain on a track at the end. The pieces of one sink must be in order
// with nothing between them, and two sinks must keep their positions.
bool Tracks::may_both_stay(int track, const Stay& mine, const Stay& other) const {
  bool is_nearer_a = mine.rank_in < other.rank_in;
  if (other.sink == kNone) return true;
  bool is_sibling = mine.sink == other.sink;
  if (is_sibling && is_nearer_a != (mine.rank_out < other.rank_out)) return false;
  if (!is_sibling && mine.sink != kNone) {
    int own = problem_.sinks[mine.sink].position, theirs = problem_.sinks[other.sink].position;
    bool are_ordered = own != kNone && theirs != kNone && own != theirs;
    if (are_ordered && is_nearer_a != (own < theirs)) return false;
  }
  for (const Event& event : events_[track]) {
    const Stay& third = event.stay;
    if (event.kind != kComes || third.side != kNone || third.owner == other.owner) continue;
    bool is_other_side = (mine.rank_in < third.rank_in) != is_nearer_a;
    bool is_between = !is_other_side && (third.rank_in < other.rank_in) == is_nearer_a;
    if (is_sibling ? is_between && third.sink != mine.sink
                   : is_other_side && third.sink == other.sink) {
      return false;
    }
  }
  return true;
}

bool Tracks::fits(int track, const Stay& stay) const {
  const Events& events = events_[track];
  int room = problem_.tracks[track].length - stay.length;
  int period = index_after(events, stay.in, kComes);
  if (events[period - 1].load > room) return false;
  auto is_in_order = [&](const Stay& other) {
    if (stay.side == kNone && other.side == kNone) return may_both_stay(track, stay, other);
    return (stay.rank_in < other.rank_in) == (stay.rank_out < other.rank_out);
  };
  for (int index = period; index < count(events) && events[index].tick <= stay.out; ++index) {
    const Event& event = events[index];
    if (event.kind == kPasses) return false;
    if (event.kind == kComes && (event.load > room || !is_in_order(event.stay))) return false;
  }
  for (int index = period - 1, left = events[index].pieces; left > 0; --index) {
    const Event& event = events[index];
    if (event.kind != kComes || event.stay.out < stay.in) continue;
    if (!is_in_order(event.stay)) return false;
    --left;
  }
  return true;
}

// Every move through the track, and every moment at which it is too full, cuts a stay short. So
// does a train that comes in by one end and leaves by the other.
int Tracks::first_lasting_entry(int track, int time, int length) const {
  const Events& events = events_[track];
  int room = problem_.tracks[track].length - length;
  for (int index = index_after(events, train_tick(time, 0) - 1, kGoes) - 1; index > 0; --index) {
    const Event& event = events[index];
    if (event.kind == kPasses || event.load > room) return second_after(event.tick);
    if (event.kind == kGoes && event.stay.side != event.stay.into) {
      return second_after(event.stay.in);
    }
  }
  return 0;
}

}  // namespace sidings
