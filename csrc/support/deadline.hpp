// A time limit and an interrupt, for kernels that keep no certificate in a Monitor.
#pragma once

#include <chrono>
#include <functional>

#include "poslp/poslp.hpp"

namespace poslp::detail {

struct Stopped {
  Status status;
};

// Counts from its construction. Serves as the `poll` of Workers.
class Deadline {
 public:
  explicit Deadline(const Options& options) : options_(options) {}

  // Throws Stopped once the time is up or `should_stop` says so.
  void operator()() {
    const double seconds = std::chrono::duration<double>(Clock::now() - start_).count();
    if (seconds >= options_.time_limit) throw Stopped{Status::time_limit};
    if (seconds < next_question_ || !options_.should_stop) return;
    next_question_ = seconds + 0.02;
    if (options_.should_stop()) throw Stopped{Status::interrupted};
  }

 private:
  using Clock = std::chrono::steady_clock;

  const Options& options_;
  Clock::time_point start_ = Clock::now();
  double next_question_ = 0;
};

}  // namespace poslp::detail
