#include "certify/certify.hpp"
#include "certify/repair.hpp"
#include "sparse/product.hpp"

namespace poslp::detail {

void offer_packing(Monitor& monitor, const PureModel& model, Values packing, double value) {
  if (model.is_packing) {
    monitor.offer_point(packing, {.objective = {.negative = value}});
  } else {
    monitor.offer_bound(packing, value);
  }
}

void offer_cover(Monitor& monitor, const PureModel& model, Values cover, double cost) {
  if (model.is_packing) {
    monitor.offer_bound(cover, -cost);
  } else {
    monitor.offer_point(cover, {.objective = {.positive = cost}});
  }
}

void certify(const Workers& workers, Monitor& monitor, const PureModel& model, Values x, Values y) {
  const DualPair pair = model.pair(workers);
  Vector packing = copy_of(model.is_packing ? x : y), cover = copy_of(model.is_packing ? y : x);
  if (!packing.empty()) {
    monitor.count_entries(repair_packing(workers, pair, packing) + model.A.nonzeros());
    Vector load(pair.cover.lines.count);
    multiply(workers, pair.cover.lines, packing, load);
    const double value = enforce_packing(workers, pair, load, packing);
    offer_packing(monitor, model, packing, value);
  }
  if (!cover.empty()) {
    monitor.count_entries(repair_cover(workers, pair, cover) + model.A.nonzeros());
    Vector covered(pair.pack.lines.count);
    multiply(workers, pair.pack.lines, cover, covered);
    const double cost = enforce_cover(workers, pair, covered, cover);
    offer_cover(monitor, model, cover, cost);
  }
  monitor.report();
}

Vector crude_cover(const Workers& workers, const SparseMatrix& A, Values demand, Values upper,
                   Index count) {
  Vector x(count, *std::max_element(demand.begin(), demand.end()) / A.smallest_entry(workers));
  for (Index j = 0; j < count_of(upper); ++j) x[j] = smaller(x[j], upper[j]);
  return x;
}

void certify_fallback(const Workers& workers, Monitor& monitor, const PureModel& model) {
  const SparseMatrix& A = model.A;
  if (!(model.is_packing ? monitor.best_x() : monitor.best_y())) {
    offer_packing(monitor, model, Vector(model.is_packing ? A.cols() : A.rows(), 0.0), 0);
  }
  if (!(model.is_packing ? monitor.best_y() : monitor.best_x())) {
    const Vector cover = model.is_packing ? crude_cover(workers, A, model.c, {}, A.rows())
                                          : crude_cover(workers, A, model.b, model.upper, A.cols());
    offer_cover(monitor, model, cover, workers.dot(model.is_packing ? model.b : model.c, cover));
  }
}

}  // namespace poslp::detail
