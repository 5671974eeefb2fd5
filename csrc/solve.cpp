// Checks each kind of problem, and states it as a task.
#include "solve.hpp"

#include "model/validate.hpp"
#include "support/message.hpp"
#include "task.hpp"

namespace poslp::detail {
namespace {

Values checked_start(const char* name, Values start, std::int64_t length) {
  if (!start.empty()) check_vector(name, start, length, Allowed::finite);
  return start;
}

Values checked_upper(Values upper, std::int64_t cols, Vector& storage) {
  if (!upper.empty()) check_vector("upper", upper, cols, Allowed::nonnegative);
  return with_infinities(upper, storage);
}

template <class Problem>
Result solve_pure(const Problem& problem, const Options& options, const Context& context) {
  constexpr bool kIsPacking = std::is_same_v<Problem, Packing>;
  const auto start = Monitor::Clock::now();
  check_options(options);
  check_vector("b", problem.b, problem.A.rows(), Allowed::finite_nonnegative);
  check_vector("c", problem.c, problem.A.cols(), Allowed::finite_nonnegative);
  Vector upper, cost, warm_y;
  Task task{.kind = ModelKind::pure,
            .program = {{{Access::storage(problem.A), problem.b, {}}},
                        problem.c,
                        checked_upper(problem.upper, problem.A.cols(), upper)},
            .goal = {.fixed = context.objective_shift},
            .warm_x = checked_start("warm_x", options.warm_x, problem.A.cols()),
            .warm_y = checked_start("warm_y", options.warm_y, problem.A.rows())};
  if constexpr (kIsPacking) {
    std::swap(task.program.blocks[0].lower, task.program.blocks[0].upper);
    task.program.cost = cost = negated(problem.c);
    task.warm_y = warm_y = negated(task.warm_y);
    std::swap(task.goal.fixed.positive, task.goal.fixed.negative);
    task.goal.report_sign = -1;
  }
  Result result = solve_task(task, options, context, start);
  if (kIsPacking) negate(result.y);
  if (kIsPacking && context.last_iterate) negate(context.last_iterate->y);
  return result;
}

template <class Problem>
Result solve_mixed(const Problem& problem, const Options& options, const Context& context) {
  const auto start = Monitor::Clock::now();
  const std::int64_t cols = problem.P.cols(), packing_rows = problem.P.rows();
  check_options(options);
  if (problem.C.cols() != cols) refuse("P has ", cols, " columns, but C has ", problem.C.cols());
  if (packing_rows + problem.C.rows() >= std::numeric_limits<Index>::max()) {
    refuse("P and C together have ", packing_rows + problem.C.rows(), " rows, which is too many");
  }
  check_vector("p", problem.p, packing_rows, Allowed::finite_nonnegative);
  check_vector("c", problem.c, problem.C.rows(), Allowed::finite_nonnegative);
  Vector upper, warm_y = negated(checked_start("warm_y", options.warm_y, packing_rows));
  const Values warm_z = checked_start("warm_z", options.warm_z, problem.C.rows());
  if (!warm_y.empty() || !warm_z.empty()) {
    warm_y.resize(packing_rows, 0.0);
    warm_y.insert(warm_y.end(), warm_z.begin(), warm_z.end());
    warm_y.resize(packing_rows + problem.C.rows(), 0.0);
  }
  const Task task{.kind = ModelKind::mixed,
                  .program = {{{Access::storage(problem.P), {}, problem.p},
                               {Access::storage(problem.C), problem.c, {}}},
                              {},
                              checked_upper(problem.upper, cols, upper)},
                  .goal = {.fixed = {}, .feasibility = std::is_same_v<Problem, Feasibility>},
                  .warm_x = checked_start("warm_x", options.warm_x, cols),
                  .warm_y = warm_y};
  Result result = solve_task(task, options, context, start);
  result.z.assign(result.y.begin() + packing_rows, result.y.end());
  result.y.resize(packing_rows);
  negate(result.y);
  return result;
}

}  // namespace

Result solve(const Packing& problem, const Options& options, const Context& context) {
  return solve_pure(problem, options, context);
}

Result solve(const Covering& problem, const Options& options, const Context& context) {
  return solve_pure(problem, options, context);
}

Result solve(const Mixed& problem, const Options& options, const Context& context) {
  return solve_mixed(problem, options, context);
}

Result solve(const Feasibility& problem, const Options& options, const Context& context) {
  return solve_mixed(problem, options, context);
}

Result solve(const General& problem, const Options& options, const Context& context) {
  const auto start = Monitor::Clock::now();
  const std::int64_t rows = problem.A.rows(), cols = problem.A.cols();
  check_options(options);
  if (context.team.is_shared()) refuse("general positive LPs do not run on several ranks");
  check_vector("c", problem.c, cols, Allowed::finite);
  Vector lower_storage, upper_storage, upper;
  check_row_bounds(problem.row_lower, problem.row_upper, rows);
  const RowBlock block{Access::storage(problem.A),
                       with_infinities(problem.row_lower, lower_storage),
                       with_infinities(problem.row_upper, upper_storage)};
  checked_start("row_shift", context.row_shift, rows);
  checked_start("row_shift_size", context.row_shift_size, rows);
  const Task task{.kind = ModelKind::general,
                  .program = {{block}, problem.c, checked_upper(problem.upper, cols, upper)},
                  .goal = {.fixed = context.objective_shift},
                  .warm_x = checked_start("warm_x", options.warm_x, cols),
                  .warm_y = checked_start("warm_y", options.warm_y, rows)};
  return solve_task(task, options, context, start);
}

}  // namespace poslp::detail
