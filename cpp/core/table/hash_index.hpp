// Numbers distinct keys in the order that they are first seen. The caller keeps the keys.
#pragma once

#include <bit>
#include <cstdint>
#include <limits>
#include <stdexcept>
#include <utility>

#include "core/large_vector.hpp"

namespace sirfast {

// A hint that the byte `ahead` of this address will be read soon. That byte need not exist.
inline void fetch_soon([[maybe_unused]] const void* address,
                       [[maybe_unused]] std::size_t ahead = 0) {
#ifdef __GNUC__
  // NOLINTNEXTLINE(performance-no-int-to-ptr): a pointer may not be moved out of its array
  __builtin_prefetch(reinterpret_cast<void*>(reinterpret_cast<std::uintptr_t>(address) + ahead));
#endif
}

class HashIndex {
 public:
  static constexpr std::size_t kAhead = 16;  // how many look-ups before its own to `prefetch` a key

  std::int32_t size() const { return size_; }

  // Makes room for this many keys in all.
  void reserve(std::size_t keys) {
    if (2 * keys > slots_.size()) resize(std::bit_ceil(2 * keys));
  }

  // Starts to fetch what a look-up of this hash will need.
  void prefetch(std::uint32_t hash) const { fetch_soon(&slots_[hash & (slots_.size() - 1)]); }

  // Nearly always the number of a known key with this hash; otherwise another, or -1. It takes no
  // branch.
  std::int32_t guess(std::uint32_t hash) const {
    const std::size_t mask = slots_.size() - 1;
    return slots_[(hash + (slots_[hash & mask].hash != hash ? 1 : 0)) & mask].number;
  }

  // Numbers a key that is known to be new. It is entered only if a look-up follows.
  std::int32_t add_new(std::uint32_t hash) {
    waiting_.push_back(hash);
    return next_number();
  }

  // The number of the key for which `is_key(number)` holds; a new key gets the old size().
  template <class IsKey>
  std::int32_t find_or_add(std::uint32_t hash, const IsKey& is_key) {
    if (!waiting_.empty()) enter_waiting();
    const std::size_t mask = slots_.size() - 1;
    std::size_t at = hash & mask;
    for (; slots_[at].number >= 0; at = (at + 1) & mask) {
      if (slots_[at].hash == hash && is_key(slots_[at].number)) return slots_[at].number;
    }
    slots_[at] = {hash, next_number()};
    if (static_cast<std::size_t>(size_) * 2 > slots_.size()) resize(slots_.size() * 4);
    return size_ - 1;
  }

 private:
  struct Slot {
    std::uint32_t hash = 0;
    std::int32_t number = -1;
  };

  std::int32_t next_number() {
    if (size_ == std::numeric_limits<std::int32_t>::max()) throw std::length_error("too many keys");
    return size_++;
  }

  void enter(const Slot& slot) {
    const std::size_t mask = slots_.size() - 1;
    std::size_t at = slot.hash & mask;
    while (slots_[at].number >= 0) at = (at + 1) & mask;
    slots_[at] = slot;
  }

  void enter_waiting() {
    reserve(size_);
    std::int32_t number = size_ - static_cast<std::int32_t>(waiting_.size());
    for (std::size_t i = 0; i < waiting_.size(); ++i) {
      if (i + kAhead < waiting_.size()) prefetch(waiting_[i + kAhead]);
      enter({waiting_[i], number++});
    }
    waiting_ = LargeVector<std::uint32_t>();
  }

  void resize(std::size_t slots) {
    for (const Slot& slot : std::exchange(slots_, LargeVector<Slot>(slots))) {
      if (slot.number >= 0) enter(slot);
    }
  }

  LargeVector<std::uint32_t> waiting_;  // the hashes of the latest keys
  LargeVector<Slot> slots_ = LargeVector<Slot>(256);
  std::int32_t size_ = 0;
};

}  // namespace sirfast
