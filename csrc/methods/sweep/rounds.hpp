// The outer loop of `sweep`: choose a working set, sweep it, certify if that is due, and price.
#pragma once

#include "methods/sweep/working_set.hpp"

namespace poslp::detail {

// Repairs the state's values and multipliers, offers them to the monitor, and reports.
using SweepCertifier = std::function<void(const SweepState&, WorkingSet&)>;

struct SweepStart {
  Vector multiplier_size;              // see scales.hpp
  Vector value = {}, multiplier = {};  // empty for zeros; with groups, the values must be feasible
  double lambda = 1;
  bool is_warm = false;
  bool may_be_optimal = false;  // so it is certified before the first sweep
  double oversize = 1;          // a multiplier above its size divided by this counts as large
};

// Runs while `run` goes on, and returns the last state.
SweepState run_rounds(const SweepProblem& problem, SweepStart start, const SweepCertifier& certify,
                      Run& run);

}  // namespace poslp::detail
