// Restarted, reflected Halpern PDHG (Lu and Yang, "Restarted Halpern PDHG for Linear Programming").
#pragma once

#include "methods/method.hpp"

namespace poslp::detail {

// min cost.x with row_lower <= A x <= row_upper and 0 <= x <= upper. Entries may have either sign,
// and multipliers are negative on upper sides.
struct SaddleProblem {
  Lines by_row, by_column;
  Vector row_lower, row_upper, cost;
  Values upper;
  // Positive sizes to be expected of each variable and multiplier. They set the step sizes.
  Vector x_size, y_size;
};

// Certifies a point and its multipliers; `y_drift` is how those moved of late.
using SaddleCertifier = std::function<void(Values x, Values y, Values y_drift)>;

// Iterates from `iterate` while the monitor lets it, and leaves the last iterate there.
void run_halpern(SaddleProblem problem, const SaddleCertifier& certify, Iterate& iterate, Run& run);

}  // namespace poslp::detail
