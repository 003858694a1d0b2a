// Adds the search for rotas with maintenance to the Python module. _native.pyi describes it.
#include <memory>

#include "reading.hpp"
#include "rota_search.hpp"

namespace py = pybind11;

namespace sidings::rota {
namespace {

using Numbers = std::vector<int>;
using Choice = std::tuple<int, int, int, int, Long>;

Side read_side(py::handle side) {
  return record<Side, int, Long, Long, Long, Long, int, bool, bool>(side);
}

// Copies a `PackedRota` of maintenance/packing.py.
std::unique_ptr<Search> read_search(py::handle source, uint64_t seed) {
  Timetable table;
  for (py::handle call : source.attr("calls")) {
    table.calls.push_back({get<int>(call, "kind"), read_side(call.attr("departure")),
                           read_side(call.attr("arrival")), get<Long>(call, "distance"),
                           get<Long>(call, "elapsed"), get<int>(call, "pool"),
                           get<int>(call, "line"), get<int>(call, "trains"),
                           get<double>(call, "cost_a_car"), get<Numbers>(call, "required"),
                           get<Numbers>(call, "through"), get<Numbers>(call, "banned")});
  }
  for (py::handle trains : source.attr("trains")) {
    std::vector<Train>& own = table.trains.emplace_back();
    for (py::handle train : trains) own.push_back(record<Train, Numbers, Long, Long>(train));
  }
  for (py::handle run : source.attr("runs")) {
    table.runs.push_back(record<Run, int, int, Long, Long, double, double>(run));
  }
  for (py::handle place : source.attr("places")) {
    using Hours = std::vector<std::pair<Long, Long>>;
    table.places.push_back(record<Place, int, Long, int, double, Numbers, Hours>(place));
  }
  for (py::handle type : source.attr("types")) {
    table.types.push_back(record<Type, int, int, double, Long, Long, Long>(type));
  }
  table.seats = get<Numbers>(source, "seats");
  table.nights = record<Nights, Long, int, int, std::vector<Long>>(source.attr("nights"));
  table.stations = get<int>(source, "stations");
  table.depots = get<int>(source, "depots");
  table.period = get<Long>(source, "period");
  table.reorder_time = get<Long>(source, "reorder_time");
  table.coupling = get<double>(source, "coupling");
  table.short_turn = get<double>(source, "short_turn");
  std::vector<Way> ways;
  for (py::handle way : source.attr("ways")) {
    ways.push_back(record<Way, int, int, int, int, Long>(way));
  }
  return std::make_unique<Search>(std::move(table), ways, seed);
}

bool anneal(Search& search, int moves, double temperature, double penalty, double unit, double fuss,
            int most_units) {
  return search.anneal(moves, {temperature, penalty, unit, fuss, most_units});
}

std::vector<Choice> best(const Search& search) {
  std::vector<Choice> found;
  for (const Way& way : search.best()) {
    found.emplace_back(way.type, way.next, way.periods, way.place, way.start);
  }
  return found;
}

}  // namespace

void add_to(py::module_& module) {
  py::class_<Search>(module, "RotaSearch", py::module_local())
      .def(py::init(&read_search))
      .def("anneal", &anneal, py::call_guard<py::gil_scoped_release>())
      .def("is_valid", &Search::is_valid)
      .def("troubles", &Search::troubles)
      .def("best", &best);
}

}  // namespace sidings::rota
