// One orientation of a sparse matrix. A line is a row in CSR and a column in CSC.
#pragma once

#include "support/simd.hpp"
#include "support/types.hpp"
#include "support/workers.hpp"

namespace poslp::detail {

// A view. No line holds an index twice, or a zero.
struct Lines {
  Index count = 0;
  Index width = 0;                // indices are below this
  const Offset* start = nullptr;  // count + 1 offsets, from 0
  const Index* index = nullptr;
  const double* value = nullptr;  // null when every entry is 1

  Offset entries() const { return start[count]; }
  Index length(Index j) const { return static_cast<Index>(start[j + 1] - start[j]); }
  Shards shards() const { return Shards(count, start); }

  // Calls visit(index, value) for each entry of line j. The 0/1 case is compiled on its own.
  template <class Visit>
  POSLP_INLINE void for_each(Index j, Visit&& visit) const {
    const Offset begin = start[j], end = start[j + 1];
    if (value == nullptr) {
      for (Offset k = begin; k < end; ++k) visit(index[k], 1.0);
    } else {
      for (Offset k = begin; k < end; ++k) visit(index[k], value[k]);
    }
  }

  // Combines term(index, value) over line j, four at a time to hide the latency of `combine`.
  template <class Term, class Combine>
  POSLP_INLINE double fold(Index j, double total, Term&& term, Combine&& combine) const {
    const Offset begin = start[j], length = start[j + 1] - begin;
    const Index* const at = index + begin;
    const auto run = [&](auto&& item) {
      Offset k = 0;
      for (; k + 4 <= length; k += 4) {
        const double pair = combine(item(k), item(k + 1));
        total = combine(total, combine(pair, combine(item(k + 2), item(k + 3))));
      }
      if (length & 2) total = combine(total, combine(item(k), item(k + 1)));
      return length & 1 ? combine(total, item(length - 1)) : total;
    };
    if (value == nullptr) return run([&](Offset k) { return term(at[k], 1.0); });
    const double* const by = value + begin;
    return run([&](Offset k) { return term(at[k], by[k]); });
  }

  template <class Term>
  POSLP_INLINE double sum(Index j, Term&& term) const {
    return fold(j, 0.0, term, [](double a, double b) { return a + b; });
  }
  template <class Term>
  POSLP_INLINE double min(Index j, double limit, Term&& term) const {
    return fold(j, limit, term, [](double a, double b) { return smaller(a, b); });
  }
  template <class Term>
  POSLP_INLINE double max(Index j, double limit, Term&& term) const {
    return fold(j, limit, term, [](double a, double b) { return larger(a, b); });
  }

  POSLP_INLINE double dot(Index j, const double* x) const {
    return sum(j, [x](Index i, double a) { return a * x[i]; });
  }

  // out += scale * line j.
  POSLP_INLINE void add_to(Index j, double scale, double* out) const {
    for_each(j, [=](Index i, double a) { out[i] += a * scale; });
  }
};

// For a loop that gives each part of the lines a vector of its own over the indices: the most parts
// that the threads can use, if there must be `entries_per_index` for each.
inline int affordable_parts(const Workers& workers, const Lines& lines, Offset entries_per_index) {
  const int shards = lines.shards().count();
  const Offset affordable = lines.entries() / (entries_per_index * lines.width + 1);
  return shards == 1 ? 1
                     : static_cast<int>(
                           std::clamp<Offset>(affordable, 1, std::min(workers.threads(), shards)));
}

// Calls body(begin, end) for each shard of one of so many equal parts of the lines, in order.
template <class Body>
void for_shards_of_part(const Workers& workers, const Lines& lines, int part, int parts,
                        Body&& body) {
  const Shards shards = lines.shards();
  for (int k = shards.count() * part / parts; k < shards.count() * (part + 1) / parts; ++k) {
    body(shards.begin(k), shards.end(k));
    workers.poll();
  }
}

// For a loop over chosen lines, of which only the mean length is known.
inline Shards shards_of(const Lines& lines, std::span<const Index> chosen) {
  return Shards(count_of(chosen),
                4 + static_cast<double>(lines.entries()) / std::max(1, lines.count));
}

// Chosen lines lie anywhere, so a loop that is at chosen[k] fetches some that come later.
POSLP_INLINE void prefetch_ahead(const Lines& lines, std::span<const Index> chosen, Index k) {
  constexpr Index kAhead = 8;
  if (k >= count_of(chosen) - 2 * kAhead) return;
  POSLP_PREFETCH(lines.start + chosen[k + 2 * kAhead]);
  const Offset first = lines.start[chosen[k + kAhead]];
  POSLP_PREFETCH(lines.index + first);
  if (lines.value != nullptr) POSLP_PREFETCH(lines.value + first);
}

// Lines that own their arrays.
struct LineStore {
  Index width = 0;
  Buffer<Offset> start = Buffer<Offset>(1, 0);
  Buffer<Index> index;
  Vector value;  // empty when every entry is 1

  Lines view() const {
    return {count_of(start) - 1, width, start.data(), index.data(),
            value.empty() ? nullptr : value.data()};
  }
};

// Cuts the lines into a few parts, as the threads allow, and counts how often each index occurs in
// each part.
std::vector<Buffer<Index>> count_indices(const Workers& workers, const Lines& lines);

// Each function below reuses the memory of `out`.

// The other orientation, with ascending indices.
void transpose(const Workers& workers, const Lines& lines, LineStore& out);

// The chosen lines, in the given order.
void copy_lines(const Workers& workers, const Lines& lines, std::span<const Index> chosen,
                LineStore& out);

// The same with each index i replaced by new_index[i], and left out where that is negative.
void copy_lines(const Workers& workers, const Lines& lines, std::span<const Index> chosen,
                std::span<const Index> new_index, Index new_width, LineStore& out);

// That copy in two steps, for a caller that orders the lines by their new lengths in between.
Buffer<Index> kept_lengths(const Workers& workers, const Lines& lines,
                           std::span<const Index> chosen, std::span<const Index> new_index);
void copy_lines(const Workers& workers, const Lines& lines, std::span<const Index> chosen,
                std::span<const Index> kept_length, std::span<const Index> new_index,
                Index new_width, LineStore& out);

}  // namespace poslp::detail
