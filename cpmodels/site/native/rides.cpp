// Finding the rides in a journey. rides.hpp has the idea.
#include "rides.hpp"

#include <cassert>

namespace sidings {

// Calls `use` with each ride of a journey, and the end of a track at which it begins. A piece that
// is serviced on the way cannot take others along, and simple shunting has no rides at all.
template <typename Use>
void Rides::for_rides(const Journey& journey, Use use) const {
  const auto& visits = journey.visits;
  for (int index = 1, first = kNone; !problem_.is_simple && index < count(visits); ++index) {
    if (problem_.tracks[visits[index - 1].track].parking) first = index;
    if (visits[index].in.company != kAlone) first = kNone;
    if (first == kNone) continue;
    if (problem_.tracks[visits[index].track].parking) {
      const Visit& before = visits[first - 1];
      use(Rider{before.until, &journey, first, index}, 2 * before.track + before.side);
      continue;
    }
    for (const Service& service : journey.services) {
      if (service.visit == index) first = kNone;
    }
  }
}

void Rides::book(const Journey& journey, int sign) {
  for_rides(journey, [&](const Rider& rider, int end) {
    auto& riders = riders_[end];
    auto place = std::find_if(riders.begin(), riders.end(), [&](const Rider& other) {
      return other.begin == rider.begin ? sign > 0 || other.journey == &journey
                                        : other.begin > rider.begin;
    });
    if (sign > 0) {
      riders.insert(place, rider);
    } else {
      assert(place != riders.end() && place->journey == &journey);
      riders.erase(place);
    }
  });
}

// Two moves cannot leave by one end in the same second, unless they are one.
bool Rides::is_shared(const Journey& journey, int visit) const {
  bool found = false;
  for_rides(journey, [&](const Rider& own, int end) {
    if (visit < own.first || visit > own.last) return;
    for (const Rider& other : riders_[end]) found |= other.begin == own.begin;
  });
  return found;
}

}  // namespace sidings
