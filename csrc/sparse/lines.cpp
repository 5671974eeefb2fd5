#include "sparse/lines.hpp"

#include <cstring>
#include <numeric>

namespace poslp::detail {
namespace {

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
void set_offsets(const Workers& workers, Index count, Length&& length, LineStore& out) {
  make_room(out.start, Offset{count} + 1);
  out.start[0] = 0;
  workers.for_each(Shards(count, 2), [&](Index k) { out.start[k + 1] = length(k); });
  std::partial_sum(out.start.begin(), out.start.end(), out.start.begin());
}

}  // namespace

std::vector<Buffer<Index>> count_indices(const Workers& workers, const Lines& lines) {
  std::vector<Buffer<Index>> counts(affordable_parts(workers, lines, 2));
  workers.run(count_of(counts), [&](int part) {
    counts[part].assign(lines.width, 0);
    Index* const count = counts[part].data();
    for_shards_of_part(workers, lines, part, count_of(counts), [&](Index begin, Index end) {
      const Index* const last = lines.index + lines.start[end];
      for (const Index* i = lines.index + lines.start[begin]; i < last; ++i) ++count[*i];
    });
  });
  return counts;
}

void transpose(const Workers& workers, const Lines& lines, LineStore& out) {
  const std::vector<Buffer<Index>> counts = count_indices(workers, lines);
  const int parts = count_of(counts);
  std::vector<Buffer<Offset>> cursors(parts);
  for (auto& cursor : cursors) cursor.resize(lines.width);
  out.width = lines.count;
  make_room(out.start, Offset{lines.width} + 1);
  Offset position = 0;
  for (Index i = 0; i < lines.width; ++i) {
    out.start[i] = position;
    for (int part = 0; part < parts; ++part) {
      cursors[part][i] = position;
      position += counts[part][i];
    }
  }
  out.start[lines.width] = position;
  allocate_entries(lines, out);

  workers.run(parts, [&](int part) {
    Offset* const cursor = cursors[part].data();
    Index* const index = out.index.data();
    double* const value = out.value.data();
    for_shards_of_part(workers, lines, part, parts, [&, lines](Index begin, Index end) {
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
  set_offsets(workers, count, [&](Index k) { return lines.length(chosen[k]); }, out);
  allocate_entries(lines, out);
  workers.for_ranges(out.view().shards(), [&, lines](Index begin, Index end) {
    for (Index k = begin; k < end; ++k) {
      prefetch_ahead(lines, chosen, k);
      const Offset from = lines.start[chosen[k]], to = out.start[k], length = out.start[k + 1] - to;
      std::copy_n(lines.index + from, length, out.index.data() + to);
      if (lines.value != nullptr) std::copy_n(lines.value + from, length, out.value.data() + to);
    }
  });
}

void copy_lines(const Workers& workers, const Lines& lines, std::span<const Index> chosen,
                std::span<const Index> new_index, Index new_width, LineStore& out) {
  copy_lines(workers, lines, chosen, kept_lengths(workers, lines, chosen, new_index), new_index,
             new_width, out);
}

Buffer<Index> kept_lengths(const Workers& workers, const Lines& lines,
                           std::span<const Index> chosen, std::span<const Index> new_index) {
  Buffer<Index> lengths(chosen.size());
  workers.for_each(shards_of(lines, chosen), [&, lines](Index k) {
    prefetch_ahead(lines, chosen, k);
    Index length = 0;
    lines.for_each(chosen[k], [&](Index i, double) { length += new_index[i] >= 0; });
    lengths[k] = length;
  });
  return lengths;
}

void copy_lines(const Workers& workers, const Lines& lines, std::span<const Index> chosen,
                std::span<const Index> kept_length, std::span<const Index> new_index,
                Index new_width, LineStore& out) {
  out.width = new_width;
  set_offsets(workers, count_of(chosen), [&](Index k) { return kept_length[k]; }, out);
  allocate_entries(lines, out);
  workers.for_each(shards_of(lines, chosen), [&, lines](Index k) {
    prefetch_ahead(lines, chosen, k);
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
