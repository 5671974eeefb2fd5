// The processes that share a solve, each with a block of columns and all rows.
#pragma once

#include <functional>

#include "support/types.hpp"

namespace poslp::detail {

// Every member must make the same calls in the same order, from its calling thread, so control
// flow may depend only on values that have been through here. Alone, each call does nothing.
struct Team {
  enum class Operation { sum, max };

  int rank = 0, size = 1;
  // Combines the members' values in place, with the same bits for all.
  std::function<void(MutableValues, Operation)> reduce = {};

  bool is_shared() const { return size > 1; }

  void sum_each(MutableValues values) const {
    if (is_shared()) reduce(values, Operation::sum);
  }
  void max_each(MutableValues values) const {
    if (is_shared()) reduce(values, Operation::max);
  }
  void min_each(MutableValues values) const {
    if (!is_shared()) return;
    for (double& value : values) value = -value;
    max_each(values);
    for (double& value : values) value = -value;
  }

  double sum(double value) const {
    sum_each({&value, 1});
    return value;
  }
  double max(double value) const {
    max_each({&value, 1});
    return value;
  }
  double mean(double value) const { return sum(value) / size; }
  bool any(bool holds) const { return max(holds) > 0; }
};

}  // namespace poslp::detail
