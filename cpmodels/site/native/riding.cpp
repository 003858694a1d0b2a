// The router's steps in which its piece comes along on another's ride. rides.hpp has the idea.
#include <cstdlib>

#include "router.hpp"

namespace sidings {
namespace {

// No rider sits further from the one that planned the ride. Ranks on a track have room for that.
constexpr int kFurthestSeat = 15;

}  // namespace

// Works out for each task how many moves a ride might save on the way to a facility, so that the
// estimates of the moves to go do not rule that ride out.
void Router::note_ride_savings() {
  const Request& request = *request_;
  int since = problem_.sources[request.piece.source].time;
  for (int end = 0; !tasks_.empty() && end < 2 * count(problem_.tracks); ++end) {
    for (const Rider& rider : bookings_.rides.leaving(end / 2, end % 2)) {
      const Unit& host = problem_.units[rider.journey->piece.first];
      const Visit& last = rider.journey->visits[rider.last];
      if (host.family != own_.family || rider.begin < since || last.since > last_times_.last)
        continue;
      for (Task& task : tasks_) {
        const Numbers& moves = *task.moves;
        int after = moves[2 * last.track + problem_.legs[last.leg].into];
        task.saving = std::max(task.saving, std::min(moves[end], moves[end ^ 1]) - after);
      }
    }
  }
}

// Tries the rides that begin just before or after the times of an exit. Such a ride either stands
// in the piece's way until then, or must pass it then. So the piece may be next to its riders.
void Router::try_rides(const WayOut& way, Span exit) {
  const auto& riders = bookings_.rides.leaving(labels_[way.label].track, way.side);
  for (int first = 0, end; first < count(riders); first = end) {
    int begin = riders[first].begin;
    for (end = first + 1; end < count(riders) && riders[end].begin == begin;) ++end;
    if (begin == exit.last + 1 && exit.first <= begin) {
      ride(way, &riders[first], end - first, way.side);
    }
    if (begin == exit.first - 1) ride(way, &riders[first], end - first, 1 - way.side);
  }
}

// Makes a label for coming along with some riders, at one end of their train, if that can be done.
void Router::ride(WayOut way, const Rider* riders, int size, int end) {
  const Piece& piece = request_->piece;
  Consist train = own_;
  int& own_seat = way.bearing.seat;
  own_seat = end == kA ? kFurthestSeat : -kFurthestSeat;
  for (const Rider* rider = riders; rider != riders + size; ++rider) {
    const Piece& other = rider->journey->piece;
    for (int unit = other.first; unit < other.first + other.size; ++unit) {
      train.add(problem_.units[unit]);
    }
    int seat = rider->journey->visits[rider->first - 1].out.seat;
    own_seat = end == kA ? std::min(own_seat, seat - 1) : std::max(own_seat, seat + 1);
  }
  if (train.mixed || std::abs(own_seat) > kFurthestSeat) return;

  way.join = size * train.couple;
  way.reversal = train.reversal();
  for (const Rider* rider = riders; rider != riders + size; ++rider) {
    const Visit &before = rider->journey->visits[rider->first - 1],
                &after = rider->journey->visits[rider->last];
    int came_by = before.leg == kNone ? problem_.sources[rider->journey->piece.source].came_by
                                      : problem_.legs[before.leg].into;
    if (came_by == way.side && before.until - before.since < way.reversal) return;
    if (before.join_room < way.join || after.split_room < size * train.split) return;
  }
  Label label = labels_[way.label];
  work_ += 10;
  if (!leaving_times(label, label.since, way).contains(riders->begin)) return;
  // The labels on the way are kept only to be traced back.
  for (int index = riders->first;; ++index) {
    const Visit& next = riders->journey->visits[index];
    const Leg& leg = problem_.legs[next.leg];
    Visit visit = visit_of(label, label.since.first);
    visit.out = way.bearing;
    visit.side = way.side;
    visit.until = next.begin;
    if (own_.electric && !leg.electrified) return;
    if (!bookings_.tracks.fits(visit.track, bookings_.tracks.stay_of(piece, visit))) return;
    way.times = {next.begin, next.begin};
    ways_out_.push_back(way);
    Period period = bookings_.tracks.period_at(next.track, move_tick(next.begin));
    label = moved(count(ways_out_) - 1, next.leg, way.times, period);
    label.moves -= 1;
    label.rides += 1;
    label.price -= kMove;
    label.driver = next.driver;
    label.is_fixed = true;
    if (index == riders->last) break;
    // Where it may not stand, the stay must be the one that any of the riders would need alone.
    bool reverses = next.side == leg.into;
    int dwell = next.until - next.since;
    if (reverses && dwell < train.reversal()) return;
    if (reverses && !label.may_stand && dwell != own_.reversal()) return;
    way = {count(labels_), next.side, label.bearing, 0, {}, dwell};
    labels_.push_back(label);
  }
  label.split = size * train.split;
  int& known = earliest(label.track, end, label.bearing, label.due, riders->begin, kRiding);
  if (known == kForever) add_label(label);
  known = riders->begin;
}

}  // namespace sidings
