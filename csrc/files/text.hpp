// What the readers of text files share. Each reader is fed blocks of whole lines.
#pragma once

#include <algorithm>
#include <optional>
#include <sstream>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "support/types.hpp"

namespace poslp::files {

using detail::Index;
using detail::Offset;
using Text = std::string_view;

inline constexpr Offset kMaxCount = std::numeric_limits<Index>::max() - 1;

// Its message may quote the file, and so need not be valid UTF-8.
struct FileError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

template <class... Parts>
std::string at_line(Offset line, const Parts&... parts) {
  std::ostringstream message;
  message.imbue(std::locale::classic());
  message.precision(15);
  ((message << "line " << line << ": ") << ... << parts);
  return message.str();
}

template <class... Parts>
[[noreturn]] void fail(Offset line, const Parts&... parts) {
  throw FileError(at_line(line, parts...));
}

// In quotes, shortened, and without control characters.
std::string quote(Text text);

inline bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
inline bool is_digit(char c) { return c >= '0' && c <= '9'; }

inline Text trimmed(Text text) {
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  return text;
}

// Takes the next word off `rest`. It is empty at the end.
inline Text take_word(Text& rest) {
  std::size_t begin = 0;
  while (begin < rest.size() && is_space(rest[begin])) ++begin;
  std::size_t end = begin;
  while (end < rest.size() && !is_space(rest[end])) ++end;
  const Text word = rest.substr(begin, end - begin);
  rest.remove_prefix(end);
  return word;
}

inline Text take_line(Text& rest) {
  const Text line = rest.substr(0, rest.find('\n'));
  rest.remove_prefix(std::min(line.size() + 1, rest.size()));
  return line;
}

// Whether `word` is one of the lower-case `keywords`, in any case.
bool is_any_of(Text word, std::initializer_list<Text> keywords);

// The whole word as a number: decimal, with an exponent marked E or D, or infinite. Never NaN.
std::optional<double> to_number(Text word);

// Numbers distinct names from 0, in the order in which they first come.
class NameTable {
 public:
  Index size() const { return static_cast<Index>(starts_.size() - 1); }
  Text operator[](Index at) const {
    return Text(text_).substr(starts_[at], starts_[at + 1] - starts_[at] - 1);
  }
  // -1 if the name is new.
  Index find(Text name) const { return slots_[slot_of(name)]; }
  Index find_or_add(Text name);
  // Every name, each followed by a newline.
  const std::string& lines() const { return text_; }

 private:
  std::size_t slot_of(Text name) const;

  std::string text_;
  std::vector<std::size_t> starts_{0};
  std::vector<Index> slots_ = std::vector<Index>(64, -1);
};

}  // namespace poslp::files
