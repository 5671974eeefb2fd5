#pragma once

#include "methods/method.hpp"

namespace poslp::detail {

// A stage of `auto`, and not in the table of methods.
extern const Method kNewton;

// About the work that it takes, in entries; infinite where its dense matrix would be too large.
double newton_cost(Index rows, Index cols, Offset nonzeros, bool has_equalities);

}  // namespace poslp::detail
