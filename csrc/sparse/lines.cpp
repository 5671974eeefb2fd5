#include "sparse/lines.hpp"

#include <cstring>
#include <numeric>

namespace poslp::detail {
namespace {

constexpr Index kLookAhead = 8;  // chosen lines lie anywhere, so they are fetched this far ahead

// Never shrinks the capacity, and never copies the old content.
template <class T>
void make_room(Buffer<T>& buffer, Offset size) {
  buffer.clear();
  if (static_cast<std::size_t>(size) > buffer.capacity()) buffer.shrink_to_fit();
  buffer.resize(size);
}

void allocate_entries(const Lines& source, LineStore& out) {
  make_room(out.index, out.start.back());
  make_room(out.value, source.value == nullptr ? 0 : out.start.back());
}

// Sets the offsets from length(k), the length of the k-th of `count` lines.
template <class Length>
void set_offsets(const Workers& workers, const Shards& shards, Index count, Length&& length,
                 LineStore& out) {
  make_room(out.start, Offset{count} + 1);
  out.start[0] = 0;
  workers.for_each(shards, [&](Index k) { out.start[k + 1] = length(k); });
  std::partial_sum(out.start.begin(), out.start.end(), out.start.begin());
}

}  // namespace

void transpose(const Workers& workers, const Lines& lines, LineStore& out) {
  // Each part needs a cursor per index, which must stay small beside the matrix.
  const Shards shards = lines.shards();
  const Offset affordable = std::max<Offset>(1, lines.entries() / (2 * Offset{lines.width} + 1));
  const int parts =
      shards.count() == 1
          ? 1
          : static_cast<int>(std::min<Offset>({workers.threads(), shards.count(), affordable}));
  std::vector<Buffer<Offset>> cursors(parts);
  const auto for_shards_of = [&](int part, auto&& body) {
    for (int k = shards.count() * part / parts; k < shards.count() * (part + 1) / parts; ++k) {
      body(shards.begin(k), shards.end(k));
      workers.poll();
    }
  };

  workers.run(parts, [&](int part) {
    cursors[part].assign(lines.width, 0);
    Offset* const count = cursors[part].data();
    for_shards_of(part, [&](Index begin, Index end) {
      const Index* const last = lines.index + lines.start[end];
      for (const Index* i = lines.index + lines.start[begin]; i < last; ++i) ++count[*i];
    });
  });

  out.width = lines.count;
  make_room(out.start, Offset{lines.width} + 1);
  Offset position = 0;
  for (Index i = 0; i < lines.width; ++i) {
    out.start[i] = position;
    for (auto& cursor : cursors) position += std::exchange(cursor[i], position);
  }
  out.start[lines.width] = position;
  allocate_entries(lines, out);

  workers.run(parts, [&](int part) {
    Offset* const cursor = cursors[part].data();
    Index* const index = out.index.data();
    double* const value = out.value.data();
    for_shards_of(part, [&, lines](Index begin, Index end) {
      for (Index j = begin; j < end; ++j) {
        lines.for_each(j, [&](Index i, double a) {
          const Offset place = cursor[i]++;
          index[place] = j;
          if (lines.value != nullptr) value[place] = a;
        });
      }
    });
  });
}

void copy_lines(const Workers& workers, const Lines& lines, std::span<const Index> chosen,
                LineStore& out) {
  const Index count = count_of(chosen);
  out.width = lines.width;
  set_offsets(
      workers, Shards(count, 2), count, [&](Index k) { return lines.length(chosen[k]); }, out);
  allocate_entries(lines, out);
  workers.for_ranges(out.view().shards(), [&, lines](Index begin, Index end) {
    for (Index k = begin; k < end; ++k) {
      if (k + 2 * kLookAhead < end) POSLP_PREFETCH(lines.start + chosen[k + 2 * kLookAhead]);
      if (k + kLookAhead < end) POSLP_PREFETCH(lines.index + lines.start[chosen[k + kLookAhead]]);
      const Offset from = lines.start[chosen[k]], to = out.start[k], length = out.start[k + 1] - to;
      std::copy_n(lines.index + from, length, out.index.data() + to);
      if (lines.value != nullptr) std::copy_n(lines.value + from, length, out.value.data() + to);
    }
  });
}

void copy_lines(const Workers& workers, const Lines& lines, std::span<const Index> chosen,
                std::span<const Index> new_index, Index new_width, LineStore& out) {
  const Index count = count_of(chosen);
  const Shards shards(count, 4 + static_cast<double>(lines.entries()) / std::max(1, lines.count));
  const auto kept_length = [&](Index k) {
    Offset length = 0;
    lines.for_each(chosen[k], [&](Index i, double) { length += new_index[i] >= 0; });
    return length;
  };
  out.width = new_width;
  set_offsets(workers, shards, count, kept_length, out);
  allocate_entries(lines, out);
  workers.for_each(shards, [&, lines](Index k) {
    // Writes every entry and advances past the kept ones: a branch here could not be predicted.
    Offset from = lines.start[chosen[k]];
    for (Offset to = out.start[k], end = out.start[k + 1]; to < end; ++from) {
      const Index i = new_index[lines.index[from]];
      out.index[to] = i;
      if (lines.value != nullptr) out.value[to] = lines.value[from];
      to += i >= 0;
    }
  });
}

}  // namespace poslp::detail
