// A vector for megabytes of plain data, whose main cost would be the first touch of each page.
#pragma once

#include <cstddef>
#include <new>
#include <vector>

namespace sirfast {

// Asks the system for huge pages where the block is large enough. Throws std::bad_alloc.
void* allocate_large(std::size_t bytes);
void free_large(void* block, std::size_t bytes) noexcept;

template <class T>
struct LargeAllocator {
  using value_type = T;

  LargeAllocator() = default;
  template <class Other>
  explicit LargeAllocator(const LargeAllocator<Other>&) {}

  T* allocate(std::size_t count) { return static_cast<T*>(allocate_large(count * sizeof(T))); }
  void deallocate(T* block, std::size_t count) noexcept { free_large(block, count * sizeof(T)); }
  template <class Item>
  void construct(Item* place) {
    ::new (static_cast<void*>(place)) Item;
  }

  bool operator==(const LargeAllocator&) const = default;
};

// Unlike in std::vector, numbers that are given no value are left unset.
template <class T>
using LargeVector = std::vector<T, LargeAllocator<T>>;

}  // namespace sirfast
