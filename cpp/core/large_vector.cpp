#include "core/large_vector.hpp"

// AddressSanitizer watches only the blocks that it hands out itself.
#if defined(__linux__) && !defined(__SANITIZE_ADDRESS__)
#include <sys/mman.h>
#endif

namespace sirfast {

#ifdef MADV_HUGEPAGE
namespace {

constexpr std::size_t kHugePage = std::size_t{1} << 21;

// Linux puts a mapping of whole huge pages on a boundary of one.
std::size_t in_huge_pages(std::size_t bytes) {
  return (bytes + kHugePage - 1) / kHugePage * kHugePage;
}

}  // namespace

void* allocate_large(std::size_t bytes) {
  if (bytes < kHugePage / 2) return ::operator new(bytes);
  void* block = mmap(nullptr, in_huge_pages(bytes), PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (block == MAP_FAILED) throw std::bad_alloc();
  madvise(block, in_huge_pages(bytes), MADV_HUGEPAGE);  // only a hint, so it may fail
  return block;
}

void free_large(void* block, std::size_t bytes) noexcept {
  if (bytes < kHugePage / 2) {
    ::operator delete(block);
  } else {
    munmap(block, in_huge_pages(bytes));
  }
}
#else
void* allocate_large(std::size_t bytes) { return ::operator new(bytes); }
void free_large(void* block, std::size_t) noexcept { ::operator delete(block); }
#endif

}  // namespace sirfast
