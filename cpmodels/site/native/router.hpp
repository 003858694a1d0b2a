// Finds a cheap journey for one piece, among the journeys that are booked already.
//
// It is an A* search over safe intervals. A label says that the piece can come to a track in one of
// the periods in which nothing changes there. Where it may stand, only the earliest time of a
// period matters, so waiting needs no labels of its own. Every step keeps to the times that the
// bookings leave free, so any journey that is traced back is legal.
//
// A piece travels with its source, then alone, then with its sink, and may skip any of the three.
// The first piece of a train to be planned decides what the train does as a whole, and when it
// comes or goes. Its siblings follow. Small random costs vary the result. Finding no journey proves
// nothing.
#pragma once

#include "bookings.hpp"
#include "distances.hpp"
#include "reached.hpp"

namespace sidings {

// All pieces of a piece's source, or of its sink.
struct Siblings {
  Consist whole;                      // The whole train.
  Numbers units;                      // Its units.
  int count = 1;                      // The pieces, this one included.
  const Journey* planned = nullptr;   // The journey of one of them, which fixes what they share.
  bool are_open[2] = {false, false};  // Whether an unplanned one stands before it, and after it.
  int not_before = 0;                 // The train comes or goes no earlier, unless that is fixed.
};

// What the router is asked for. Neither limit counts what planned siblings have fixed.
struct Request {
  Piece piece;
  Siblings source, sink;
  // Optional tasks are done only if they have a price. Required ones are always done if they have
  // none.
  Prices prices;
  const std::vector<Cost>* surcharges;  // By unit: what each of its undone tasks costs besides.
  Cost most_cost;
  int most_moves;
  bool may_overrun;   // Whether another train is late, so that the night has overtime already.
  bool heeds_claims;  // See `Courtesy`.
  bool is_first_try;  // Whether it should leave out its rarer random variants.
  int spare_seats;    // For how many other pieces it should leave time on its rides.
};

// The router keeps its memory from one request to the next. Its arguments must outlive it.
class Router {
 public:
  Router(const Problem& problem, const Bookings& bookings, Distances& distances, Random& random);

  // Looks for a journey, and returns whether it found one. Its staff are not chosen yet.
  bool find(const Request& request, Journey& journey);
  // Returns the work done in all calls, a measure of time that repeats exactly.
  int64_t work() const { return work_; }

 private:
  // A chore that the piece needs.
  struct Task {
    int chore;
    int time[3];            // By company: how long it takes for all units that need it.
    Cost price;             // Of leaving it undone.
    const Numbers* moves;   // The fewest moves to the goal by way of a facility for it.
    int saving;             // The most of those moves that a ride might save.
    const OldService* old;  // In the guide, if it is there.
  };
  // A way to come to a track.
  struct Label {
    int track, leg, period;
    Span since;   // When the piece can be there.
    int way_out;  // By which it left the track before, or kNone.
    Bearing bearing;
    unsigned due;       // A bit for each task that is still to be done.
    int moves, rides;   // Its own moves, and those on which it rides along.
    Cost price, noise;  // So far, without the lateness of the source.
    int arrival;        // When the source comes, if the piece is here at its earliest.
    bool may_stand;     // Otherwise it must go on as soon as its work is over.
    bool is_sliding;    // Whether it can be here later only if the source comes later too.
    bool is_old;        // Whether the guide has the move.
    bool is_fixed;      // Whether the move's time is given, by the guide or by other riders.
    bool has_parked;    // Whether it has been on a parking track before this one.
    int driver;         // Of a ride that it shares, or kNone.
    int split;          // The time that it leaves for the move's riders to be split.
  };
  // A way to leave a label's track, by a move or with the sink.
  struct WayOut {
    int label, side;
    Bearing bearing;
    unsigned done;  // The tasks that are done on that track.
    Span times;
    int dwell;                   // The least time from coming to leaving.
    int join = 0, reversal = 0;  // The times that it leaves for a ride to be joined and to reverse.
    int work = 0;                // The part of `dwell` that is not just for reversing.
  };
  // Something that waits in the queue.
  struct Step {
    enum Kind { kArrive, kExpand, kFollow, kFinish } kind;
    int index;  // Of the label to expand, or of the way out.
    const Link* link;
    Span times;  // When to arrive, or to begin a move over the link.
    int moves_to_go;
    Cost price_to_go;
  };
  // The kinds of state that `earliest` tells apart.
  enum State { kComing, kLeaving, kRiding };
  // The least that a journey has still to do.
  struct Rest {
    int moves;
    Cost price;
  };

  // router.cpp
  void arrive(int time);
  void expand(int index);
  void finish(int index);
  void leave(WayOut way);
  void follow_guide(const WayOut& way);
  void follow(const Step& step);
  Span first_starts(const Link& link, Span times, bool electric, int& leg);
  Label moved(int way_out, int leg, Span starts, const Period& period) const;
  void add_label(const Label& label);
  bool push(const Step& step, Cost price, Cost noise, int moves);
  Rest rest_from(int track, int came_by, int company, unsigned due, bool may_finish) const;
  Cost price_of(const Label& label) const;
  Cost departure_price(int time) const;
  Cost track_noise(int track) const;
  int& earliest(int track, int side, Bearing bearing, unsigned due, int last, State state);

  // riding.cpp
  void note_ride_savings();
  void try_rides(const WayOut& way, Span exit);
  void ride(WayOut way, const Rider* riders, int size, int end);

  // itinerary.cpp
  bool begin();
  void list_tasks();
  bool take_shared_visits(Label& first);
  const Consist& consist(int company) const;
  int room_for(const Label& label, int company) const;
  int came_by(const Label& label) const;
  Visit visit_of(const Label& label, int since) const;
  int list_bearings(const Label& label, Bearing (&found)[4]) const;
  unsigned offered(int track) const;
  Span service_starts(int track, const Task& task, int company, Span times, int& facility) const;
  Span leaving_times(const Label& label, Span since, WayOut& way,
                     std::vector<Service>* services = nullptr) const;
  int choose_time(const Label& label, const WayOut& way, int until);
  void trace_back(int way_out, Journey& journey);

  const Problem& problem_;
  const Bookings& bookings_;
  Distances& distances_;
  Random& random_;
  int64_t work_ = 0;

  // What is fixed during one request.
  const Request* request_ = nullptr;
  Consist own_;
  std::vector<Task> tasks_;
  int visits_before_;        // How many visits of the source's planned journey the piece shares.
  const Visit* meeting_;     // Where the sink's planned pieces are joined, if there are any.
  int goal_;                 // Where the search must end, or kNone for anywhere.
  int last_side_;            // By which end the piece leaves there, or kNone if it stays.
  Span last_times_;          // When it may do so.
  int first_lasting_entry_;  // A move to the goal that begins earlier cannot be the last.
  const Numbers* moves_to_goal_;
  Courtesy courtesy_;
  uint64_t noise_seed_;
  int noise_;            // The most random cost of going to a track.
  int idle_cost_;        // The cost of making no move at all, which may be in everyone's way.
  int time_cost_;        // The cost of a leg of the usual time.
  int early_exit_cost_;  // The cost of leaving by an end at which an unplanned sibling stands.
  int timing_;           // Whether moves are made early, late or at random.

  bool turns_in_gaps_;  // Whether it reverses on a dead end only while no other move uses its
                        // switch.
  bool tries_any_leg_;  // Whether the legs of a link are tried in random order.
  bool follows_guide_;  // Whether services keep the guide's times if they can.
  bool holds_outside_;  // Whether a late arrival waits outside rather than on its gateway.

  std::vector<Label> labels_;
  std::vector<WayOut> ways_out_;
  std::vector<Step> steps_;
  std::vector<std::pair<Cost, int>> queue_;  // A heap of estimated costs and indices of steps.
  std::vector<Exit> exits_;
  Reached reached_;
};

// Calls `use` with the sets of tasks that are worth trying on a track, out of the `possible` ones.
// Those are all subsets of a few. Of more, it drops one task after another; their order is random.
template <typename Use>
void for_task_sets(unsigned possible, Use use) {
  unsigned beyond_three = possible;
  for (int dropped = 0; dropped < 3; ++dropped) beyond_three &= beyond_three - 1;
  for (unsigned done = possible;; done = (done - 1) & (beyond_three ? done : possible)) {
    use(done);
    if (!done) return;
  }
}

}  // namespace sidings
