// Products of a sparse matrix and a vector.
#pragma once

#include "sparse/lines.hpp"

namespace poslp::detail {

// out[j] = line j . x
void multiply(const Workers& workers, const Lines& lines, Values x, MutableValues out);

// out = the sum of x[j] * line j. Lines with x[j] = 0 are not read. Returns the entries read.
Offset combine_lines(const Workers& workers, const Lines& lines, Values x, MutableValues out);

// So many lines are sorted at a time, so that their data stays in cache.
inline constexpr Index kSortWindow = 2048;

// Orders each window of `ids` by the length of their lines, stably, telling only short lengths
// apart. A loop over short lines of random lengths spends half its time on mispredicted exits; in
// this order it does not.
void sort_by_length(const Lines& lines, std::span<Index> ids);

// For a matrix that is multiplied many times: visits each shard's lines in order of length.
class Product {
 public:
  Product(const Workers& workers, const Lines& lines);

  const Lines& lines() const { return lines_; }

  // out[j] = line j . x
  void multiply(Values x, MutableValues out) const {
    multiply(x, out, [](Index, Index) {});
  }

  // Also calls then(begin, end) on each finished range, while it is still in cache.
  template <class Then>
  void multiply(Values x, MutableValues out, Then&& then) const {
    workers_.for_ranges(lines_.shards(), [&](Index begin, Index end) {
      multiply_shard(begin, end, x.data(), out.data());
      then(begin, end);
    });
  }

 private:
  void multiply_shard(Index begin, Index end, const double* x, double* out) const;

  const Workers& workers_;
  Lines lines_;
  Buffer<Index> order_;
};

}  // namespace poslp::detail
