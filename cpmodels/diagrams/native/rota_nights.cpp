// The solver's reading of rule 12 of docs/reference/diagrams.md, for single units.
#include "rota.hpp"

namespace sidings::rota {
namespace {

constexpr Long kDay = 24 * 3600;

}  // namespace

// Returns the first night at or after a time.
Long Rota::night_number(Long time) const { return -floor_divide(table_.nights.time - time, kDay); }

Rota::Stay Rota::stay(int seat, const Way& way) const {
  const Call &before = call(seat), &after = call(way.next);
  if (before.kind != kTrip && after.kind == kOpen) return {};
  const Side &from = before.arrival, &to = after.departure;
  int station = after.kind == kOpen ? from.station : to.station;
  if (way.place >= 0) station = table_.places[way.place].station;
  if (table_.nights.room[station] < 0) return {};
  Long departs = to.time + way.periods * table_.period;
  return {station, before.kind == kOpen ? table_.nights.first : night_number(from.time),
          after.kind == kOpen ? table_.nights.stop : night_number(departs)};
}

// Returns the index in `stabled_`. With a period, nights that lie whole periods apart share one.
size_t Rota::night_index(int station, Long night) const {
  Long nights = table_.nights.stop - table_.nights.first;
  return static_cast<size_t>(station * nights + (night - table_.nights.first) % nights);
}

// Adds a seat's unit to the nights of its wait, or with a `sign` of -1 takes it off.
void Rota::count_nights(int seat, int sign) {
  auto [station, since, until] = stay(seat, ways_[seat]);
  auto penalty = [&, room = table_.nights.room[station]](Long length) {
    return length > room ? kLeastPenalty + (length - room) * kWholePenalty / longest_unit_ : 0;
  };
  for (Long night = since; night < until; ++night) {
    Long& length = stabled_[night_index(station, night)];
    crowding_ -= penalty(length);
    length += sign * table_.types[ways_[seat].type].length;
    crowding_ += penalty(length);
  }
}

int Rota::crowded_station(int seat) const {
  if (!crowding_ || ways_[seat].next < 0) return -1;
  auto [station, since, until] = stay(seat, ways_[seat]);
  for (Long night = since; night < until; ++night) {
    if (stabled_[night_index(station, night)] > table_.nights.room[station]) return station;
  }
  return -1;
}

}  // namespace sidings::rota
