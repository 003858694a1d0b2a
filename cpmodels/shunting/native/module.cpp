// Makes the compiled shunting searches a Python module, which _native.pyi describes.
//
// The problem is copied once and never changed. Several threads can therefore share it, and the
// searches release the GIL while they work. Each search keeps its problem alive.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <memory>

#include "annealer.hpp"
#include "beam.hpp"
#include "deepening.hpp"
#include "filling.hpp"
#include "mender.hpp"
#include "prices.hpp"
#include "problem.hpp"
#include "reading.hpp"
#include "rerouting.hpp"
#include "rollouts.hpp"
#include "stretches.hpp"

namespace py = pybind11;

namespace sidings {
namespace {

// Returns a whole-number attribute of a Python object.
int number(py::handle object, const char* name) { return get<int>(object, name); }

// Copies a Route of problem.py.
Route read_route(py::handle route) {
  return {number(route, "longest"), get<std::vector<std::pair<int, int>>>(route, "via")};
}

// Copies a Problem of problem.py.
Problem read_problem(py::handle source) {
  using Ends = std::array<bool, 2>;
  using Numbers = std::vector<int>;
  Problem problem;
  for (py::handle t : source.attr("tracks")) {
    problem.tracks.push_back({number(t, "length"), get<Ends>(t, "open"), get<Ends>(t, "reverses"),
                              number(t, "longest_train"), get<Numbers>(t, "costs")});
  }
  for (py::handle u : source.attr("units")) {
    problem.units.push_back({number(u, "type"), number(u, "length"), number(u, "family"),
                             number(u, "arrival"), number(u, "start_track"), number(u, "settled"),
                             number(u, "free_to_leave"), get<bool>(u, "demanded"),
                             number(u, "moves_made")});
  }
  for (py::handle s : source.attr("slots")) {
    problem.slots.push_back(
        {number(s, "type"), number(s, "departure"), number(s, "demands"), number(s, "prefers")});
  }
  for (py::handle e : source.attr("events")) {
    problem.events.push_back({number(e, "time"), get<bool>(e, "departs"), get<Numbers>(e, "ends"),
                              get<Numbers>(e, "members"), number(e, "length")});
  }
  for (py::handle g : source.attr("gaps")) {
    problem.gaps.push_back({number(g, "earliest"), number(g, "latest"), number(g, "room")});
  }
  for (auto [pair, routes] : get<py::dict>(source, "routes")) {
    std::vector<Route>& known = problem.routes[pair.cast<std::pair<int, int>>()];
    for (py::handle route : routes) known.push_back(read_route(route));
  }
  problem.default_routes = {read_route(source.attr("default_route"))};
  problem.type_lengths = get<Numbers>(source, "type_lengths");
  problem.move_time = number(source, "move_time");
  problem.couple_time = number(source, "couple_time");
  problem.moves_per_unit = number(source, "moves_per_unit");
  problem.units_per_move = number(source, "units_per_move");
  problem.allow_unparked = get<bool>(source, "allow_unparked");
  return problem;
}

// A move and a schedule as tuples, which pybind11 converts to and from Python.
using PlainMove = std::tuple<int, int, int, int, std::vector<int>>;
using PlainSchedule =
    std::tuple<std::vector<int>, std::vector<int>, std::vector<int>, std::vector<PlainMove>,
               std::vector<int>, std::vector<std::vector<int>>>;

// Turns the tuples that come from Python into a schedule.
Schedule from_plain(const PlainSchedule& plain) {
  const auto& [tracks, ends, served_by, moves, unparked, start] = plain;
  Schedule schedule{tracks, ends, served_by, {}, unparked, start};
  for (const auto& [time, source, target, end, units] : moves) {
    schedule.moves.push_back({time, source, target, end, units});
  }
  return schedule;
}

// Turns a schedule, if there is one, into tuples for Python.
std::optional<PlainSchedule> to_plain(const std::optional<Schedule>& schedule) {
  if (!schedule) return std::nullopt;
  std::vector<PlainMove> moves;
  for (const Move& move : schedule->moves) {
    moves.emplace_back(move.time, move.source, move.target, move.end, move.units);
  }
  return PlainSchedule{schedule->tracks,   schedule->ends, schedule->served_by, moves,
                       schedule->unparked, schedule->start};
}

// Pads a score from Python with zeros for the keys that it lacks. None becomes kNoPlan.
Score to_score(const std::optional<std::vector<int64_t>>& values) {
  if (!values) return kNoPlan;
  Score score{};
  std::copy_n(values->begin(), std::min(values->size(), score.size()), score.begin());
  return score;
}

}  // namespace

PYBIND11_MODULE(_native, module) {
  using Unlocked = py::call_guard<py::gil_scoped_release>;
  using Values = std::optional<std::vector<int64_t>>;

  py::class_<Problem>(module, "Problem", py::module_local()).def(py::init(&read_problem));

  py::class_<Annealer>(module, "Annealer", py::module_local())
      .def(py::init<const Problem&, uint64_t>(), py::keep_alive<1, 2>())
      .def("adopt",
           [](Annealer& self, const PlainSchedule& plain) { self.adopt(from_plain(plain)); })
      .def(
          "search",
          [](Annealer& self, int64_t edits, const Values& best, const Values& bound,
             const std::atomic<bool>& stop) {
            return to_plain(self.search(edits, to_score(best), to_score(bound), stop));
          },
          Unlocked());

  py::class_<Mender>(module, "Mender", py::module_local())
      .def(py::init([](const Problem& problem, const PlainSchedule& old_plan,
                       const std::vector<int>& closed, const std::vector<int>& outside,
                       uint64_t seed) {
             return std::make_unique<Mender>(problem, from_plain(old_plan), closed, outside, seed);
           }),
           py::keep_alive<1, 2>())
      .def("is_usable", &Mender::is_usable)
      .def("adopt", [](Mender& self, const PlainSchedule& plain) { self.adopt(from_plain(plain)); })
      .def(
          "search",
          [](Mender& self, int64_t edits, int fewest_unparked, const std::atomic<bool>& stop) {
            return to_plain(self.search(edits, fewest_unparked, stop));
          },
          Unlocked());

  py::class_<std::atomic<bool>>(module, "Signal", py::module_local())
      .def(py::init([] { return std::make_unique<std::atomic<bool>>(false); }))
      .def("set", [](std::atomic<bool>& self) { self = true; });

  module.def("lineup_count", &YardLineups::layer_size);
  py::class_<Prices>(module, "Prices", py::module_local())
      .def(py::init<const Problem&, double, const std::atomic<bool>&>(), py::keep_alive<1, 2>(),
           py::keep_alive<1, 4>())
      .def("advance", &Prices::advance, Unlocked())
      .def("take_work", &Prices::take_work)
      .def("cool", &Prices::cool)
      .def("settle", &Prices::settle, Unlocked());

  module.attr("LONG_HORIZON") = kLongHorizon;
  py::class_<Beam>(module, "Beam", py::module_local())
      .def(py::init<const Problem&, int, uint64_t, const std::atomic<bool>&, Prices*, int>(),
           py::keep_alive<1, 2>(), py::keep_alive<1, 5>(), py::keep_alive<1, 6>())
      .def(
          "advance",
          [](Beam& self, int64_t work, const Values& to_beat) {
            return self.advance(work, to_score(to_beat));
          },
          Unlocked())
      .def("finished", &Beam::finished)
      .def("schedule", [](const Beam& self) { return to_plain(self.schedule()); })
      .def("bound", [](const Beam& self) {
        return self.bound() == kNoPlan ? std::nullopt : std::optional(self.bound());
      });

  py::class_<Stretches>(module, "Stretches", py::module_local())
      .def(py::init<const Problem&>(), py::keep_alive<1, 2>())
      .def(
          "adopt",
          [](Stretches& self, const PlainSchedule& plain) { return self.adopt(from_plain(plain)); },
          Unlocked())
      .def("gaps_of_moves", &Stretches::gaps_of_moves, Unlocked())
      .def("cut", &Stretches::cut, Unlocked())
      .def(
          "splice",
          [](Stretches& self, int first, const Problem& stretch, const PlainSchedule& plain) {
            return self.splice(first, stretch, from_plain(plain));
          },
          Unlocked())
      .def(
          "schedule", [](const Stretches& self) { return *to_plain(self.schedule()); }, Unlocked());

  py::class_<Deepening>(module, "Deepening", py::module_local())
      .def(py::init<const Problem&, const std::atomic<bool>&>(), py::keep_alive<1, 2>(),
           py::keep_alive<1, 3>())
      .def("advance", &Deepening::advance, Unlocked())
      .def("bound", &Deepening::bound)
      .def("finished", &Deepening::finished)
      .def("schedule", [](const Deepening& self) { return to_plain(self.schedule()); }, Unlocked());

  py::class_<RolloutBeam>(module, "RolloutBeam", py::module_local())
      .def(py::init([](const Problem& problem, const std::vector<int>& served_by, int width,
                       bool tries_all_moves, uint64_t seed, const std::atomic<bool>& stop) {
             return std::make_unique<RolloutBeam>(problem, matched_windows(problem, served_by),
                                                  width, tries_all_moves, seed, stop);
           }),
           py::keep_alive<1, 2>(), py::keep_alive<1, 7>())
      .def("advance", &RolloutBeam::advance, Unlocked())
      .def("finished", &RolloutBeam::finished)
      .def("take_schedule", [](RolloutBeam& self) { return to_plain(self.take_schedule()); });

  py::class_<Rerouter>(module, "Rerouter", py::module_local())
      .def(py::init<const Problem&, uint64_t, const std::atomic<bool>&>(), py::keep_alive<1, 2>(),
           py::keep_alive<1, 4>())
      .def("adopt",
           [](Rerouter& self, const PlainSchedule& plain) { return self.adopt(from_plain(plain)); })
      .def(
          "advance", [](Rerouter& self, int64_t work) { return to_plain(self.advance(work)); },
          Unlocked());

  module.def("best_track_filling", &best_track_filling, Unlocked());
}

}  // namespace sidings
