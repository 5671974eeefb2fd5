#include "sparse/product.hpp"

#include <array>
#include <numeric>

namespace poslp::detail {

void multiply(const Workers& workers, const Lines& lines, Values x, MutableValues out) {
  workers.for_ranges(lines.shards(), [=](Index begin, Index end) {
    for (Index j = begin; j < end; ++j) out[j] = lines.dot(j, x.data());
  });
}

Offset combine_lines(const Workers& workers, const Lines& lines, Values x, MutableValues out) {
  // Each part adds into a vector of its own, which must be cheap beside its share of the entries.
  constexpr int kMaxParts = 16;
  const Shards shards = lines.shards();
  int parts = 1;
  while (2 * parts <= std::min(kMaxParts, shards.count() / 4) &&
         (16 * parts - 10) * Offset{lines.width} <= lines.entries()) {
    parts *= 2;
  }
  std::vector<Vector> sums(parts - 1);
  std::array<Offset, kMaxParts> read{};
  workers.run(parts, [&, lines](int part) {
    if (part > 0) sums[part - 1].resize(lines.width);
    double* const sum = part > 0 ? sums[part - 1].data() : out.data();
    std::fill_n(sum, lines.width, 0.0);
    Offset entries = 0;
    for_shards_of_part(workers, lines, part, parts, [&](Index begin, Index end) {
      for (Index j = begin; j < end; ++j) {
        if (x[j] == 0) continue;
        lines.add_to(j, x[j], sum);
        entries += lines.length(j);
      }
    });
    read[part] = entries;
  });
  if (parts > 1) {
    workers.for_ranges(Shards(lines.width, parts), [&](Index begin, Index end) {
      for (const Vector& sum : sums) {
        for (Index i = begin; i < end; ++i) out[i] += sum[i];
      }
    });
  }
  return std::accumulate(read.begin(), read.end(), Offset{0});
}

void Product::pack_if_due() {
  constexpr int kPlainProducts = 5;
  if (products_++ == kPlainProducts && Tiles::suit(lines_)) tiles_.emplace(workers_, lines_);
}

void Product::multiply_lines(Index begin, Index end, const double* x, double* out) const {
  const Lines lines = lines_;
  for (Index j = begin; j < end; ++j) out[j] = lines.dot(j, x);
}

}  // namespace poslp::detail
