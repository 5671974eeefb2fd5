#pragma once

#include "sparse/lines.hpp"

namespace poslp::detail {

// The dense Cholesky factor of  diag(diagonal) + sum over lines j of  line_j line_j' / divisor[j].
class GramFactor {
 public:
  // The work of a factorisation in entries, given the sum of the lines' squared lengths.
  static double cost(Index size, double squared_lengths);

  // Returns the work done. A direction that rounding has wiped out is left out of all solutions.
  double factor(const Workers& workers, const Lines& lines, Values divisor, Values diagonal);
  void solve(MutableValues vector) const;

 private:
  double* row(Index i) { return lower_.data() + Offset{i} * (i + 1) / 2; }
  const double* row(Index i) const { return lower_.data() + Offset{i} * (i + 1) / 2; }

  Index size_ = 0;
  Vector lower_;  // packed by row, with the inverse of each pivot on the diagonal
};

}  // namespace poslp::detail
