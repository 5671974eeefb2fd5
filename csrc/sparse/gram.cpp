#include "sparse/gram.hpp"

#include <cmath>

namespace poslp::detail {
namespace {

constexpr Index kPanel = 32;  // rows that stay in cache while all later rows are reduced by them
constexpr double kLostPivot = 1e-15;

// Adds in eight fixed lanes, so that every instruction set gives the same bits.
POSLP_VECTORIZED double dense_dot(const double* a, const double* b, Index count) {
  double lane[8] = {};
  Index k = 0;
  for (; k + 8 <= count; k += 8) {
    for (int t = 0; t < 8; ++t) lane[t] += a[k + t] * b[k + t];
  }
  double sum =
      ((lane[0] + lane[4]) + (lane[2] + lane[6])) + ((lane[1] + lane[5]) + (lane[3] + lane[7]));
  for (; k < count; ++k) sum += a[k] * b[k];
  return sum;
}

}  // namespace

double GramFactor::cost(Index size, double squared_lengths) {
  return std::pow(size, 3) / 30 + squared_lengths;
}

double GramFactor::factor(const Workers& workers, const Lines& lines, Values divisor,
                          Values diagonal) {
  size_ = lines.width;
  lower_.assign(Offset{size_} * (size_ + 1) / 2, 0.0);
  double squared_lengths = 0;
  for (Index j = 0; j < lines.count; ++j) {
    if (j % 64 == 63) workers.poll();
    lines.for_each(j, [&](Index i, double a) {
      lines.for_each(j, [out = row(i), scale = a / divisor[j], i](Index k, double b) {
        if (k <= i) out[k] += scale * b;
      });
    });
    squared_lengths += std::pow(lines.length(j), 2);
  }

  const auto reduce_row = [&](Index i, Index first, Index last) {
    for (Index k = first; k < last; ++k) {
      row(i)[k] = (row(i)[k] - dense_dot(row(i), row(k), k)) * row(k)[k];
    }
  };
  for (Index first = 0; first < size_; first += kPanel) {
    const Index last = std::min(first + kPanel, size_);
    for (Index i = first; i < last; ++i) {
      reduce_row(i, first, i);
      const double whole = row(i)[i] + diagonal[i], pivot = whole - dense_dot(row(i), row(i), i);
      row(i)[i] = pivot > kLostPivot * whole ? 1 / std::sqrt(pivot) : 0;
    }
    workers.for_each(Shards(size_ - last, kPanel * (first / 4.0 + 8)),
                     [&](Index k) { reduce_row(last + k, first, last); });
  }
  return cost(size_, squared_lengths);
}

void GramFactor::solve(MutableValues vector) const {
  for (Index i = 0; i < size_; ++i) {
    vector[i] = (vector[i] - dense_dot(row(i), vector.data(), i)) * row(i)[i];
  }
  for (Index i = size_ - 1; i >= 0; --i) {
    const double value = vector[i] *= row(i)[i];
    for (Index k = 0; k < i; ++k) vector[k] -= row(i)[k] * value;
  }
}

}  // namespace poslp::detail
