#pragma once

#include <cstdint>
#include <span>
#include <utility>

#include "support/types.hpp"

namespace poslp::detail {

// SplitMix64. Unlike the distributions of <random>, it draws the same numbers on every platform.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) {}

  std::uint64_t next() {
    std::uint64_t z = state_ += 0x9e3779b97f4a7c15;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return z ^ (z >> 31);
  }

  // From 0 to limit - 1.
  Index below(Index limit) {
    return static_cast<Index>(((next() >> 32) * static_cast<std::uint64_t>(limit)) >> 32);
  }

  // From [0, 1).
  double uniform() { return static_cast<double>(next() >> 11) * 0x1p-53; }

  void shuffle(std::span<Index> items) {
    for (Index k = count_of(items); k > 1; --k) std::swap(items[k - 1], items[below(k)]);
  }

 private:
  std::uint64_t state_;
};

}  // namespace poslp::detail
