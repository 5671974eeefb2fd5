#pragma once

#include <string>

namespace poslp::detail {

// The processors' worth of time that Linux control groups (version 1 or 2) grant this process, or
// infinity. `root` is put before /proc and /sys, so that tests can supply their own files.
double cpu_quota(const std::string& root = "");

}  // namespace poslp::detail
