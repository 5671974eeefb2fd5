// Files that are one sequence of numbers, and the two OR-Library layouts of such a sequence.
#pragma once

#include <deque>

#include "files/text.hpp"

namespace poslp::files {

// The sets of a set covering or packing problem: rows, or columns. Members count from 0.
struct Sets {
  std::vector<double> costs;
  std::vector<Offset> offsets{0};
  std::vector<Index> members;
};

// How far a layout fits the numbers.
struct Fit {
  Offset numbers_read = 0;
  std::string flaw;           // empty if the layout fits
  bool follows_lines = true;  // every set starts a line
};

class Numbers {
 public:
  // Takes finite numbers, and lines that start with '#' or '%' as comments.
  void feed(Text lines);

  Offset size() const { return static_cast<Offset>(values_.size()); }
  double at(Offset position) const { return values_.at(position); }
  Offset line_of(Offset position) const;
  // The first line, from the number at `position` on, that has numbers but not `count`; or 0.
  Offset line_without(Offset count, Offset position) const;
  // The line of the first fraction among every `step`-th number from `position` on; or 0.
  Offset line_with_fraction(Offset position, Offset step) const;

  // Both layouts start with the counts of rows and columns, which the caller has checked. By row:
  // all costs, then each row's size and columns. By column: each column's cost, size and rows.
  Fit fit(bool by_column) const { return walk(by_column, nullptr); }
  Sets sets(bool by_column) const;

 private:
  Fit walk(bool by_column, Sets* sets) const;

  std::deque<double> values_;  // grows without a second copy
  std::vector<Offset> line_starts_;
};

}  // namespace poslp::files
