#include "router.hpp"

namespace sidings {
namespace {

constexpr double kFar = 1e30;

}  // namespace

void Path::add_to(Draft& draft) const {
  if (tail != kNone) draft.unlink(tail, kNone, block);
  if (head != kNone) draft.unlink(kNone, head, block);
  int before = tail;
  for (int trip : trips) {
    draft.link(before, trip, block);
    draft.board(before = trip, block);
  }
  draft.link(before, head, block);
}

Router::Router(const Problem& problem, Random& random)
    : problem_(problem),
      random_(random),
      exits_at_(problem.stations()),
      exit_of_(problem.trips.size(), {kNone, kNone}) {}

Router::Door Router::door(const Draft& draft, int trip, int side, int train, int portions) const {
  auto use = [&](int own, int count) {
    Stand stand = draft.stand(trip, side, own, count);
    return Use{stand, draft.side_cost(trip, side, stand, count)};
  };
  double now = use(draft[trip].train, draft[trip].count(side)).cost;
  Door door{use(train, portions), use(train, portions + 1)};
  door.within.cost -= now;
  door.anew.cost -= now;
  return door;
}

void Router::add_exit(int trip, int previous, bool is_tail, Door door, double cost) {
  door.within.cost += cost;
  door.anew.cost += cost;
  int exit = exit_of_[trip][is_tail] = static_cast<int>(exits_.size());
  exits_.push_back({trip, previous, is_tail, door});
  std::vector<int>& line = exits_at_[problem_.trips[trip].ends[kArrival].station];
  auto is_cheaper = [&](double own, int other) { return own < exits_[other].door.anew.cost; };
  line.insert(std::upper_bound(line.begin(), line.end(), door.anew.cost, is_cheaper), exit);
}

Router::Way Router::way_to(const Draft& draft, int trip, const Door& entrance, int cars,
                           double ceiling) {
  Way best{ceiling, kNone};
  int station = problem_.trips[trip].ends[kDeparture].station;
  for (const Portion& portion : draft[trip].sides[kDeparture]) {
    if (portion.trip == kNone) continue;
    for (int exit : exit_of_[portion.trip]) {
      if (exit == kNone) continue;
      const Run* run =
          problem_.run_between(problem_.trips[portion.trip].ends[kArrival].station, station);
      double cost = exits_[exit].door.within.cost + entrance.within.cost;
      if (run) cost += run->cost_a_car * cars;
      if (cost < best.cost) best = {cost, exit};
    }
  }
  auto try_from = [&](int origin, const Run* run) {
    double fixed = entrance.anew.cost + (run ? run->cost + run->cost_a_car * cars : 0);
    for (int exit : exits_at_[origin]) {
      const Use& use = exits_[exit].door.anew;
      if (use.cost + fixed >= best.cost) break;
      double connecting = draft.connecting(use.stand, run, entrance.anew.stand, cars);
      double cost = use.cost + connecting + entrance.anew.cost;
      if (connecting != kFault && cost < best.cost) best = {cost, exit};
    }
  };
  try_from(station, nullptr);
  for (const Run& run : problem_.runs_to[station]) try_from(run.origin, &run);
  work_ += 8 + problem_.runs_to[station].size();
  return best;
}

void Router::find(const Draft& draft, const Area& area, int block, double price,
                  const std::vector<double>& weights, double noise, Path& path) {
  int cars = problem_.trains[block].cars;
  // The door for the block if it now begins or ends its day at that trip.
  auto loose_door = [&](int trip, int side, Door& found) {
    int rest = problem_.minus(draft[trip].block_for(side, kNone), block);
    if (rest == kNone) return false;
    found = door(draft, trip, side, draft[trip].train, draft[trip].count(side) - (rest == kEmpty));
    return true;
  };
  auto off_duty = [&](int trip, int side, const Door& door) {
    return (draft[trip].block_for(side, kNone) == kEmpty ? door.anew : door.within).cost;
  };

  Door found;
  for (int trip : area.loose[kArrival]) {
    if (loose_door(trip, kArrival, found)) {
      add_exit(trip, kNone, true, found, noise * random_.fraction());
    }
  }
  Way best{kFar, kNone};
  for (int trip : area.trips) {
    const Working& working = draft[trip];
    int train = problem_.plus(working.train, block);
    if (train == kNone || problem_.lack_of(trip, train) == kNone) continue;
    Door entrance = door(draft, trip, kDeparture, train, working.count(kDeparture));
    Way way = way_to(draft, trip, entrance, cars, price + off_duty(trip, kDeparture, entrance));
    int relief = problem_.lack_of(trip, working.train) - problem_.lack_of(trip, train);
    double cost = way.cost + problem_.trips[trip].cost_a_car * cars - weights[trip] * relief;
    add_exit(trip, way.exit, false, door(draft, trip, kArrival, train, working.count(kArrival)),
             cost + noise * (random_.fraction() - 0.5));
    cost = off_duty(trip, kArrival, exits_.back().door);
    if (cost < best.cost) best = {cost, exit_of_[trip][false]};
  }
  path.head = kNone;
  for (int trip : area.loose[kDeparture]) {
    if (!loose_door(trip, kDeparture, found)) continue;
    double gain = price + noise * random_.fraction();
    if (Way way = way_to(draft, trip, found, cars, best.cost + gain); way.exit != kNone) {
      best = {way.cost - gain, way.exit};
      path.head = trip;
    }
  }

  path.block = block;
  path.cost = best.cost;
  path.tail = kNone;
  path.trips.clear();
  for (int exit = best.exit; exit != kNone; exit = exits_[exit].previous) {
    if (exits_[exit].is_tail) {
      path.tail = exits_[exit].trip;
    } else {
      path.trips.push_back(exits_[exit].trip);
    }
  }
  std::reverse(path.trips.begin(), path.trips.end());
  for (const Exit& exit : exits_) {
    exit_of_[exit.trip][exit.is_tail] = kNone;
    exits_at_[problem_.trips[exit.trip].ends[kArrival].station].clear();
  }
  exits_.clear();
  work_ += area.trips.size();
}

}  // namespace sidings
