#include "support/cpu_quota.hpp"

#include <filesystem>
#include <fstream>
#include <random>

#include "check.hpp"
#include "support/types.hpp"

namespace poslp::detail {
namespace {

namespace fs = std::filesystem;

// The quota on a mock machine with the given /proc/self/cgroup and files under /sys/fs/cgroup.
double quota_with(const char* groups,
                  std::initializer_list<std::pair<const char*, const char*>> files) {
  const fs::path root =
      fs::temp_directory_path() / ("poslp-quota-" + std::to_string(std::random_device()()));
  const auto write = [](const fs::path& path, const char* text) {
    fs::create_directories(path.parent_path());
    std::ofstream(path) << text;
  };
  write(root / "proc/self/cgroup", groups);
  for (const auto& [name, text] : files) write(root / "sys/fs/cgroup" / name, text);
  const double quota = cpu_quota(root.string());
  fs::remove_all(root);
  return quota;
}

TEST(version_2) {
  CHECK(quota_with("0::/\n", {{"cpu.max", "150000 100000\n"}}) == 1.5);
  CHECK(quota_with("0::/\n", {{"cpu.max", "max 100000\n"}}) == kInfinity);
}

TEST(the_tightest_ancestor_counts) {
  CHECK(quota_with("0::/pods/a/b\n", {{"pods/cpu.max", "800000 100000"},
                                      {"pods/a/cpu.max", "200000 100000"},
                                      {"pods/a/b/cpu.max", "max 100000"},
                                      {"pods/other/cpu.max", "1000 100000"}}) == 2);
}

TEST(version_1) {
  const char* groups = "5:cpuset:/pinned\n4:cpu,cpuacct:/job\n3:memory:/pinned\n";
  CHECK(quota_with(groups, {{"cpu/job/cpu.cfs_quota_us", "150000\n"},
                            {"cpu/job/cpu.cfs_period_us", "50000\n"},
                            {"cpu/pinned/cpu.cfs_quota_us", "1000\n"},
                            {"cpu/pinned/cpu.cfs_period_us", "50000\n"}}) == 3);
  CHECK(quota_with(groups, {{"cpu/job/cpu.cfs_quota_us", "-1\n"},
                            {"cpu/job/cpu.cfs_period_us", "50000\n"}}) == kInfinity);
}

TEST(a_container_sees_its_own_group_at_the_root) {
  CHECK(quota_with("2:cpuacct,cpu:/docker/abc\n", {{"cpu/cpu.cfs_quota_us", "50000"},
                                                   {"cpu/cpu.cfs_period_us", "100000"}}) == 0.5);
}

TEST(missing_or_garbled_files_mean_no_quota) {
  CHECK(quota_with("", {}) == kInfinity);
  CHECK(quota_with("nonsense\n:\n0::/a\n", {{"a/cpu.max", "100000 0"}, {"cpu.max", ""}}) ==
        kInfinity);
}

}  // namespace
}  // namespace poslp::detail
