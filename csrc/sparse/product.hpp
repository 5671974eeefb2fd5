// Products of a sparse matrix and a vector.
#pragma once

#include <optional>

#include "sparse/tiles.hpp"

namespace poslp::detail {

// out[j] = line j . x
void multiply(const Workers& workers, const Lines& lines, Values x, MutableValues out);

// out = the sum of x[j] * line j. Lines with x[j] = 0 are not read. Returns the entries read.
Offset combine_lines(const Workers& workers, const Lines& lines, Values x, MutableValues out);

// For a matrix that may be multiplied many times. It is packed into tiles once it has been
// multiplied about as often as packing costs, so that a short solve pays neither the time nor the
// memory.
class Product {
 public:
  Product(const Workers& workers, const Lines& lines) : workers_(workers), lines_(lines) {}

  const Lines& lines() const { return lines_; }

  // out[j] = line j . x
  void multiply(Values x, MutableValues out) {
    multiply(x, out, [](Index, Index) {});
  }

  // Also calls then(begin, end) on each finished range, while it is still in cache. The ranges may
  // depend on the number of threads.
  template <class Then>
  void multiply(Values x, MutableValues out, Then&& then) {
    pack_if_due();
    if (tiles_) {
      workers_.run(tiles_->bands(), [&](int band) {
        tiles_->multiply(workers_, band, x.data(), out.data());
        then(tiles_->first_line(band), tiles_->first_line(band + 1));
      });
    } else {
      workers_.for_ranges(lines_.shards(), [&](Index begin, Index end) {
        multiply_lines(begin, end, x.data(), out.data());
        then(begin, end);
      });
    }
  }

 private:
  void pack_if_due();
  void multiply_lines(Index begin, Index end, const double* x, double* out) const;

  const Workers& workers_;
  Lines lines_;
  std::int64_t products_ = 0;
  std::optional<Tiles> tiles_;
};

}  // namespace poslp::detail
