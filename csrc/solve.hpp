// The solve functions with what only the Python façade passes.
#pragma once

#include "methods/method.hpp"

namespace poslp::detail {

struct Context {
  // Set when variables were shifted to lower bounds of 0, so that the gap and the violation are
  // those of the caller's problem: the terms that left the objective, in the problem's own sense,
  // and what was subtracted from each row's bounds, and the size of its terms.
  Terms objective_shift;
  Values row_shift, row_shift_size;
  // For a solver that will come back. It receives x and y as the method left them, in the signs of
  // a Result: repairs disturb them, so they make a better start than the answer. Not for two
  // matrices.
  Iterate* last_iterate = nullptr;
  // The start is such a solver's last iterate, and no row or column has come or gone since.
  bool keeps_shape = false;
  Probe probe;
  Team team;  // not for a General problem
};

Result solve(const Packing& problem, const Options& options, const Context& context);
Result solve(const Covering& problem, const Options& options, const Context& context);
Result solve(const Mixed& problem, const Options& options, const Context& context);
Result solve(const Feasibility& problem, const Options& options, const Context& context);
Result solve(const General& problem, const Options& options, const Context& context);

}  // namespace poslp::detail
