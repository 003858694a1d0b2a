// The cheapest way for one more block through an area: a shortest path, given all other units.
// It begins as new units or where a day ends, and ends for the day or where another begins.
#pragma once

#include <vector>

#include "draft.hpp"
#include "random.hpp"
#include "ruin.hpp"

namespace sidings {

struct Path {
  int block = kEmpty;
  double cost = 0;
  int tail = kNone, head = kNone;  // the trips whose days it continues and begins
  std::vector<int> trips;

  void add_to(Draft& draft) const;
};

class Router {
 public:
  Router(const Problem& problem, Random& random);

  // `price` is that of the block's units, and `weights` that of each trip's lack.
  void find(const Draft& draft, const Area& area, int block, double price,
            const std::vector<double>& weights, double noise, Path& path);
  int64_t work() const { return work_; }

 private:
  // What it costs to use one end of a trip: within a portion that it has, or as a new one.
  struct Use {
    Stand stand;
    double cost;
  };
  struct Door {
    Use within, anew;
  };
  struct Exit {
    int trip, previous;
    bool is_tail;
    Door door;  // with the cost of the path so far
  };
  struct Way {
    double cost;
    int exit;
  };

  Door door(const Draft& draft, int trip, int side, int train, int portions) const;
  Way way_to(const Draft& draft, int trip, const Door& entrance, int cars, double ceiling);
  void add_exit(int trip, int previous, bool is_tail, Door door, double cost);

  const Problem& problem_;
  Random& random_;
  std::vector<Exit> exits_;
  std::vector<std::vector<int>> exits_at_;   // by station, cheapest first
  std::vector<std::array<int, 2>> exit_of_;  // by trip and whether it is a tail
  int64_t work_ = 0;
};

}  // namespace sidings
