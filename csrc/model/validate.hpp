// Checks of vectors and options. Each throws InputError, naming the argument and position.
#pragma once

#include "poslp/poslp.hpp"
#include "support/types.hpp"

namespace poslp::detail {

enum class Allowed { finite, finite_nonnegative, nonnegative, any_number };

void check_vector(const char* name, Values values, std::int64_t length, Allowed allowed);
void check_row_bounds(Values lower, Values upper, std::int64_t rows);
void check_options(const Options& options);

// The bounds with sizes of 1e20 and more made infinite. `storage` holds a copy if one is needed.
Values with_infinities(Values bounds, Vector& storage);

}  // namespace poslp::detail
