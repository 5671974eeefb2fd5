#include "task.hpp"

#include <cmath>

#include "model/duplicates.hpp"
#include "model/loan.hpp"
#include "model/presolve.hpp"

namespace poslp::detail {
namespace {

// Leaves off if the solve is stopped meanwhile. The monitor keeps the last certificate.
template <class Work>
void unless_stopped(Work&& work) {
  try {
    work();
  } catch (const Abandoned&) {
  }
}

Iterate take_best(Monitor& monitor) {
  auto [x, y] = monitor.take_best();
  return {std::move(x), std::move(y)};
}

// Runs the method, and makes sure that the monitor ends with a point, a bound and a status.
template <class Model>
Iterate run_method(void (*method)(const Model&, Run&), const Model& model, Run& run) {
  unless_stopped([&] { method(model, run); });
  Monitor& monitor = run.monitor;
  if (!monitor.has_verdict() && !(monitor.best_x() && monitor.best_y())) {
    certify_fallback(Workers(run.options.threads, {}, run.workers.team()), monitor, model);
    monitor.report();
  }
  monitor.give_up(Status::stalled);
  return take_best(monitor);
}

void report_nothing_left(Monitor& monitor) {
  monitor.offer_point({}, {});
  monitor.offer_bound({}, 0);
  monitor.report();
}

// Only `auto` presolves: a named method is to be seen on its own.
bool may_presolve(const Method& method, Run& run) {
  return method.name == "auto" && !run.workers.team().is_shared() && run.monitor.running();
}

// A caller's warm start may lie in the part that presolve would take out, and is to be kept whole.
bool is_cold(const Run& run) { return run.iterate.x.empty() && run.iterate.y.empty(); }

Iterate run_general(const Method& method, const GeneralModel& model, Run& run) {
  std::optional<DistinctColumns> distinct;
  if (is_cold(run) && may_presolve(method, run)) {
    unless_stopped([&] { distinct = DistinctColumns::of(run.workers, model); });
  }
  if (!distinct) return run_method(method.general, model, run);
  run.monitor.count_entries(2 * model.A.nonzeros());
  Iterate best = run_method(method.general, distinct->model(model), run);
  for (Vector* x : {&best.x, &run.iterate.x}) *x = distinct->restore_point(*x, model.A.cols());
  return best;
}

Iterate run_pure(const Method& method, const PureModel& model, const Context& context, Run& run) {
  std::optional<Presolved> presolved;
  if ((is_cold(run) || context.last_iterate) && may_presolve(method, run)) {
    unless_stopped([&] {
      if (!Presolved::is_promising(run.workers, model)) return;
      // Peeling would be most of the work, and after a small change the last answer may still do.
      const auto& [x, y] = run.iterate;
      if (!context.keeps_shape || x.empty() || y.empty() ||
          !certify_if_still_optimal(run.workers, run.monitor, model, x, y)) {
        presolved = Presolved::of(run.workers, model);
      }
    });
  }
  if (run.monitor.has_verdict()) return take_best(run.monitor);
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

}  // namespace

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

}  // namespace poslp::detail
