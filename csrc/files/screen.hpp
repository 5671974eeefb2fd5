// HiGHS reads MPS and LP files, but passes over much that it does not understand. A screen stands
// before it: it refuses, by line, what is malformed or ambiguous, and writes the rest again in a
// plain form that has one meaning. There the rows are r0, r1, ... and the columns c0, c1, ...
//
// The matrix entries go round HiGHS, which drops small ones, refuses large ones, and takes four
// times as long over them.
#pragma once

#include <memory>

#include "files/text.hpp"

namespace poslp::files {

class Screen {
 public:
  virtual ~Screen() = default;
  // Each returns the next part of the plain form.
  std::string feed(Text lines);
  std::string finish();

  NameTable rows, columns;
  std::optional<bool> maximize;  // if the file states its sense
  Offset integers = 0;
  std::vector<std::string> notices;
  // The matrix, compressed by column for MPS and by row for LP.
  std::vector<Offset> offsets{0};
  std::vector<Index> indices;
  std::vector<double> values;
  // The upper bounds of ranges, which HiGHS's LP format lacks.
  std::vector<Index> range_rows;
  std::vector<double> range_uppers;

 protected:
  struct Variable {
    std::optional<double> lower, upper;
    bool is_integer = false, is_binary = false;
  };

  virtual void read_line(Text line) = 0;
  virtual void write_end() = 0;

  template <class... Parts>
  [[noreturn]] void refuse(const Parts&... parts) const {
    fail(line_, parts...);
  }
  template <class... Parts>
  void write(const Parts&... parts) {
    (append(parts), ...);
  }
  Offset line_number() const { return line_; }
  Index column_of(Text name);
  void add_entry(Index index, double value) {
    if (value == 0) return;
    indices.push_back(index);
    values.push_back(value);
  }
  void end_entries() { offsets.push_back(std::ssize(indices)); }
  void set_bound(Index column, std::optional<double> Variable::* side, double value);
  // Counts an integer variable, and gives the bounds of its relaxation.
  std::pair<double, double> relaxed_bounds(const Variable& variable);

  std::vector<Variable> variables_;

 private:
  void append(Text text) { plain_ += text; }
  void append(Index number);
  void append(double number);

  Offset line_ = 0;
  std::string plain_;
};

std::unique_ptr<Screen> mps_screen();
std::unique_ptr<Screen> lp_screen();

}  // namespace poslp::files
