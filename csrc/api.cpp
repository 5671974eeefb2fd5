// The exported functions of poslp.hpp.
#include "solve.hpp"

namespace poslp {

Result solve(const Packing& problem, const Options& options) {
  return detail::solve(problem, options, {});
}

Result solve(const Covering& problem, const Options& options) {
  return detail::solve(problem, options, {});
}

Result solve(const Mixed& problem, const Options& options) {
  return detail::solve(problem, options, {});
}

Result solve(const Feasibility& problem, const Options& options) {
  return detail::solve(problem, options, {});
}

Result solve(const General& problem, const Options& options) {
  return detail::solve(problem, options, {});
}

const char* status_name(Status status) {
  switch (status) {
    case Status::optimal:
      return "optimal";
    case Status::infeasible:
      return "infeasible";
    case Status::unbounded:
      return "unbounded";
    case Status::time_limit:
      return "time_limit";
    case Status::iteration_limit:
      return "iteration_limit";
    case Status::interrupted:
      return "interrupted";
    case Status::stalled:
      return "stalled";
  }
  return "unknown";
}

const char* version() { return POSLP_VERSION; }

}  // namespace poslp
