// Makes the compiled site search a Python module, which _native.pyi describes.
//
// The problem is copied once and never changed, so the search releases the GIL while it works.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <tuple>

#include "reading.hpp"
#include "search.hpp"

namespace py = pybind11;

namespace sidings {
namespace {

using Pairs = std::vector<std::pair<int, int>>;

// Copies the sources or the sinks, each with its claims.
std::vector<Terminal> read_terminals(py::handle trains, py::handle claims) {
  std::vector<Terminal> found;
  for (py::handle each : trains) {
    Terminal train{get<int>(each, "track"),
                   get<int>(each, "side"),
                   get<int>(each, "time"),
                   get<int>(each, "first"),
                   get<int>(each, "size"),
                   get<int>(each, "position"),
                   {}};
    for (py::handle claim : claims[py::int_(found.size())]) {
      train.claims.push_back(record<Claim, int, int, int>(claim));
    }
    found.push_back(train);
  }
  return found;
}

// Copies a `Packed` of search.py.
Problem read_problem(py::handle source) {
  Problem problem;
  for (py::handle each : source.attr("tracks")) {
    problem.tracks.push_back(
        {get<int>(each, "length"), get<bool>(each, "parking"), get<bool>(each, "reversing")});
  }
  problem.legs_from.resize(2 * problem.tracks.size());
  for (py::handle each : source.attr("legs")) {
    Leg leg = record<Leg, int, int, int, int, int, bool, Numbers, Numbers, Numbers>(each);
    problem.legs_from[2 * leg.origin + leg.out].push_back(problem.legs.size());
    problem.legs.push_back(leg);
    problem.usual_leg_time += leg.time / double(py::len(source.attr("legs")));
  }
  for (py::handle each : source.attr("units")) {
    problem.units.push_back(record<Unit, int, int, int, bool, int, int, int, int, Pairs>(each));
  }
  for (py::handle each : source.attr("facilities")) {
    problem.facilities.push_back(record<Facility, int, Pairs, Numbers, Numbers>(each));
  }
  problem.sources = read_terminals(source.attr("sources"), source.attr("source_claims"));
  problem.sinks = read_terminals(source.attr("sinks"), source.attr("sink_claims"));
  for (size_t sink = 0; sink < problem.sinks.size(); ++sink) {
    problem.sink_of.resize(problem.sink_of.size() + problem.sinks[sink].size, sink);
  }
  problem.may_fill = get<std::vector<std::vector<bool>>>(source, "may_fill");
  problem.may_stay = get<std::vector<bool>>(source, "may_stay");
  problem.ways = get<std::vector<Numbers>>(source, "ways");
  problem.resources = get<int>(source, "resources");
  problem.horizon = get<int>(source, "horizon");
  problem.last_train = get<int>(source, "last_train");
  problem.is_open_ended = get<bool>(source, "is_open_ended");
  return problem;
}

// Returns the best plan as the `Journey` tuples of journeys.py.
py::list journeys(const Search& search) {
  py::list found;
  for (size_t head = 0; head < search.best_journeys().size(); ++head) {
    if (search.best_journeys()[head].empty()) continue;
    py::list visits;
    for (const Visit& visit : search.best_journeys()[head]) {
      py::list services;
      for (auto [task, facility, begin, end] : visit.services) {
        services.append(py::make_tuple(task, facility, begin, end));
      }
      visits.append(py::make_tuple(visit.leg, visit.begin, visit.since, visit.in.company,
                                   visit.out.company, services));
    }
    Piece piece = search.best_matching().piece(head);
    found.append(py::make_tuple(piece.first, piece.size, piece.sink, visits));
  }
  return found;
}

}  // namespace

PYBIND11_MODULE(_native, module) {
  py::class_<Problem>(module, "Problem", py::module_local()).def(py::init(&read_problem));

  py::class_<Search>(module, "Search", py::module_local())
      .def(py::init<const Problem&, const Numbers&, uint64_t>(), py::keep_alive<1, 2>())
      .def("run", &Search::run, py::call_guard<py::gil_scoped_release>())
      .def("best", &journeys);
}

}  // namespace sidings
