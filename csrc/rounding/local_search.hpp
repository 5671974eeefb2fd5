#pragma once

#include "rounding/integer_point.hpp"
#include "support/random.hpp"

namespace poslp::detail {

// Row-weighting local search. It holds the loss just below the record, mends one violated row at a
// time, and makes the rows that stay violated weigh more. `best` starts feasible and is replaced by
// each better point, so it is also of use when `workers` throws. Reads about `budget` entries, and
// ends early at a loss of `good_enough`.
void search_locally(const Workers& workers, const IntegerProgram& program, const Lines& rows,
                    Values weight, double budget, double good_enough, Random& random, Vector& best);

}  // namespace poslp::detail
