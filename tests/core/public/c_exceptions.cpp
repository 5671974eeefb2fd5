// No exception crosses the C API, even one that a C++ caller throws from a callback.
#include "check.hpp"
#include "poslp/poslp.h"

namespace {

poslp_error solve_with(poslp_progress_callback callback) {
  const std::int32_t offsets[] = {0, 2, 4, 6}, indices[] = {0, 1, 1, 2, 0, 2};
  poslp_matrix* A;
  poslp_problem* problem;
  poslp_options* options;
  poslp_result* result;
  CHECK(poslp_matrix_create32(3, 3, POSLP_CSR, offsets, 4, indices, nullptr, 6, &A) == POSLP_OK);
  CHECK(poslp_problem_covering(A, {}, {}, {}, &problem) == POSLP_OK);
  CHECK(poslp_options_create(&options) == POSLP_OK);
  CHECK(poslp_options_set_progress_callback(options, callback, nullptr) == POSLP_OK);
  const poslp_error error = poslp_solve(problem, options, &result);
  CHECK(result == nullptr);
  poslp_options_free(options);
  poslp_problem_free(problem);
  poslp_matrix_free(A);
  return error;
}

TEST(exceptions_become_error_codes) {
  CHECK(solve_with([](const poslp_progress*, void*) -> int { throw std::bad_alloc(); }) ==
        POSLP_ERROR_MEMORY);
  CHECK(solve_with([](const poslp_progress*, void*) -> int { throw 7; }) == POSLP_ERROR_INTERNAL);
  CHECK(solve_with([](const poslp_progress*, void*) -> int { throw std::range_error("mine"); }) ==
        POSLP_ERROR_INTERNAL);
  CHECK(poslp_last_error() == std::string("mine"));
}

}  // namespace
