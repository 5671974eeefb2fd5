#include "support/types.hpp"

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace poslp::detail {

void* allocate_bytes(std::size_t bytes) {
  void* block = ::operator new(bytes);
#ifdef MADV_HUGEPAGE
  constexpr std::uintptr_t kHugePage = std::uintptr_t{1} << 21;
  const auto address = reinterpret_cast<std::uintptr_t>(block);
  const std::uintptr_t first = (address + kHugePage - 1) & ~(kHugePage - 1);
  const std::uintptr_t last = (address + bytes) & ~(kHugePage - 1);
  if (first < last) madvise(reinterpret_cast<void*>(first), last - first, MADV_HUGEPAGE);
#endif
  return block;
}

}  // namespace poslp::detail
