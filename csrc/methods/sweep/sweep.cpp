// The method `sweep`.
#include "methods/method.hpp"

namespace poslp::detail {

extern const Method kSweep{"sweep"};

}  // namespace poslp::detail
