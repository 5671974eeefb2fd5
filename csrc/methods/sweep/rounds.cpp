#include "methods/sweep/rounds.hpp"

#include <cmath>
#include <cstdio>

#include "methods/sweep/sweeper.hpp"

#define K(name, value) run_.probe.setting(name, value)

namespace poslp::detail {
namespace {

constexpr double kLongCertificate = 2e7;  // entries: some 50 ms

SweepState first_state(const SweepProblem& problem, SweepStart& start, Run& run_) {
  const Lines& lines = problem.lines;
  SweepState state;
  state.value = std::move(start.value);
  state.value.resize(lines.count, 0.0);
  state.value_sum.assign(lines.count, 0.0);
  state.multiplier = std::move(start.multiplier);
  state.multiplier.resize(lines.width, 0.0);
  state.multiplier_sum.assign(lines.width, 0.0);
  state.lambda = start.lambda;
  state.residual.assign(lines.width, 0.0);
  // The papers' diameter norm: a row's whole size is worth one whole multiplier.
  state.weight.resize(lines.width);
  for (Index i = 0; i < lines.width; ++i) {
    state.weight[i] = start.multiplier_size[i] / std::abs(rhs_at(problem, state, i));
  }
  // A line's cost is shared among its constraints.
  const Team& team = run_.workers.team();
  const double count = team.sum(lines.count);
  const double share = count / larger(team.sum(static_cast<double>(lines.entries())), count);
  state.omega = start.is_warm && problem.scaled == 0 && !problem.has_groups()
                    ? K("womega", 0.5)
                    : larger(K("omega", 2) * share, K("minomega", 0));
  return state;
}

class Rounds {
 public:
  Rounds(const SweepProblem& problem, SweepStart start, const SweepCertifier& certify, Run& run)
      : problem_(problem),
        run_(run),
        monitor_(run.monitor),
        certify_(certify),
        state_(first_state(problem, start, run)),
        working_(problem, state_, run),
        sweeper_(problem, run),
        weighed_lambda_(state_.lambda) {
    const Lines& all = problem.lines;
    pricing_cost_ = run.workers.team().mean(static_cast<double>(all.entries()) + 8.0 * all.count) +
                    12.0 * all.width;
    calibration_ = K("cal", 0.5);
    if (start.is_warm) rounds_ = K("wage", 0);
    working_.refresh_residual(false);
    if (start.is_warm || problem.has_groups()) {
      working_.price_lines();
    } else {
      working_.guess_lines(start.multiplier_size);
    }
  }

  SweepState finish() {
    while (true) {
      sweeper_.load(state_, working_.lines(), working_.near_constraints());
      sweep();
      sweeper_.store(state_);
      working_.refresh_residual(true);
      ++rounds_;
      close_window();
      follow_lambda();
      const bool has_diverged = !std::isfinite(errors_.residual + errors_.slope);
      const bool is_last = has_diverged || !run_.goes_on();
      const bool due = is_last || certificate_is_due();
      if (due) certify();
      if (K("log", 0)) log(due);
      if (due && (has_diverged || !run_.goes_on())) return std::move(state_);
      working_.price_lines();
    }
  }

 private:
  double inner_error() const { return (errors_.residual + errors_.slope) / errors_.objective; }
  double estimate() const { return inner_error() + K("outerw", 0.1) * working_.outside_gain(); }

  // Sweeps for about as long as the rest of a round takes, and longer as the working set settles.
  void sweep() {
    const double overhead = pricing_cost_ + working_.work();
    const auto age = static_cast<double>(rounds_);
    const double affordable =
        (K("alpha", 1) + K("agrow", 0.1) * age) * overhead / sweeper_.sweep_cost();
    const double wanted = smaller(K("s0", 12) + K("sgrow", 8) * age,
                                  larger(affordable, K("smin", 4) + K("smingrow", 1) * age));
    const int batches = static_cast<int>(std::ceil(wanted / K("batch", 12)));
    for (int batch = 1; batch <= batches && monitor_.running(); ++batch) {
      const int count = static_cast<int>(std::ceil(wanted / batches));
      errors_ = sweeper_.sweep(count);
      sweeps_ += count;
      work_ += count * sweeper_.sweep_cost();
      const double change = penalty_change();
      state_.omega *= change;
      if (batch == batches || time_runs_out(count * sweeper_.sweep_cost()) ||
          inner_error() < K("inner", 0.02) * working_.outside_gain() ||
          inner_error() * calibration_ < K("inner2", 0.5) * monitor_.eps()) {
        break;
      }
      sweeper_.scale_penalty(change);
    }
    work_ += overhead;
  }

  // A higher penalty trades residual error for slope error; they do best when equal.
  double penalty_change() const {
    const double ratio = K("bal", 1) * errors_.residual / errors_.slope;
    if (rounds_ < K("adjfrom", 1) || std::isnan(ratio)) return 1;
    const double change = std::pow(clamped(ratio, 1 / K("clip", 4), K("clip", 4)), K("pow", 0.5));
    return clamped(state_.omega * change, 1e-15, 1e15) / state_.omega;
  }

  // Iterates may circle the optimum, and the random order feeds that motion. Where the error has
  // not fallen over a window, its average is the better place to go on from.
  void close_window() {
    if (static_cast<double>(state_.window) < larger(K("win", 0.1) * sweeps_, 1)) return;
    const bool is_circling = rounds_ >= K("restart", 4) &&
                             inner_error() > K("decay", 0.4) * window_error_ &&
                             inner_error() > K("rout", 0.1) * working_.outside_gain();
    window_error_ = inner_error();
    const double share = 1 / static_cast<double>(std::exchange(state_.window, 0));
    const auto close = [&](double& value, double& sum) {
      if (is_circling) value = sum * share;
      sum = 0;
    };
    const std::span<const Index> lines = working_.lines();
    run_.workers.for_each(Shards(count_of(lines), 2), [&](Index k) {
      close(state_.value[lines[k]], state_.value_sum[lines[k]]);
    });
    for (Index i = 0; i < problem_.lines.width; ++i)
      close(state_.multiplier[i], state_.multiplier_sum[i]);
    if (problem_.scaled > 0) close(state_.lambda, state_.lambda_sum);
    if (is_circling) working_.refresh_residual(false);
  }

  // The scaled rows grow with lambda, and so do the other rows' multipliers.
  void follow_lambda() {
    if (problem_.scaled == 0 || problem_.has_groups() || !(state_.lambda > 0)) return;
    const double change = clamped(state_.lambda / weighed_lambda_, 0.25, 4);
    weighed_lambda_ *= change;
    for (Index i = 0; i < problem_.lines.width; ++i)
      state_.weight[i] *= i < problem_.scaled ? 1 / change : change;
  }

  double certificate_cost() const { return pricing_cost_ + 2 * working_.work(); }

  // Whether the time limit would cut off a certificate that came after so much more work. A small
  // one needs no such care: the monitor leaves a moment for it.
  bool time_runs_out(double work) const {
    if (run_.options.time_limit == kInfinity && !run_.workers.team().is_shared()) return false;
    if (certificate_cost() < kLongCertificate) return false;
    const double now = monitor_.progress().seconds, pace = now / (work_ + 2 * pricing_cost_);
    return run_.workers.team().any(now + 1.5 * pace * (work + certificate_cost()) >
                                   run_.options.time_limit);
  }

  // When it looks as if it would do, and else often enough to show progress at little cost. On a
  // large problem someone is waiting, and would lose more to an interrupt.
  bool certificate_is_due() const {
    const double interval = certificate_cost() < kLongCertificate ? K("overdue", 12) : 5;
    return !(estimate() * calibration_ > K("trust", 1) * monitor_.eps()) ||
           work_ - certified_at_ > interval * certificate_cost() ||
           time_runs_out(2 * certificate_cost());
  }

  void certify() {
    certify_(state_, working_);
    certified_at_ = work_;
    calibration_ = smaller(monitor_.error() / estimate(), K("maxcal", 3));
  }

  void log(bool due) const {
    Index support = 0, active = 0;
    for (const Index j : working_.lines()) support += state_.value[j] > 0;
    for (const double w : state_.multiplier) active += w != 0;
    std::printf(
        "r%3ld it%5ld p%6.1f W %6d x %5d (%.3f %.3f) sup %6d act %5d om %.1e res %.1e slope %.1e "
        "outer %.1e %s err %.1e obj %.7g bound %.7g viol %.1e l %g\n",
        rounds_, monitor_.iterations(), monitor_.passes(), sweeper_.lines().count,
        sweeper_.lines().width, 1.0 * working_.entries() / problem_.lines.entries(),
        1.0 * sweeper_.lines().entries() / problem_.lines.entries(), support, active, state_.omega,
        errors_.residual / errors_.objective, errors_.slope / errors_.objective,
        working_.outside_gain(), due ? "*" : " ", monitor_.error(), monitor_.objective(),
        monitor_.bound(), monitor_.progress().violation, state_.lambda);
  }

  const SweepProblem& problem_;
  Run& run_;
  Monitor& monitor_;
  const SweepCertifier& certify_;
  SweepState state_;
  WorkingSet working_;
  Sweeper sweeper_;
  Sweeper::Errors errors_;
  std::int64_t rounds_ = 0;
  double sweeps_ = 0, window_error_ = kInfinity, weighed_lambda_;
  double calibration_ = 1;  // the certified error per unit of the estimate
  double pricing_cost_ = 0, work_ = 0, certified_at_ = 0;
};

}  // namespace

SweepState run_rounds(const SweepProblem& problem, SweepStart start, const SweepCertifier& certify,
                      Run& run) {
  return Rounds(problem, std::move(start), certify, run).finish();
}

}  // namespace poslp::detail
