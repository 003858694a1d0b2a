// Makes the compiled shunting searches a Python module, which _native.pyi describes.
//
// The problem is copied once and never changed. Several threads can therefore share it, and the
// searches release the GIL while they work. Each search keeps its problem alive.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <memory>
#include <stdexcept>
#include <string>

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

// Reads the fields of one record of problem.py. Once that is done, `check` throws if one was left
// out, so that a new field cannot go unnoticed here.
class Fields {
 public:
  explicit Fields(py::handle record) : record_(record) {}

  py::object operator[](const char* name) {
    ++read_;
    return record_.attr(name);
  }
  int number(const char* name) { return as<int>(name); }
  std::vector<int> numbers(const char* name) { return as<std::vector<int>>(name); }
  template <typename T>
  T as(const char* name) {
    return (*this)[name].cast<T>();
  }
  Spans spans(const char* name) {
    Spans spans;
    for (py::handle span : (*this)[name]) spans.push_back(record<Span, int, int>(span));
    return spans;
  }

  void check() const {
    if (read_ == py::len(record_.attr("__attrs_attrs__"))) return;
    const std::string name = py::str(py::type::of(record_));
    throw std::logic_error("module.cpp does not read every field of " + name);
  }

 private:
  py::handle record_;
  size_t read_ = 0;
};

// Copies a list of records of problem.py, each with a function of its Fields.
template <typename Read>
auto read_all(const py::object& records, Read read) {
  std::vector<decltype(read(std::declval<Fields&>()))> copies;
  for (py::handle each : records) {
    Fields fields(each);
    copies.push_back(read(fields));
    if (copies.size() == 1) fields.check();
  }
  return copies;
}

// Copies a list of Routes of problem.py.
std::vector<Route> read_routes(const py::object& routes) {
  return read_all(routes, [](Fields& r) {
    return Route{r.number("longest"), r.as<std::vector<std::pair<int, int>>>("via")};
  });
}

// Copies a Problem of problem.py.
Problem read_problem(py::handle source) {
  using Ends = std::array<bool, 2>;
  Fields p(source);
  Problem problem;
  problem.type_lengths = p.numbers("type_lengths");
  problem.tracks = read_all(p["tracks"], [&](Fields& t) {
    std::vector<char> barred(problem.type_lengths.size());
    for (py::handle type : t["barred"]) barred.at(type.cast<int>()) = true;
    return Track{t.number("length"),        t.as<Ends>("open"), t.as<Ends>("reverses"),
                 t.number("longest_train"), t.numbers("costs"), barred,
                 t.spans("closures")};
  });
  problem.units = read_all(p["units"], [](Fields& u) {
    return Unit{u.number("type"),          u.number("length"),      u.number("family"),
                u.number("arrival"),       u.number("start_track"), u.number("settled"),
                u.number("free_to_leave"), u.as<bool>("demanded"),  u.number("moves_made"),
                u.number("returns")};
  });
  problem.slots = read_all(p["slots"], [](Fields& s) {
    return Slot{s.number("type"), s.number("departure"), s.number("demands"), s.number("prefers")};
  });
  problem.events = read_all(p["events"], [](Fields& e) {
    return Event{e.number("time"),     e.as<bool>("departs"), e.numbers("ends"),
                 e.numbers("members"), e.number("length"),    e.number("track")};
  });
  problem.gaps = read_all(p["gaps"], [](Fields& g) {
    return Gap{g.number("earliest"), g.number("latest"), g.number("room")};
  });
  for (auto [pair, routes] : p.as<py::dict>("routes")) {
    problem.routes[pair.cast<std::pair<int, int>>()] = read_routes(routes.cast<py::object>());
  }
  problem.default_routes = read_routes(py::make_tuple(p["default_route"]));
  problem.quiet = p.spans("quiet");
  problem.move_time = p.number("move_time");
  problem.couple_time = p.number("couple_time");
  problem.moves_per_unit = p.number("moves_per_unit");
  problem.units_per_move = p.number("units_per_move");
  problem.allow_unparked = p.as<bool>("allow_unparked");
  // These are names, which only the Python side needs.
  for (const char* name : {"keys", "rules"}) p[name];
  p.check();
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

// Copies the Pins of pins/numbered.py.
Pins read_pins(py::handle source) {
  Pins pins{get<std::vector<int>>(source, "trains"),
            get<std::vector<std::pair<int, int>>>(source, "rides"),
            {},
            {}};
  for (py::handle p : source.attr("moves")) {
    const auto [time, from, to, end, units] = get<PlainMove>(p, "move");
    pins.moves.push_back({time, from, to, end, units});
  }
  for (py::handle p : source.attr("parked")) {
    pins.parked.push_back({get<int>(p, "unit"), get<int>(p, "track"), get<int>(p, "time")});
  }
  return pins;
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
                       py::handle pins, uint64_t seed) {
             return std::make_unique<Mender>(problem, from_plain(old_plan), closed, outside,
                                             read_pins(pins), seed);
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
  module.attr("WIDTHS_OF_A_PROOF") = kWidthsOfAProof;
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
      .def("prove_only", &Beam::prove_only)
      .def("dead_end", &Beam::dead_end)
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
