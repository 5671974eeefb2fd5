// The path of every checked problem: settle, presolve, run a method, map back.
#pragma once

#include "model/settle.hpp"
#include "solve.hpp"

namespace poslp::detail {

// A checked problem in the signs of settle.hpp.
struct Task {
  ModelKind kind;
  Program program = {};
  Goal goal = {};
  Values warm_x = {}, warm_y = {};
};

// The multipliers of the result are in the same signs, all in `y`. Time counts from `start`.
Result solve_task(const Task& task, const Options& options, const Context& context,
                  Monitor::Clock::time_point start);

// Neither makes a negative zero.
inline void negate(MutableValues values) {
  for (double& value : values) value = 0.0 - value;
}

inline Vector negated(Values values) {
  Vector out(values.size());
  for (std::size_t k = 0; k < out.size(); ++k) out[k] = 0.0 - values[k];
  return out;
}

}  // namespace poslp::detail
