// Numbers distinct keys in the order that they are first seen. The caller keeps the keys.
#pragma once

#include <cstdint>
#include <limits>
#include <stdexcept>
#include <vector>

namespace sirfast {

class HashIndex {
 public:
  std::int32_t size() const { return size_; }

  // The number of the key for which `is_key(number)` holds; a new key gets the old size().
  template <class IsKey>
  std::int32_t find_or_add(std::uint32_t hash, const IsKey& is_key) {
    const std::size_t mask = slots_.size() - 1;
    std::size_t at = hash & mask;
    for (; slots_[at].number >= 0; at = (at + 1) & mask) {
      if (slots_[at].hash == hash && is_key(slots_[at].number)) return slots_[at].number;
    }
    if (size_ == std::numeric_limits<std::int32_t>::max()) throw std::length_error("too many keys");
    slots_[at] = {hash, size_++};
    if (static_cast<std::size_t>(size_) * 2 > slots_.size()) grow();
    return size_ - 1;
  }

 private:
  struct Slot {
    std::uint32_t hash = 0;
    std::int32_t number = -1;
  };

  void grow() {
    std::vector<Slot> larger(slots_.size() * 4);
    const std::size_t mask = larger.size() - 1;
    for (const Slot& slot : slots_) {
      if (slot.number < 0) continue;
      std::size_t at = slot.hash & mask;
      while (larger[at].number >= 0) at = (at + 1) & mask;
      larger[at] = slot;
    }
    slots_.swap(larger);
  }

  std::vector<Slot> slots_ = std::vector<Slot>(256);
  std::int32_t size_ = 0;
};

}  // namespace sirfast
