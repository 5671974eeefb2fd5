#pragma once

#include <locale>
#include <sstream>

#include "poslp/poslp.hpp"

namespace poslp::detail {

// Throws an InputError whose message is the parts, joined.
template <class... Parts>
[[noreturn]] void refuse(const Parts&... parts) {
  std::ostringstream message;
  message.imbue(std::locale::classic());
  (message << ... << parts);
  throw InputError(message.str());
}

}  // namespace poslp::detail
