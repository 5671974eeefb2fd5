// Splits a line of an LP file into tokens.
#pragma once

#include "files/text.hpp"

namespace poslp::files {

enum class Kind { number, name, label, sign, times, at_most, at_least, equal, end_of_line };

struct Token {
  Kind kind;
  Text text;         // a label's is without its colon
  double value = 0;  // of a number, or 1 or -1 for a sign

  bool compares() const { return kind >= Kind::at_most && kind <= Kind::equal; }
};

// The last token is always the end of the line. A backslash starts a comment.
void split_lp_line(Text line, Offset line_number, std::vector<Token>& tokens);

}  // namespace poslp::files
