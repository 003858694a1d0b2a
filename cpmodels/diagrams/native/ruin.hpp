// Take blocks off some trips that lie close together, and say where they may be put back.
#pragma once

#include <array>
#include <vector>

#include "draft.hpp"
#include "random.hpp"

namespace sidings {

struct Area {
  std::vector<int> trips;                 // in order of departure
  std::array<std::vector<int>, 2> loose;  // trips at which a day begins, and at which one ends
  std::vector<int> blocks;                // that were taken off or cut loose
};

class Ruin {
 public:
  Ruin(const Problem& problem, Random& random);

  Area& around(Draft& draft, int seed);
  Area& whole_day(Draft& draft, int seed);  // of one block on that trip

 private:
  void begin(int since, int until);
  void include(int station);
  int some_of(const Working& working);
  void take_off(Draft& draft, int trip, int block);
  int walk(const Draft& draft, int trip, int side, int block);
  void cut_waiting(Draft& draft, int cuts);
  void list_trips();
  void list_loose(const Draft& draft);

  const Problem& problem_;
  Random& random_;
  std::array<std::vector<std::vector<int>>, 2> at_;  // by side and station, in order of time
  int span_ = 0, since_ = 0, until_ = 0;
  std::vector<int> stations_, path_, found_;
  std::vector<char> is_included_;
  Area area_;
};

}  // namespace sidings
