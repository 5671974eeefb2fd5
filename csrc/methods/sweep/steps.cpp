#include "methods/sweep/steps.hpp"

#include <cmath>

namespace poslp::detail {
namespace {

template <class Cell>
POSLP_INLINE double load_on(const Lines& lines, Index k, const Cell* cells) {
  return lines.sum(k, [=](Index i, double a) { return a * cells[i].multiplier(); });
}

template <class Cell>
POSLP_INLINE void apply_step(const Lines& lines, Index k, double step, Cell* cells) {
  lines.for_each(k, [=](Index i, double a) { cells[i].trial -= cells[i].penalty * (a * step); });
}

// A kLength other than 0 is the length of every line, in a 0/1 matrix.
template <int kLength, class Cell>
void sweep_lines(const SweptLines swept, Index begin, Index end, Cell* cells, SweepTally& tally) {
  const Lines& lines = swept.lines;
  const Index* at = lines.index + lines.start[begin];
  Offset entries = lines.start[end] - lines.start[begin];
  double slope_error = 0;
  for (Index k = begin; k < end; ++k, at += kLength) {
    SweptVariable& variable = swept.variables[k];
    double slope = -variable.cost;
    if constexpr (kLength == 0) {
      slope += load_on(lines, k, cells);
    } else {
      double other = cells[at[0]].multiplier();
      for (int t = 1; t < kLength; ++t) (t % 2 ? slope : other) += cells[at[t]].multiplier();
      slope += other;
    }
    double step = larger(slope * variable.reach, -variable.value);
    if (swept.upper != nullptr) step = smaller(step, swept.upper[k] - variable.value);
    variable.value += step;
    variable.sum += variable.value;
    if (step == 0) continue;
    slope_error += std::abs(slope) * variable.value;
    if constexpr (kLength == 0) {
      apply_step(lines, k, step, cells);
      entries += lines.length(k);
    } else {
      for (int t = 0; t < kLength; ++t) cells[at[t]].trial -= cells[at[t]].penalty * step;
      entries += kLength;
    }
  }
  tally.entries += entries;
  tally.slope_error += slope_error;
}

// Shifts value from each dearer line to the cheapest one that has room. As entries are not
// negative, the two lines' own curvatures bound that of the shift.
template <class Cell>
void sweep_group(const SweptLines& swept, Index begin, Index end, Cell* cells, Vector& price,
                 SweepTally& tally) {
  const Lines& lines = swept.lines;
  SweptVariable* const variables = swept.variables;
  const auto room = [&](Index k) {
    return swept.upper == nullptr ? kInfinity : swept.upper[k] - variables[k].value;
  };
  price.resize(std::max<std::size_t>(price.size(), end - begin));
  Index best = -1;
  double best_price = kInfinity;
  for (Index k = begin; k < end; ++k) {
    price[k - begin] = load_on(lines, k, cells) - variables[k].cost;
    if (price[k - begin] < best_price && room(k) > 0) best_price = price[(best = k) - begin];
  }
  tally.entries += lines.start[end] - lines.start[begin];
  double moved = 0;
  for (Index k = begin; k < end; ++k) {
    SweptVariable& dear = variables[k];
    if (dear.value == 0 || !(price[k - begin] > best_price)) continue;
    tally.slope_error += (price[k - begin] - best_price) * dear.value;
    const double saving = price[k - begin] - best_price - moved * variables[best].reach;
    if (!(saving > 0)) continue;
    const double shift = smaller(saving / (dear.reach + variables[best].reach),
                                 smaller(dear.value, room(best) - moved));
    dear.value -= shift;
    moved += shift;
    apply_step(lines, k, -shift, cells);
    tally.entries += lines.length(k);
  }
  if (moved == 0) return;
  variables[best].value += moved;
  apply_step(lines, best, moved, cells);
  tally.entries += lines.length(best);
}

void prefetch_block(const SweptLines& swept, Index first) {
  const Lines& lines = swept.lines;
  for (int k = 0; k < 3; ++k) {
    POSLP_PREFETCH(lines.index + std::min(lines.start[first] + 16 * k, lines.entries()));
    POSLP_PREFETCH(swept.variables + std::min(first + 2 * k, lines.count));
  }
}

}  // namespace

template <class Cell>
SweepTally sweep_blocks(const Workers& workers, const SweptLines& swept,
                        std::span<const Index> blocks, Cell* cells) {
  const Lines& lines = swept.lines;
  SweepTally tally;
  Vector price;
  for (std::size_t visit = 0; visit < blocks.size(); ++visit) {
    if (visit % 256 == 255) workers.poll();
    if (visit + 2 < blocks.size()) {
      POSLP_PREFETCH(lines.start + swept.block_start[blocks[visit + 2]]);
      prefetch_block(swept, swept.block_start[blocks[visit + 1]]);
    }
    const Index begin = swept.block_start[blocks[visit]],
                end = swept.block_start[blocks[visit] + 1];
    if (swept.group_end != nullptr) {
      for (Index k = begin; k < end; k = swept.group_end[k]) {
        if (swept.group_end[k] > k + 1)
          sweep_group(swept, k, swept.group_end[k], cells, price, tally);
      }
      for (Index k = begin; k < end; ++k) swept.variables[k].sum += swept.variables[k].value;
      continue;
    }
    static_assert(SweptLines::kLongestUnrolled == 8);
    static constexpr decltype(&sweep_lines<0, Cell>) kByLength[] = {
        sweep_lines<0, Cell>, sweep_lines<1, Cell>, sweep_lines<2, Cell>,
        sweep_lines<3, Cell>, sweep_lines<4, Cell>, sweep_lines<5, Cell>,
        sweep_lines<6, Cell>, sweep_lines<7, Cell>, sweep_lines<8, Cell>};
    const bool is_unrolled =
        lines.value == nullptr && lines.length(begin) <= SweptLines::kLongestUnrolled;
    kByLength[is_unrolled ? lines.length(begin) : 0](swept, begin, end, cells, tally);
  }
  return tally;
}

template SweepTally sweep_blocks(const Workers&, const SweptLines&, std::span<const Index>,
                                 PlainCell*);
template SweepTally sweep_blocks(const Workers&, const SweptLines&, std::span<const Index>,
                                 BoxedCell*);

}  // namespace poslp::detail
