#include "files/numbers.hpp"

#include <cmath>

namespace poslp::files {
namespace {

bool is_whole_within(double value, Offset low, Offset high) {
  return value >= static_cast<double>(low) && value <= static_cast<double>(high) &&
         value == static_cast<double>(static_cast<Offset>(value));
}

}  // namespace

void Numbers::feed(Text lines) {
  while (!lines.empty()) {
    Text line = trimmed(take_line(lines));
    line_starts_.push_back(size());
    if (line.starts_with('#') || line.starts_with('%')) continue;
    for (Text word = take_word(line); !word.empty(); word = take_word(line)) {
      const auto value = to_number(word);
      if (!value || std::isinf(*value)) {
        fail(std::ssize(line_starts_), quote(word), " is not a finite number");
      }
      values_.push_back(*value);
    }
  }
}

Offset Numbers::line_of(Offset position) const {
  return std::upper_bound(line_starts_.begin(), line_starts_.end(), position) -
         line_starts_.begin();
}

Offset Numbers::line_without(Offset count, Offset position) const {
  const Offset lines = std::ssize(line_starts_);
  for (Offset line = std::max<Offset>(line_of(position), 1); line <= lines; ++line) {
    const Offset end = line < lines ? line_starts_[line] : size();
    const Offset found = end - std::max(line_starts_[line - 1], position);
    if (found > 0 && found != count) return line;
  }
  return 0;
}

Offset Numbers::line_with_fraction(Offset position, Offset step) const {
  for (; position < size(); position += step) {
    if (values_[position] != std::floor(values_[position])) return line_of(position);
  }
  return 0;
}

Sets Numbers::sets(bool by_column) const {
  Sets found;
  found.members.reserve(values_.size());
  const Fit result = walk(by_column, &found);
  if (!result.flaw.empty()) throw FileError(result.flaw);
  return found;
}

Fit Numbers::walk(bool by_column, Sets* sets) const {
  const auto rows = static_cast<Offset>(at(0)), cols = static_cast<Offset>(at(1));
  const Offset count = by_column ? cols : rows, universe = by_column ? rows : cols;
  const Text set = by_column ? "column" : "row", member = by_column ? "row" : "column";
  auto next = values_.begin() + 2;
  bool follows_lines = true;
  const auto position = [&] { return next - values_.begin(); };
  const auto left = [&] { return values_.end() - next; };
  const auto flaw = [&](const auto&... parts) {
    return Fit{position(), at_line(line_of(std::min<Offset>(position(), size() - 1)), parts...),
               follows_lines};
  };
  const auto cut_short = [&](const auto&... parts) {
    next = values_.end();
    return flaw("the file ends ", parts..., ", so it is truncated or its header is wrong");
  };

  if (!by_column) {
    if (left() < cols) {
      Fit early = cut_short("within the ", cols, " costs");
      early.numbers_read = 2;  // Any numbers pass as costs, so they say nothing for this layout.
      return early;
    }
    if (sets) sets->costs.assign(next, next + cols);
    next += cols;
  }
  for (Offset k = 1; k <= count; ++k) {
    if (left() < 1 + by_column) return cut_short("before ", set, " ", k, " of ", count);
    follows_lines = follows_lines && line_starts_[line_of(position()) - 1] == position();
    if (by_column && sets) sets->costs.push_back(*next);
    next += by_column;
    if (!is_whole_within(*next, 0, kMaxCount)) {
      return flaw("the size of ", set, " ", k, " is ", *next, ", which is no count");
    }
    for (auto remaining = static_cast<Offset>(*next++); remaining > 0; --remaining, ++next) {
      if (next == values_.end()) return cut_short("within ", set, " ", k, " of ", count);
      if (!is_whole_within(*next, 1, universe)) {
        return flaw(set, " ", k, " lists ", member, " ", *next, ", but the ", member,
                    "s run from 1 to ", universe);
      }
      if (sets) sets->members.push_back(static_cast<Index>(*next) - 1);
    }
    if (sets) sets->offsets.push_back(std::ssize(sets->members));
  }
  if (left() > 0) return flaw("more numbers follow the last of the ", count, " ", set, "s");
  return {size(), "", follows_lines};
}

}  // namespace poslp::files
