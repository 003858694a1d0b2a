// Makes the compiled diagrams search a Python module, which _native.pyi describes.
//
// The problem is copied once and never changed, so the search releases the GIL while it works.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <tuple>

#include "reading.hpp"
#include "search.hpp"

namespace py = pybind11;

namespace sidings {
namespace rota {
// Adds the search of rota_module.cpp.
void add_to(py::module_& module);
}  // namespace rota

namespace {

using Numbers = std::vector<int>;

// Copies one end of a trip from its tuple.
End read_end(py::handle end) { return record<End, int, int, int, int, int, int, bool>(end); }

// Copies a `Packed` of packing.py.
Problem read_problem(py::handle source) {
  Problem problem;
  for (py::handle train : source.attr("trains")) {
    problem.trains.push_back(record<Train, Numbers, int, Numbers, Numbers>(train));
  }
  for (py::handle each : source.attr("trips")) {
    auto [departure, arrival, cost, needs] =
        each.cast<std::tuple<py::object, py::object, double, int>>();
    problem.trips.push_back({{read_end(departure), read_end(arrival)}, cost, needs});
  }
  for (py::handle runs : source.attr("runs_to")) {
    auto& own = problem.runs_to.emplace_back();
    for (py::handle run : runs) own.push_back(record<Run, int, int, double, double>(run));
  }
  problem.lack = get<std::vector<Numbers>>(source, "lack");
  problem.by_length = get<std::vector<Numbers>>(source, "by_length");
  problem.fleet = get<Numbers>(source, "fleet");
  problem.type_costs = get<std::vector<double>>(source, "type_costs");
  problem.coupling = get<double>(source, "coupling");
  problem.short_turn = get<double>(source, "short_turn");
  return problem;
}

// Returns for each trip of the best draft its train, the blocks that join to form it, and the
// blocks into which it divides.
std::vector<std::tuple<int, Numbers, Numbers>> choices(const Search& search, int trips) {
  std::vector<std::tuple<int, Numbers, Numbers>> found;
  for (int trip = 0; trip < trips; ++trip) {
    const Working& working = search.best()[trip];
    std::array<Numbers, 2> blocks;
    for (int side : {kDeparture, kArrival}) {
      for (const Portion& portion : working.sides[side]) blocks[side].push_back(portion.block);
    }
    found.emplace_back(working.train, blocks[kDeparture], blocks[kArrival]);
  }
  return found;
}

}  // namespace

PYBIND11_MODULE(_native, module) {
  using Unlocked = py::call_guard<py::gil_scoped_release>;

  py::class_<Problem>(module, "Problem", py::module_local()).def(py::init(&read_problem));

  py::class_<Search>(module, "Search", py::module_local())
      .def(py::init<const Problem&, uint64_t>(), py::keep_alive<1, 2>())
      .def("adopt", &Search::adopt)
      .def("shrink", &Search::shrink, Unlocked())
      .def("polish", &Search::polish, Unlocked())
      .def("best", &choices);

  rota::add_to(module);
}

}  // namespace sidings
