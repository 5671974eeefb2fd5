#include "bindings/c/handles.hpp"

namespace poslp::c {

using detail::Allowed;
using detail::kInfinity;

Vector vector_or(double otherwise, const char* name, poslp_vector given, std::int64_t length,
                 Allowed allowed) {
  if (is_left_out(given)) return Vector(length, otherwise);
  detail::check_vector(name, view(name, given), length, allowed);
  return detail::copy_of(view(name, given));
}

namespace {

// Copies the vectors of a problem, and returns views of the copies. They are passed in braces,
// so they are checked from left to right.
class Builder {
 public:
  Values weights(const char* name, poslp_vector given, std::int64_t length,
                 Allowed allowed = Allowed::finite_nonnegative) {
    return keep(vector_or(1, name, given, length, allowed));
  }
  Values row_bounds(const char* name, poslp_vector given, std::int64_t length, double otherwise) {
    return keep(vector_or(otherwise, name, given, length, Allowed::any_number));
  }
  Values upper(poslp_vector given, std::int64_t length) {
    return is_left_out(given) ? Values() : weights("upper", given, length, Allowed::nonnegative);
  }

  template <class Problem>
  poslp_problem finish(const Problem& problem) {
    return {problem, std::move(vectors_)};
  }

 private:
  Values keep(Vector vector) { return vectors_.emplace_back(std::move(vector)); }

  std::vector<Vector> vectors_;
};

template <class Problem>
poslp_error create_pure(const poslp_matrix* given, poslp_vector b, poslp_vector c,
                        poslp_vector upper, poslp_problem** problem) {
  return create("problem", problem, [&] {
    Builder builder;
    const Matrix A = required("A", given).matrix;
    return builder.finish(Problem{A, builder.weights("b", b, A.rows()),
                                  builder.weights("c", c, A.cols()),
                                  builder.upper(upper, A.cols())});
  });
}

template <class Problem>
poslp_error create_mixed(const poslp_matrix* packing, poslp_vector p, const poslp_matrix* covering,
                         poslp_vector c, poslp_vector upper, poslp_problem** problem) {
  return create("problem", problem, [&] {
    Builder builder;
    const Matrix P = required("P", packing).matrix, C = required("C", covering).matrix;
    if (P.cols() != C.cols()) refuse("P has ", P.cols(), " columns, but C has ", C.cols());
    return builder.finish(Problem{P, builder.weights("p", p, P.rows()), C,
                                  builder.weights("c", c, C.rows()),
                                  builder.upper(upper, P.cols())});
  });
}

}  // namespace
}  // namespace poslp::c

using namespace poslp::c;

poslp_error poslp_problem_packing(const poslp_matrix* A, poslp_vector b, poslp_vector c,
                                  poslp_vector upper, poslp_problem** problem) {
  return create_pure<poslp::Packing>(A, b, c, upper, problem);
}

poslp_error poslp_problem_covering(const poslp_matrix* A, poslp_vector b, poslp_vector c,
                                   poslp_vector upper, poslp_problem** problem) {
  return create_pure<poslp::Covering>(A, b, c, upper, problem);
}

poslp_error poslp_problem_mixed(const poslp_matrix* P, poslp_vector p, const poslp_matrix* C,
                                poslp_vector c, poslp_vector upper, poslp_problem** problem) {
  return create_mixed<poslp::Mixed>(P, p, C, c, upper, problem);
}

poslp_error poslp_problem_feasibility(const poslp_matrix* P, poslp_vector p, const poslp_matrix* C,
                                      poslp_vector c, poslp_vector upper, poslp_problem** problem) {
  return create_mixed<poslp::Feasibility>(P, p, C, c, upper, problem);
}

poslp_error poslp_problem_general(const poslp_matrix* A, poslp_vector row_lower,
                                  poslp_vector row_upper, poslp_vector c, poslp_vector upper,
                                  poslp_problem** problem) {
  return create("problem", problem, [&] {
    Builder builder;
    const poslp::Matrix matrix = required("A", A).matrix;
    const std::int64_t rows = matrix.rows(), cols = matrix.cols();
    return builder.finish(
        poslp::General{matrix, builder.row_bounds("row_lower", row_lower, rows, -kInfinity),
                       builder.row_bounds("row_upper", row_upper, rows, kInfinity),
                       builder.weights("c", c, cols, Allowed::finite), builder.upper(upper, cols)});
  });
}

void poslp_problem_free(poslp_problem* problem) { delete problem; }

poslp_error poslp_solve(const poslp_problem* problem, const poslp_options* options,
                        poslp_result** result) {
  return create("result", result, [&] {
    return std::visit([&](const auto& kind) { return poslp::solve(kind, options_of(options)); },
                      required("problem", problem).problem);
  });
}
