// Brings a strip's cells into the cache, and from there into blocks of doubles.
#pragma once

#include "simd/vector.hpp"

namespace sirfast::SIRFAST_TARGET {

// The dates that one vector of regions goes through before the next has its turn.
inline constexpr Index kBlockDates = 16;

SIRFAST_INLINE Vec load(const Cells& cells, Index region) {
  const Vec bias(cells.bias);
  const Bits bits = load_bits(cells.first + region * 8) + xsimd::bitwise_cast<std::uint64_t>(bias);
  return xsimd::bitwise_cast<double>(bits) - bias;
}

// Some dates of one vector of regions.
struct alignas(64) Block {
  double counts[kCountFields][kBlockDates * kLanes];
  double removed[kBlockDates * kLanes];  // with a lag, at first the lagged confirmed counts
};

inline constexpr Index kBlocksAtOnce = kMinStripWidth / kLanes;

// Fills the blocks of the regions from `region` on. A loop so short can wait for many cells at
// once.
template <bool kWithVaccinated, bool kLagged>
SIRFAST_INLINE void fetch(const Strip& strip, Index first, Index end, Index region, Block* blocks) {
  for (Index date = first, at = 0; date < end; ++date, at += kLanes) {
    for (int field = 0; field < (kWithVaccinated ? kCountFields : kVaccinated); ++field) {
      const Cells cells = strip.at[date].counts[field];
      for (Index i = 0; i < kBlocksAtOnce; ++i)
        load(cells, region + i * kLanes).store_aligned(blocks[i].counts[field] + at);
    }
    const Cells lagged = strip.at[date].lagged;
    for (Index i = 0; kLagged && i < kBlocksAtOnce; ++i)
      load(lagged, region + i * kLanes).store_aligned(blocks[i].removed + at);
  }
}

// Asks for the cells of a block of dates, a cache line of each column at a time, in memory's order.
class Scout {
 public:
  Scout(const Strip& strip, Index first)
      : date_(strip.at + first),
        end_(strip.at + lesser(first + kBlockDates, strip.dates)),
        bytes_(static_cast<std::uintptr_t>(strip.width) * 8) {}

  template <bool kWithVaccinated>
  SIRFAST_INLINE void step() {
    if (date_ >= end_) return;
    const auto ask = [&](const std::byte* first) SIRFAST_INLINE_LAMBDA {
      prefetch(reinterpret_cast<std::uintptr_t>(first) + offset_);
    };
    for (int field = 0; field < (kWithVaccinated ? kCountFields : kVaccinated); ++field)
      ask(date_->counts[field].first);
    ask(date_->times.of);
    ask(date_->populations.bytes);
    offset_ += 64;
    if (offset_ >= bytes_ + 56) {
      offset_ = 0;
      ++date_;
    }
  }

  template <bool kWithVaccinated>
  void finish() {
    while (date_ < end_) step<kWithVaccinated>();
  }

 private:
  const StripDate* date_;
  const StripDate* end_;
  std::uintptr_t bytes_;
  std::uintptr_t offset_ = 0;
};

inline bool holds(const Echo& echo) {
  return echo.size == 0 || std::memcmp(echo.bytes, echo.of, echo.size) == 0;
}

}  // namespace sirfast::SIRFAST_TARGET
