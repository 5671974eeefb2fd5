// poslp._native.applications: the densest subgraph, and rounding.
#include <pybind11/stl.h>

#include "bindings/arrays.hpp"
#include "bindings/module.hpp"
#include "graphs/densest.hpp"
#include "rounding/rounding.hpp"
#include "sparse/matrix.hpp"

namespace poslp::python {
namespace {

Options interruptible(int threads, double time_limit, std::uint64_t seed) {
  Options options;
  options.threads = threads;
  options.time_limit = time_limit;
  options.seed = seed;
  options.should_stop = keyboard_interrupt_is_pending;
  return options;
}

template <class Work>
auto without_gil(Work&& work) {
  const py::gil_scoped_release no_gil;
  return work();
}

py::tuple densest_subgraph(detail::Index nodes, const Array<detail::Index>& edges,
                           const std::optional<Doubles>& weights, double eps,
                           std::int64_t max_iterations, int threads, double time_limit,
                           std::uint64_t seed) {
  Options options = interruptible(threads, time_limit, seed);
  options.eps = eps;
  options.max_iterations = max_iterations;
  const detail::Graph graph{nodes, view(edges), view(weights)};
  auto found = without_gil([&] { return detail::densest_subgraph(graph, options); });
  return py::make_tuple(status_name(found.status), to_array(std::move(found.nodes)),
                        to_array(std::move(found.shares)), found.iterations, found.passes);
}

py::tuple round_solution(bool is_packing, const HeldMatrix& A, const Doubles& b, const Doubles& c,
                         const Doubles& upper, const Doubles& x, const Doubles& y, double effort,
                         int threads, double time_limit, std::uint64_t seed) {
  const Options options = interruptible(threads, time_limit, seed);
  const detail::Relaxation relaxation{
      is_packing, *detail::Access::storage(A.matrix), view(b), view(c), view(upper), view(x),
      view(y)};
  auto found = without_gil([&] { return detail::round_solution(relaxation, effort, options); });
  return py::make_tuple(to_array(std::move(found.x)), found.was_interrupted);
}

const Submodule kApplications("applications", [](py::module_& module) {
  module.def("densest_subgraph", densest_subgraph);
  module.def("round_solution", round_solution);
});

}  // namespace
}  // namespace poslp::python
