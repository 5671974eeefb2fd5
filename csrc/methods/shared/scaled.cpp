#include "methods/shared/scaled.hpp"

namespace poslp::detail {
namespace {

void scale_into(const Workers& workers, Values values, Values scale, double factor,
                MutableValues out) {
  workers.for_each(Shards(count_of(scale), 0.5),
                   [=](Index k) { out[k] = values[k] * scale[k] * factor; });
}

template <class Combine>
Vector fold_lines(const Workers& workers, const Lines& lines, Values own_scale, Values other_scale,
                  double start, Combine&& combine) {
  Vector out(lines.count);
  const auto entry = [=](Index i, double a) { return a * other_scale[i]; };
  workers.for_each(lines.shards(),
                   [&](Index j) { out[j] = own_scale[j] * lines.fold(j, start, entry, combine); });
  return out;
}

}  // namespace

Vector reciprocals(Values values, double factor) {
  Vector out(values.size());
  for (std::size_t k = 0; k < out.size(); ++k) out[k] = factor / values[k];
  return out;
}

ScaledMatrix::ScaledMatrix(const Workers& workers, Monitor* monitor, const Lines& by_variable,
                           const Lines& by_constraint)
    : variable_scale(by_variable.count, 1.0),
      constraint_scale(by_constraint.count, 1.0),
      workers_(workers),
      monitor_(monitor),
      to_prices_(workers, by_variable),
      to_loads_(workers, by_constraint),
      scaled_x_(by_variable.count),
      scaled_y_(by_constraint.count) {}

void ScaledMatrix::count(Offset entries) const {
  if (monitor_ != nullptr) monitor_->count_entries(entries);
}

void ScaledMatrix::loads(Values x, MutableValues out) {
  scale_into(workers_, x, variable_scale, 1, scaled_x_);
  to_loads_.multiply(scaled_x_, out, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) out[i] *= constraint_scale[i];
  });
  count(by_constraint().entries());
}

void ScaledMatrix::sparse_loads(Values x, MutableValues out) {
  scale_into(workers_, x, variable_scale, 1, scaled_x_);
  count(combine_lines(workers_, by_variable(), scaled_x_, out));
  scale_into(workers_, out, constraint_scale, 1, out);
}

void ScaledMatrix::set_multipliers(Values y) {
  scale_into(workers_, y, constraint_scale, 1, scaled_y_);
}

void ScaledMatrix::prices(Values y, MutableValues out) {
  set_multipliers(y);
  to_prices_.multiply(scaled_y_, out, [&](Index begin, Index end) {
    for (Index j = begin; j < end; ++j) out[j] *= variable_scale[j];
  });
  count(by_variable().entries());
}

Vector ScaledMatrix::largest_per_variable() const {
  count(by_variable().entries());
  return fold_lines(workers_, by_variable(), variable_scale, constraint_scale, 0, larger);
}

Vector ScaledMatrix::smallest_per_variable() const {
  count(by_variable().entries());
  return fold_lines(workers_, by_variable(), variable_scale, constraint_scale, kInfinity, smaller);
}

Vector ScaledMatrix::largest_per_constraint() const {
  count(by_constraint().entries());
  return fold_lines(workers_, by_constraint(), constraint_scale, variable_scale, 0, larger);
}

Index ScaledMatrix::heaviest_constraint(Index j) const {
  Index heaviest = 0;
  double largest = -1;
  by_variable().for_each(j, [&](Index i, double a) {
    if (a * constraint_scale[i] <= largest) return;
    largest = a * constraint_scale[i];
    heaviest = i;
  });
  return heaviest;
}

Vector ScaledMatrix::unscaled_point(Values x, double factor) const {
  Vector out(variables());
  scale_into(workers_, x, variable_scale, factor, out);
  return out;
}

Vector ScaledMatrix::unscaled_multipliers(Values y, double factor) const {
  Vector out(constraints());
  scale_into(workers_, y, constraint_scale, factor, out);
  return out;
}

}  // namespace poslp::detail
