// What the planned pieces take of tracks, routes, facilities and staff, and what that leaves.
//
// The router asks these questions before a journey is booked, so the bookings never break a rule.
// Taking a journey out only frees things, but for the walks that roster.hpp describes.
#pragma once

#include "rides.hpp"
#include "roster.hpp"
#include "tracks.hpp"

namespace sidings {

// Whose claims a move keeps clear of. A claim is what a train that is not planned yet will probably
// need at its gateway. Heeding claims is never needed for a valid plan, and only saves attempts.
struct Courtesy {
  bool heeds_claims;
  int own_trains[2];  // The moving piece's source and sink, whose claims it ignores.
};

// The bookings. At first there are only the closures, and the claims of all trains.
class Bookings {
 public:
  explicit Bookings(const Problem& problem);

  // Each of these adds something without checking it, or with `sign` -1 takes it out again.
  void book_move(const Visit& visit, int sign);
  void book_service(const Service& service, int sign);
  // Books that a source comes or a sink goes at a time, in place of its claims.
  void book_train(int train, int time, int sign);

  // Returns the first span within `times` in which a move can begin on a leg: the tracks that it
  // passes are empty, and its resources and a driver are free for as long as it needs them.
  Span move_starts(int leg, Span times, const Courtesy& courtesy) const;
  // Returns a second from `time` on before which no move can leave a track by one end, if the
  // switches there must also stay free for `longer` seconds more.
  int first_exit(int track, int side, int time, int longer = 0) const;
  // Returns the first span within `times` in which a facility and staff can begin a chore.
  Span service_starts(int chore, int facility, int track, int duration, Span times) const;
  // Returns the first span from `time` on in which a train can come or go on a gateway.
  Span gateway_times(int track, int time) const;
  // Returns until when a train that is on a gateway from `time` on is in the way of no claim.
  int unclaimed_until(int track, int time, const Courtesy& courtesy) const;

  Tracks tracks;
  Roster roster;
  Rides rides;

 private:
  // A use of a resource. Two clash if each begins before the other ends. So a train that comes or
  // goes, which takes no time, clashes only with a move that is under way.
  struct Hold {
    int begin, end;
    int train;  // Whose claim it is, or kNone.

    bool operator<(const Hold& other) const {
      return begin != other.begin ? begin < other.begin : end < other.end;
    }
  };
  using Holds = std::vector<Hold>;

  static void put(Holds& holds, const Hold& hold, int sign);
  static Span unheld(const Holds& holds, int time, int duration);
  Span unclaimed(int resource, int time, int duration, const Courtesy& courtesy) const;
  Span facility_starts(int facility, int time, int duration) const;
  void list_claims(int train);

  const Problem& problem_;
  std::vector<Holds> holds_, claims_;  // By resource, in order. Only claims may overlap.
  std::vector<std::vector<std::pair<int, Hold>>> claims_of_;  // By train, each with its resource.
  int longest_claim_ = 0;
  std::vector<Pairs>
      uses_;  // By facility, in order: a time, and 1 or -1 for one train more or less.
};

}  // namespace sidings
