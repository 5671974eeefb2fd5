#include "support/cpu_quota.hpp"

#include <algorithm>
#include <fstream>

#include "support/workers.hpp"

#ifdef _OPENMP
#include <omp.h>
#endif

namespace poslp::detail {
namespace {

// An unlimited group says "max" (version 2) or -1 (version 1).
double quota_in(const std::string& folder, bool unified) {
  double quota = -1, period = -1;
  if (unified) {
    std::ifstream(folder + "/cpu.max") >> quota >> period;
  } else {
    std::ifstream(folder + "/cpu.cfs_quota_us") >> quota;
    if (quota > 0) std::ifstream(folder + "/cpu.cfs_period_us") >> period;
  }
  return quota > 0 && period > 0 ? quota / period : kInfinity;
}

}  // namespace

double cpu_quota(const std::string& root) {
  double quota = kInfinity;
  std::ifstream groups(root + "/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {  // id:controllers:path
    const auto first = line.find(':'), second = line.find(':', first + 1);
    if (second == std::string::npos) continue;
    const std::string controllers = line.substr(first + 1, second - first - 1).append(1, ',');
    const bool unified = second == first + 1;
    if (!unified && controllers.find("cpu,") == std::string::npos) continue;
    const std::string mount = root + (unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/cpu");
    // Every ancestor's limit applies as well.
    std::string path = line.substr(second + 1);
    for (; path.size() > 1 && path[0] == '/'; path.erase(path.rfind('/'))) {
      quota = std::min(quota, quota_in(mount + path, unified));
    }
    quota = std::min(quota, quota_in(mount, unified));
  }
  return quota;
}

int available_threads() {
#ifdef _OPENMP
  // Files are slow to read beside a small solve, and a quota rarely moves under a running process.
  static const double quota = cpu_quota();
  const double threads = std::min(omp_get_max_threads(), omp_get_num_procs());
  return static_cast<int>(std::max(1.0, std::min(threads, quota)));
#else
  return 1;
#endif
}

}  // namespace poslp::detail
