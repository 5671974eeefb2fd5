// Dense matrices with naive arithmetic, as the truth that sparse code is held against.
#pragma once

#include <numeric>
#include <random>

#include "check.hpp"

using Numbers = std::vector<double>;

inline double dot(std::span<const double> a, std::span<const double> b) {
  CHECK(a.size() == b.size());
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

inline Numbers random_numbers(int count, unsigned seed, double low = 0.5, double high = 2) {
  std::mt19937 random(seed);
  Numbers numbers(count);
  for (double& number : numbers) number = low + (high - low) * (random() / 0x1p32);
  return numbers;
}

class Dense {
 public:
  Dense(std::initializer_list<Numbers> rows) : Dense(std::vector<Numbers>(rows)) {}
  explicit Dense(std::vector<Numbers> rows) : rows_(std::move(rows)) {
    for (const Numbers& row : rows_) {
      for (int j = 0; j < cols(); ++j) {
        if (row[j] == 0) continue;
        indices_.push_back(j);
        values_.push_back(row[j]);
      }
      offsets_.push_back(std::ssize(indices_));
    }
  }

  // Rows are from nearly empty to twice as full as `density`. No row or column is empty.
  static Dense random(int rows, int cols, double density, bool weighted, unsigned seed) {
    std::vector<Numbers> entries;
    for (const double fill : random_numbers(rows, seed, 0, 2 * density)) {
      Numbers& row = entries.emplace_back(random_numbers(cols, ++seed * 7919, 0, 1));
      for (double& a : row) a = a >= fill ? 0 : weighted ? 0.25 + 4 * a / fill : 1;
    }
    for (int k = 0; k < std::max(rows, cols); ++k) entries[k % rows][k % cols] = 1;
    return Dense(std::move(entries));
  }

  int rows() const { return static_cast<int>(rows_.size()); }
  int cols() const { return static_cast<int>(rows_[0].size()); }
  const Numbers& row(int i) const { return rows_[i]; }

  // Borrows from this object.
  poslp::Matrix sparse() const {
    return {rows(), cols(), poslp::Layout::csr, offsets_, indices_, values_};
  }

  Dense transposed() const {
    std::vector<Numbers> columns(cols(), Numbers(rows()));
    for (int i = 0; i < rows(); ++i) {
      for (int j = 0; j < cols(); ++j) columns[j][i] = rows_[i][j];
    }
    return Dense(std::move(columns));
  }

  Numbers times(std::span<const double> x) const {
    Numbers out;
    for (const Numbers& row : rows_) out.push_back(dot(row, x));
    return out;
  }

 private:
  std::vector<Numbers> rows_;
  std::vector<std::int64_t> offsets_{0};
  std::vector<std::int32_t> indices_;
  Numbers values_;
};

// a <= b in every entry, up to the given share of b.
inline bool at_most(std::span<const double> a, std::span<const double> b, double slack = 1e-12) {
  CHECK(a.size() == b.size());
  for (std::size_t k = 0; k < a.size(); ++k) {
    if (!(a[k] <= b[k] || a[k] <= b[k] + slack * std::abs(b[k]))) return false;
  }
  return true;
}

inline bool agree(std::span<const double> a, std::span<const double> b) {
  return at_most(a, b) && at_most(b, a);
}

inline bool is_nonnegative(std::span<const double> a) { return at_most(Numbers(a.size()), a, 0); }
