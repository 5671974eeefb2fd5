// The path of every solve: check, settle, run a method, map back.
#include "solve.hpp"

#include <cmath>

#include "model/duplicates.hpp"
#include "model/loan.hpp"
#include "model/presolve.hpp"
#include "model/validate.hpp"
#include "support/message.hpp"

namespace poslp::detail {
namespace {

// A checked problem in the signs of settle.hpp.
struct Task {
  ModelKind kind;
  Program program = {};
  Goal goal = {};
  Values warm_x = {}, warm_y = {};
};

Vector negated(Values values) {
  Vector out(values.size());
  for (std::size_t k = 0; k < out.size(); ++k) out[k] = 0.0 - values[k];
  return out;
}

template <class Range>
void negate(Range&& values) {
  for (double& value : values) value = 0.0 - value;
}

// Runs the method, and makes sure that the monitor ends with a point, a bound and a status.
template <class Model>
Iterate run_method(void (*method)(const Model&, Run&), const Model& model, Run& run) {
  try {
    method(model, run);
  } catch (const Abandoned&) {
    // The monitor keeps the last certificate.
  }
  Monitor& monitor = run.monitor;
  if (!monitor.has_verdict() && !(monitor.best_x() && monitor.best_y())) {
    certify_fallback(Workers(run.options.threads, {}, run.workers.team()), monitor, model);
    monitor.report();
  }
  monitor.give_up(Status::stalled);
  return {monitor.best_x().value_or(Vector()), monitor.best_y().value_or(Vector())};
}

void report_nothing_left(Monitor& monitor) {
  monitor.offer_point({}, {});
  monitor.offer_bound({}, 0);
  monitor.report();
}

// Only `auto` presolves: a named method is to be seen on its own. A caller's warm start may lie in
// the part that would go, and is to be kept whole.
template <class Presolve, class Model>
std::optional<Presolve> presolve(const Method& method, const Model& model, bool may_be_warm,
                                 Run& run) {
  const bool is_cold = run.iterate.x.empty() && run.iterate.y.empty();
  if (method.name != "auto" || !(is_cold || may_be_warm) || run.workers.team().is_shared() ||
      !run.monitor.running()) {
    return std::nullopt;
  }
  try {
    return Presolve::of(run.workers, model);
  } catch (const Abandoned&) {
    return std::nullopt;  // The method will stop at once.
  }
}

Iterate run_general(const Method& method, const GeneralModel& model, Run& run) {
  const auto distinct = presolve<DistinctColumns>(method, model, false, run);
  if (!distinct) return run_method(method.general, model, run);
  run.monitor.count_entries(2 * model.A.nonzeros());
  Iterate best = run_method(method.general, distinct->model(model), run);
  for (Vector* x : {&best.x, &run.iterate.x}) *x = distinct->restore_point(*x, model.A.cols());
  return best;
}

Iterate run_pure(const Method& method, const PureModel& model, const Context& context, Run& run) {
  const auto presolved = presolve<Presolved>(method, model, context.last_iterate != nullptr, run);
  if (!presolved) return run_method(method.pure, model, run);
  const double worth = presolved->settled_worth();
  run.monitor.add_fixed(model.is_packing ? Terms{0, worth} : Terms{worth, 0});
  run.monitor.count_entries(4 * model.A.nonzeros());
  run.iterate = presolved->restrict(run.iterate);
  Iterate best;
  if (presolved->is_solved()) {
    report_nothing_left(run.monitor);
  } else {
    best = run_method(method.pure, presolved->model(), run);
  }
  run.iterate = context.last_iterate ? presolved->restore(run.iterate) : Iterate();
  return presolved->restore(best);
}

// The size of the bound that the caller wrote. A bound of 0 is measured by its shift.
Vector violation_scale(Values bounds, Values shift) {
  Vector scale(bounds.size());
  for (std::size_t i = 0; i < scale.size(); ++i) {
    const double moved = shift.empty() ? 0 : shift[i], written = std::abs(bounds[i] + moved);
    scale[i] = written > kRounding * std::abs(moved) ? written : std::abs(moved);
  }
  return scale;
}

// Runs the method on what settling left, and returns the best pair in settle.hpp's signs.
Iterate run_on_rest(const Method& method, const Task& task, const Settlement& settled,
                    const Context& context, Run& run) {
  const ColumnLoan loan(run.workers, settled.rest());
  const Program& rest = loan.program();
  const RowBlock& first = rest.blocks[0];
  const bool is_mixed = task.kind == ModelKind::mixed;
  // Models count the multipliers of packing rows as positive.
  const auto flip_packing_rows = [&](Vector& y) {
    if (first.lower.empty() && !y.empty()) negate(std::span(y).first(first.A->rows()));
  };
  run.iterate = {loan.lend(run.workers, settled.restrict_columns(task.warm_x)),
                 settled.restrict_rows(task.warm_y)};
  flip_packing_rows(run.iterate.y);
  Iterate best;
  if (is_mixed) {
    const RowBlock& second = rest.blocks[1];
    best = run_method(
        method.mixed,
        {*first.A, *second.A, first.upper, second.lower, rest.upper, task.goal.feasibility}, run);
  } else if (first.lower.empty()) {
    const Vector value = negated(rest.cost);
    best = run_pure(method, {true, *first.A, first.upper, value, rest.upper}, context, run);
  } else if (first.upper.empty()) {
    best = run_pure(method, {false, *first.A, first.lower, rest.cost, rest.upper}, context, run);
  } else {
    const auto scale_of = [&](Values bounds) {
      return settled.restrict_rows(violation_scale(bounds, context.row_shift));
    };
    const RowBlock& original = task.program.blocks[0];
    const Vector lower_scale = scale_of(original.lower), upper_scale = scale_of(original.upper);
    const Vector shift_size = settled.restrict_rows(context.row_shift_size);
    best = run_general(method,
                       {*first.A, first.lower, first.upper, rest.cost, rest.upper, lower_scale,
                        upper_scale, shift_size},
                       run);
  }
  flip_packing_rows(best.y);
  flip_packing_rows(run.iterate.y);
  return {loan.settle_up(run.workers, std::move(best.x)), std::move(best.y)};
}

Result solve_task(const Task& task, const Options& options, const Context& context,
                  Monitor::Clock::time_point start);

// With a ray at hand, the problem is unbounded exactly if it is feasible.
Result decide_unbounded(Task task, std::optional<Index> ray, Options options,
                        const Context& context, Monitor::Clock::time_point start) {
  const Vector no_cost(task.program.cost.size(), 0.0);
  task.program.cost = no_cost;
  task.goal.fixed = {};
  options.eps = 1e-8;
  options.on_progress = {};
  Result result = solve_task(task, options, context, start);
  result.history.clear();
  if (result.status == Status::infeasible) return result;
  result.bound = -task.goal.report_sign * kInfinity;
  result.gap = kInfinity;
  std::fill(result.y.begin(), result.y.end(), 0.0);
  if (result.status == Status::optimal) {
    result.status = Status::unbounded;
    result.objective = result.bound;
    result.gap = result.violation = 0;
    result.ray_origin = std::exchange(result.x, std::vector<double>(no_cost.size(), 0.0));
    if (ray) result.x[*ray] = 1;
  }
  return result;
}

Result solve_task(const Task& task, const Options& options, const Context& context,
                  Monitor::Clock::time_point start) {
  const Workers uninterrupted(options.threads, {}, context.team);
  const Settlement settled(uninterrupted, task.program, task.kind != ModelKind::mixed);
  if (settled.has_ray()) return decide_unbounded(task, settled.ray(), options, context, start);
  const RowBlock& rows_left = settled.rest().blocks[0];
  const bool turns_out_pure =
      task.kind == ModelKind::general && (rows_left.lower.empty() || rows_left.upper.empty());
  const Method& method = choose_method(options, turns_out_pure ? ModelKind::pure : task.kind,
                                       context.team.is_shared());

  Goal goal = task.goal;
  goal.fixed = goal.fixed + settled.fixed_objective();
  Offset nonzeros = 0;
  for (const RowBlock& block : task.program.blocks) nonzeros += block.A->nonzeros();
  Monitor monitor(options, goal, nonzeros, start, context.team);
  const Workers workers(options.threads, [&] { monitor.poll(); }, context.team);
  Run run{workers, monitor, options, context.probe, {}, std::string(method.name)};

  Iterate best;
  if (settled.farkas_proof()) {
    monitor.prove_infeasible({});
  } else if (settled.is_solved()) {
    report_nothing_left(monitor);
  } else {
    best = run_on_rest(method, task, settled, context, run);
  }
  const bool is_infeasible = monitor.status() == Status::infeasible;
  const Vector x = settled.restore_point(std::move(best.x));
  const Vector y = settled.farkas_proof() ? *settled.farkas_proof()
                                          : settled.restore_multipliers(
                                                uninterrupted, std::move(best.y), is_infeasible);
  if (context.last_iterate) {
    *context.last_iterate = {
        settled.restore_point(std::move(run.iterate.x)),
        settled.farkas_proof()
            ? y
            : settled.restore_multipliers(uninterrupted, std::move(run.iterate.y), false)};
  }

  Result result;
  static_cast<Progress&>(result) = monitor.progress();
  result.status = *monitor.status();
  result.method = run.stages;
  result.x.assign(x.begin(), x.end());
  result.y.assign(y.begin(), y.end());
  result.history = monitor.history();
  if (is_infeasible) {
    result.objective = result.bound = goal.report_sign * kInfinity;
    result.gap = 0;
    result.violation = kInfinity;
  }
  return result;
}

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
