// The journey with the fewest moves for one piece, among those already booked: a best-first
// search over tracks, in which each label carries all the times at which it can be reached.
#pragma once

#include <optional>
#include <queue>
#include <unordered_map>

#include "bookings.hpp"

namespace sidings {

// The other pieces of a piece's source or sink.
struct Siblings {
  Consist whole;
  int count = 1;
  const Journey* planned = nullptr;   // of one of them; it fixes what they do together
  bool are_open[2] = {false, false};  // in a source: an unplanned one before it, or after it
};

class Router {
 public:
  Router(const Problem& problem, const Bookings& bookings, const Piece& piece,
         const Siblings& source, const Siblings& sink, Random& random);

  std::optional<Journey> find(int most_moves);
  int64_t work() const { return work_; }

 private:
  struct Label {
    int track, leg, period;
    Bearing bearing;
    unsigned due;  // tasks
    int moves, cost;
    Times since;
    int parent;
    Bearing left_as;  // on the parent's track
  };
  struct Task {
    int name, time;
  };

  bool begin();
  Times& unreached(int track, int side, Bearing bearing, unsigned due, int period);
  bool is_new(Label& label);
  std::optional<Journey> finish(int index);
  void expand(int index);
  void follow(int index, Bearing bearing, unsigned due, int side, const Times& times);
  Journey trace_back(int index, Visit last);

  const Consist& consist(int company) const;
  int came_by(const Label& label) const;
  Visit visit_of(const Label& label, int since) const;
  std::vector<Bearing> bearings(const Label& label) const;
  const Times& leg_starts(int leg);
  const Times& service_starts(int track, int task);
  Times leaving_times(const Label& label, const Times& since, int company, unsigned done, int side,
                      std::vector<Service>* services = nullptr);
  int choose(const Times& times);

  const Problem& problem_;
  const Bookings& bookings_;
  const Piece& piece_;
  const Siblings &source_, &sink_;
  Random& random_;
  Consist own_;
  std::vector<Task> tasks_;
  std::vector<unsigned> offered_;
  Numbers facility_, toll_;
  Journey before_, after_;
  std::optional<Visit> meeting_;  // where the sink's planned pieces are joined
  int goal_, deadline_, haste_, shyness_, timing_;
  int64_t work_ = 0;

  std::vector<Label> labels_;
  std::priority_queue<std::pair<int, int>, std::vector<std::pair<int, int>>, std::greater<>> open_;
  std::unordered_map<uint64_t, Times> unreached_;
  std::vector<std::optional<Times>> leg_starts_, service_starts_, unheld_, vacant_;
  std::vector<std::vector<Period>> periods_;
};

}  // namespace sidings
