// The yard at one moment, and every legal step from it.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "problem.hpp"

namespace sidings {

struct Cell {
  int unit, settled, moves;
};

// Line f holds track f from its A end. One more line holds the unparked units.
struct Yard {
  std::vector<Cell> cells;
  std::vector<int> starts;
  Score score{};
  int clock = 0;  // when the throat is free again

  int size(int line) const { return starts[line + 1] - starts[line]; }
  int index(int line, int end, int depth) const {
    return end ? starts[line + 1] - 1 - depth : starts[line] + depth;
  }
  const Cell& at(int line, int end, int depth) const { return cells[index(line, end, depth)]; }
  void insert(int line, int end, int depth, Cell cell);
  void erase(int line, int end, int depth);
};

struct Step {
  enum Kind { kPlace, kArrive, kDepart, kMove } kind;
  int when;  // an event; a move's time; or a placed unit's depth from the A end
  int track, target, end;
  std::vector<int> units;  // those placed, left outside on arrival, departing or moved
};

class Rules {
 public:
  using Visit = std::function<void(const Yard&, const Step&)>;

  explicit Rules(const Problem& problem);

  Yard start() const;
  void placings(const Yard& yard, int u, const Visit& visit);
  // With a stride above 1, only some tracks are tried as targets.
  void moves(const Yard& yard, int gap, int offset, int stride, const Visit& visit);
  // These two return false if unparked units gave too many choices to try them all.
  bool arrivals(const Yard& yard, int e, const Visit& visit);
  bool departures(const Yard& yard, int e, const Visit& visit);

  // Equal for two yards exactly when the same things can be done in them from this gap on.
  void describe(const Yard& yard, int gap, std::string& key) const;

  int room(const Yard& yard, int track) const;

 private:
  void serve(const Yard& yard, int e, Step& step, std::vector<Cell>& taken, const Visit& visit);
  bool may_depart(int e, const std::vector<Cell>& taken) const;
  bool has_route(int source, int target, int length) const;
  std::array<int, 3> identity(const Cell& cell, int gap) const;

  const Problem& problem_;
  const int outside_;
  std::vector<bool> named_;        // demanded or wished for by a departure
  std::vector<int> next_coupled_;  // from each event on, the first that needs coupling time
  std::vector<int> rooms_;
  Yard next_;
  int leaving_length_ = 0, ways_left_ = 0;
};

}  // namespace sidings
