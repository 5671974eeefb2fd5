#include "certify/repair.hpp"
#include "methods/sweep/sweep.hpp"
#include "model/scales.hpp"

namespace poslp::detail {
namespace {

// The side with more variables, and the packing side when they are close.
bool sweeps_cover(const PureModel& model) {
  const double covering_variables = model.is_packing ? model.A.rows() : model.A.cols();
  const double packing_variables = model.is_packing ? model.A.cols() : model.A.rows();
  return covering_variables > 1.2 * packing_variables;
}

class PureCertifier {
 public:
  PureCertifier(const PureModel& model, const SweepProblem& problem, Run& run)
      : model_(model), problem_(problem), run_(run), on_cover_(problem.sign > 0) {}

  void operator()(const SweepState& state, const WorkingSet& working) {
    const Workers& workers = run_.workers;
    Monitor& monitor = run_.monitor;
    copy_.load(problem_, state, working, run_);
    Vector &value = copy_.value, &multiplier = copy_.multiplier;
    const DualPair part =
        pair_of({copy_.lines.view(), copy_.cost, copy_.upper}, copy_.transposed.view());
    const DualPair whole = pair_of({problem_.lines, problem_.cost, problem_.upper}, {});
    activity_.resize(problem_.lines.width);
    load_.resize(problem_.lines.count);

    // The repairs are sequential, but the two halves can go side by side.
    Offset read[2] = {};
    double worth = 0;
    workers.for_each(Shards(2, static_cast<double>(working.entries()) * 4), [&](Index half) {
      const MutableValues vector = half == 0 ? value : multiplier;
      const bool is_cover = on_cover_ == (half == 0);
      read[half] =
          is_cover ? repair_cover(workers, part, vector) : repair_packing(workers, part, vector);
      if (half == 1) return;
      read[0] += combine_lines(workers, copy_.lines.view(), value, activity_);
      worth = enforce(on_cover_, part, activity_, value);
    });
    offer(on_cover_, copy_.all_values(working), worth);
    working.all_lines().multiply(multiplier, load_);
    monitor.count_entries(read[0] + read[1] + problem_.lines.entries());
    offer(!on_cover_, multiplier, enforce(!on_cover_, whole, load_, multiplier));
    // The working set may not yet reach every row; then all lines must help.
    if (!(worth < kInfinity) && !run_.goes_on()) {
      const Values cover = state.value;
      return certify(workers, monitor, model_, model_.is_packing ? Values() : cover,
                     model_.is_packing ? cover : Values());
    }
    if (monitor.best_x() && monitor.best_y()) monitor.report();
  }

 private:
  DualPair pair_of(const Side& swept, const Lines& transposed) const {
    const Side multipliers{transposed, problem_.rhs, problem_.cap};
    return on_cover_ ? DualPair{swept, multipliers} : DualPair{multipliers, swept};
  }
  double enforce(bool is_cover, const DualPair& pair, Values totals, MutableValues vector) const {
    return (is_cover ? enforce_cover : enforce_packing)(run_.workers, pair, totals, vector);
  }
  void offer(bool is_cover, Values vector, double worth) const {
    (is_cover ? offer_cover : offer_packing)(run_.monitor, model_, vector, worth);
  }

  const PureModel& model_;
  const SweepProblem& problem_;
  Run& run_;
  bool on_cover_;
  WorkingCopy copy_;
  Vector activity_, load_;
};

}  // namespace

void sweep_pure(const PureModel& model, Run& run) {
  const Workers& workers = run.workers;
  const bool on_cover =
      (sweeps_cover(model) != run.sweeps_other_side) != (run.probe.setting("flip", 0) != 0);
  const bool on_primal = on_cover != model.is_packing;
  const SweepProblem problem{.lines = model.A.lines(workers, on_primal ? Layout::csc : Layout::csr),
                             .sign = on_cover ? 1.0 : -1.0,
                             .cost = on_primal ? model.c : model.b,
                             .upper = on_primal ? model.upper : Values(),
                             .rhs = on_primal ? model.b : model.c,
                             .cap = on_primal ? Values() : model.upper};
  Vector& value = on_primal ? run.iterate.x : run.iterate.y;
  Vector& multiplier = on_primal ? run.iterate.y : run.iterate.x;
  clamp_to_box(workers, problem.upper, value);
  clamp_to_box(workers, problem.cap, multiplier);
  const bool is_warm = !value.empty() || !multiplier.empty();
  SweepState last = run_rounds(problem,
                               {least_ratio_per_index(workers, problem.lines, problem.cost),
                                std::move(value), std::move(multiplier), 1, is_warm},
                               PureCertifier(model, problem, run), run);
  value = std::move(last.value);
  multiplier = std::move(last.multiplier);
}

}  // namespace poslp::detail
