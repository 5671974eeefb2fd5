// With prices y on the packing rows, a mixed problem is a covering LP with the costs P'y, and that
// LP's dual, divided by p.y, bounds lambda. So both halves are repaired as in the pure case.
#include <cmath>

#include "certify/certify.hpp"
#include "certify/halves.hpp"
#include "model/scales.hpp"

namespace poslp::detail {
namespace {

// x must meet the covering rows.
void offer_covering_point(const Workers& workers, Monitor& monitor, const MixedModel& model,
                          Values x) {
  const double lambda = worst_load(workers, model, x);
  monitor.count_entries(model.P.nonzeros());
  monitor.offer_point(x, {.objective = {.positive = lambda}});
}

void offer_repaired(const Workers& workers, Monitor& monitor, const MixedModel& model,
                    const DualPair& pair, Vector x) {
  const Half half = finish_values(workers, true, pair, x);
  monitor.count_entries(half.entries);
  if (half.objective < kInfinity) offer_covering_point(workers, monitor, model, x);
}

// A local repair may pile its additions on one packing row; scaling all of x never does.
void offer_rescaled(const Workers& workers, Monitor& monitor, const MixedModel& model,
                    const DualPair& pair, Vector x) {
  clamp_to_box(workers, model.upper, x);
  const Vector covered = model.C.times(workers, x);
  monitor.count_entries(model.C.nonzeros());
  const double scale =
      workers.max(Shards(count_of(covered)), [&](Index i) { return model.c[i] / covered[i]; });
  if (!std::isfinite(scale) || std::abs(scale - 1) < 1e-9) return;
  for (double& value : x) value *= scale;
  offer_repaired(workers, monitor, model, pair, std::move(x));
}

}  // namespace

void certify(const Workers& workers, Monitor& monitor, const MixedModel& model, Values x,
             Values y) {
  const Index packing_rows = model.P.rows();
  Vector multipliers = y.empty() ? Vector(packing_rows + model.C.rows(), 0.0) : copy_of(y);
  clamp_to_box(workers, {}, multipliers);
  const MutableValues prices = std::span(multipliers).first(packing_rows);
  const MutableValues rewards = std::span(multipliers).subspan(packing_rows);
  if (!(workers.dot(prices, model.p) > 0)) {
    for (Index i = 0; i < packing_rows; ++i) prices[i] = 1 / model.p[i];
  }
  const double budget = workers.dot(prices, model.p);
  for (double& value : multipliers) value /= budget;

  Vector cost = model.P.transposed_times(workers, prices);
  monitor.count_entries(model.P.nonzeros());
  const DualPair pair{{model.C.by_column(workers), cost, model.upper},
                      {model.C.by_row(workers), model.c, {}}};
  if (!y.empty()) {
    monitor.count_entries(repair_half(workers, false, pair, rewards));
    const Half half = finish_multipliers(workers, false, pair, nullptr, rewards);
    monitor.count_entries(half.entries);
    monitor.offer_bound(multipliers, half.objective);
  }
  if (!x.empty()) {
    offer_repaired(workers, monitor, model, pair, copy_of(x));
    offer_rescaled(workers, monitor, model, pair, copy_of(x));
  }
  monitor.report();
}

void certify_fallback(const Workers& workers, Monitor& monitor, const MixedModel& model) {
  if (!monitor.best_x()) {
    const Vector x = crude_cover(workers, model.C, model.c, model.upper, model.C.cols());
    offer_covering_point(workers, monitor, model, x);
  }
  if (!monitor.best_y()) monitor.offer_bound(Vector(model.P.rows() + model.C.rows(), 0.0), 0);
}

}  // namespace poslp::detail
