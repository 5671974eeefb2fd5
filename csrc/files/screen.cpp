#include "files/screen.hpp"

#include <charconv>
#include <cmath>

namespace poslp::files {

std::string Screen::feed(Text lines) {
  while (!lines.empty()) {
    ++line_;
    read_line(take_line(lines));
  }
  return std::exchange(plain_, {});
}

std::string Screen::finish() {
  write_end();
  return std::exchange(plain_, {});
}

Index Screen::column_of(Text name) {
  const Index column = columns.find_or_add(name);
  variables_.resize(columns.size());
  return column;
}

void Screen::set_bound(Index column, std::optional<double> Variable::* side, double value) {
  std::optional<double>& bound = variables_[column].*side;
  const bool is_lower = side == &Variable::lower;
  const Text which = is_lower ? "lower" : "upper";
  if ((is_lower ? value : -value) >= detail::kInfiniteBound) {
    refuse("no number meets the ", which, " bound ", value, " of ", quote(columns[column]));
  }
  if (bound && *bound != value) {
    refuse(quote(columns[column]), " has two ", which, " bounds, ", *bound, " and ", value);
  }
  bound = value;
}

std::pair<double, double> Screen::relaxed_bounds(const Variable& variable) {
  integers += variable.is_integer || variable.is_binary;
  const double lower = variable.lower.value_or(0);
  const double upper = variable.upper.value_or(detail::kInfinity);
  if (variable.is_binary) return {std::max(lower, 0.0), std::min(upper, 1.0)};
  return {lower, upper};
}

void Screen::append(Index number) {
  char digits[16];
  plain_.append(digits, std::to_chars(digits, std::end(digits), number).ptr);
}

void Screen::append(double number) {
  if (std::abs(number) < 1e9 && number == static_cast<Index>(number)) {
    return append(static_cast<Index>(number));
  }
#ifdef __cpp_lib_to_chars
  char digits[32];
  plain_.append(digits, std::to_chars(digits, std::end(digits), number).ptr);
#else
  std::ostringstream digits;
  digits.imbue(std::locale::classic());
  digits.precision(std::numeric_limits<double>::max_digits10);
  digits << number;
  plain_ += digits.str();
#endif
}

}  // namespace poslp::files
