// Makes the compiled site search a Python module, which _native.pyi describes.
//
// The problem is copied once and never changed, so the search releases the GIL while it works.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "reading.hpp"
#include "search.hpp"

namespace py = pybind11;

namespace sidings {
namespace {

// Copies the list of tuples in the attribute `name`, each into a Record.
template <typename Record, typename... Fields>
std::vector<Record> records(py::handle source, const char* name) {
  std::vector<Record> found;
  for (py::handle each : source.attr(name)) found.push_back(record<Record, Fields...>(each));
  return found;
}

// Copies the sources or the sinks.
std::vector<Terminal> read_terminals(py::handle source, const char* name) {
  return records<Terminal, int, int, int, int, int, int, int, int, int, int>(source, name);
}

// Copies a `PackedUnit` of packing.py.
Unit read_unit(py::handle each) {
  py::object unit = each.attr("unit");
  return {get<int>(unit, "source"),
          get<int>(each, "type"),
          get<int>(unit, "length"),
          get<int>(unit, "family"),
          get<bool>(unit, "electric"),
          get<int>(unit, "reverse"),
          get<int>(unit, "walk"),
          get<int>(unit, "split"),
          get<int>(unit, "couple"),
          get<Pairs>(unit, "tasks"),
          get<int>(each, "old_sink"),
          records<OldMove, int, int, int, int, bool>(each, "old_moves"),
          records<OldService, int, int, int, Numbers>(each, "old_services")};
}

// Copies a `Packed` of packing.py.
Problem read_problem(py::handle source) {
  Problem problem;
  problem.tracks = records<Track, int, bool, bool, bool, int, Pairs, Numbers>(source, "tracks");
  problem.legs =
      records<Leg, int, int, int, int, int, bool, Numbers, Numbers, Numbers>(source, "legs");
  problem.chores = records<Chore, bool, Numbers, Numbers>(source, "chores");
  for (py::handle each : source.attr("units")) problem.units.push_back(read_unit(each));
  problem.sources = read_terminals(source, "sources");
  problem.sinks = read_terminals(source, "sinks");
  problem.facilities = records<Facility, int, Pairs, Numbers>(source, "facilities");
  problem.staff = records<Person, Numbers, Pairs, int, int>(source, "staff");
  problem.closed = get<std::vector<Pairs>>(source, "closed");
  problem.walks = get<std::vector<Numbers>>(source, "walks");
  problem.may_fill = get<std::vector<std::vector<bool>>>(source, "may_fill");
  problem.may_stay = get<std::vector<bool>>(source, "may_stay");
  problem.ways = get<std::vector<Numbers>>(source, "ways");
  problem.start = get<int>(source, "start");
  problem.end = get<int>(source, "end");
  problem.horizon = get<int>(source, "horizon");
  problem.usual_end = get<int>(source, "usual_end");
  problem.allow_late = get<bool>(source, "allow_late");
  problem.is_simple = get<bool>(source, "is_simple");
  problem.has_guide = get<bool>(source, "has_guide");
  problem.keeps_guide = get<bool>(source, "keeps_guide");
  problem.derive();
  return problem;
}

// Returns the best plan as the `Journey` tuples of journeys.py.
py::list journeys(Search& search) {
  py::list found;
  if (!search.score()) return found;
  const Snapshot plan = [&] {
    py::gil_scoped_release unlocked;
    return search.finished_plan();
  }();
  for (const Journey& journey : plan.journeys) {
    py::list visits;
    for (int index = 0; index < count(journey.visits); ++index) {
      py::list services;
      for (const Service& each : journey.services) {
        if (each.visit != index) continue;
        services.append(py::make_tuple(each.company, each.chore, each.facility, each.begin,
                                       each.end, each.crew));
      }
      const Visit& visit = journey.visits[index];
      visits.append(py::make_tuple(visit.leg, visit.begin, visit.since, visit.until,
                                   visit.in.company, visit.out.company, visit.in.seat, visit.driver,
                                   services));
    }
    const Piece& piece = journey.piece;
    if (!journey.visits.empty()) {
      found.append(py::make_tuple(piece.first, piece.size, piece.sink, visits));
    }
  }
  return found;
}

}  // namespace

PYBIND11_MODULE(_native, module) {
  py::class_<Problem>(module, "Problem", py::module_local()).def(py::init(&read_problem));

  py::class_<Search>(module, "Search", py::module_local())
      .def(py::init<const Problem&, const Numbers&, uint64_t>(), py::keep_alive<1, 2>())
      .def("run", &Search::run, py::call_guard<py::gil_scoped_release>())
      .def("score", &Search::score)
      .def("best", &journeys);
}

}  // namespace sidings
