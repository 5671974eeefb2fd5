// What the opaque handles of poslp.h hold. Each owns all that its C++ object borrows.
#pragma once

#include <variant>

#include "bindings/c/boundary.hpp"
#include "model/validate.hpp"

struct poslp_matrix {
  poslp::Matrix matrix;
};

namespace poslp::c {

// The options of a solve; the defaults for NULL.
Options options_of(const poslp_options* options);

// A checked copy of `given`, or `length` times `otherwise` if that is left out.
Vector vector_or(double otherwise, const char* name, poslp_vector given, std::int64_t length,
                 detail::Allowed allowed);

}  // namespace poslp::c

struct poslp_problem {
  std::variant<poslp::Packing, poslp::Covering, poslp::Mixed, poslp::Feasibility, poslp::General>
      problem;
  std::vector<poslp::c::Vector> vectors;  // moving one leaves its numbers where they are
};

struct poslp_options {
  poslp::Options options;  // without the warm start
  poslp::c::Vector warm_x, warm_y, warm_z;
};

struct poslp_result {
  explicit poslp_result(poslp::Result found);

  poslp::Result result;
  poslp_progress summary;
  std::vector<poslp_progress> history;
};

namespace poslp::c {

inline poslp_progress to_c(const Progress& p) {
  return {p.objective, p.bound, p.gap, p.violation, p.seconds, p.passes, p.iterations};
}

}  // namespace poslp::c
