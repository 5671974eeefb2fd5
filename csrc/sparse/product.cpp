#include "sparse/product.hpp"

#include <array>
#include <numeric>

namespace poslp::detail {
namespace {

constexpr Index kProductWindow = 384;  // short lines that fit the nearest cache

}  // namespace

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
    for (int k = shards.count() / parts * part; k < shards.count() / parts * (part + 1); ++k) {
      for (Index j = shards.begin(k), end = shards.end(k); j < end; ++j) {
        if (x[j] == 0) continue;
        lines.add_to(j, x[j], sum);
        entries += lines.length(j);
      }
      workers.poll();
    }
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

void sort_by_length(const Lines& lines, std::span<Index> ids) {
  constexpr Index kLongest = 63;  // beyond this, one mispredicted exit hardly counts
  std::array<Index, kSortWindow> unsorted;
  std::array<std::uint8_t, kSortWindow> length;
  for (std::size_t first = 0; first < ids.size(); first += kSortWindow) {
    const std::size_t count = std::min<std::size_t>(kSortWindow, ids.size() - first);
    std::array<Index, kLongest + 2> place{};
    for (std::size_t k = 0; k < count; ++k) {
      unsorted[k] = ids[first + k];
      length[k] = static_cast<std::uint8_t>(std::min(lines.length(unsorted[k]), kLongest));
      ++place[length[k] + 1];
    }
    std::partial_sum(place.begin(), place.end(), place.begin());
    for (std::size_t k = 0; k < count; ++k) ids[first + place[length[k]]++] = unsorted[k];
  }
}

Product::Product(const Workers& workers, const Lines& lines)
    : workers_(workers), lines_(lines), order_(lines.count) {
  workers.for_ranges(lines.shards(), [&](Index begin, Index end) {
    std::iota(order_.begin() + begin, order_.begin() + end, begin);
    for (Index first = begin, count; first < end; first += count) {
      count = std::min(kProductWindow, end - first);
      sort_by_length(lines, std::span(order_).subspan(first, count));
    }
  });
}

void Product::multiply_shard(Index begin, Index end, const double* x, double* out) const {
  const Lines lines = lines_;
  const Index* const order = order_.data();
  // The hardware cannot guess the order, so the window that comes next is fetched meanwhile.
  const Index ahead = std::min(end, lines.count - kProductWindow);
  for (Index k = begin; k < end; ++k) {
    if (k < ahead) {
      const Offset next = lines.start[k + kProductWindow];
      POSLP_PREFETCH(lines.index + next);
      POSLP_PREFETCH(out + k + kProductWindow);
      if (lines.value != nullptr) POSLP_PREFETCH(lines.value + next);
    }
    out[order[k]] = lines.dot(order[k], x);
  }
}

}  // namespace poslp::detail
