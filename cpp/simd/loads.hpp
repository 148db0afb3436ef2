// Kernels that bring the caller's columns into tiles.
#pragma once

#include "simd/vector.hpp"

namespace sirfast::SIRFAST_TARGET {

// Each date of a bundle lies in another page, where the processor would not look by itself.
SIRFAST_INLINE void prefetch_later_date(const std::byte* row, Index step, Index width) {
  constexpr Index kDatesAhead = 16;
  const auto first =
      reinterpret_cast<std::uintptr_t>(row) + static_cast<std::uintptr_t>(kDatesAhead * step);
  // The line that this bundle shares with the one before is in the cache already.
  for (Index lane = 0; lane < width; lane += 8)
    prefetch(first + static_cast<std::uintptr_t>(lane * 8 + 56));
}

// The general load: any type, stride and rows.
template <class T, class Convert>
void load_each(const Numbers& column, const Rows& rows, const Target& target, Convert convert) {
  const Index stride = column.stride;
  const std::byte* first = column.data + rows.first * stride;
  double* out = target.out;
  if (rows.picks != nullptr) {
    // The cells are fetched first, in a loop short enough to wait for many of them at once.
    T cells[kTileRows];
    for (Index k = 0; k < rows.count; ++k) cells[k] = cell<T>(first + rows.picks[k] * stride);
    for (Index k = 0; k < rows.count; ++k) out[k] = convert(cells[k]);
    return;
  }
  const Index step = rows.step * stride;
  if (target.width == 1 && step == sizeof(T)) {  // a known step lets the compiler use vectors
    for (Index k = 0; k < rows.count; ++k) out[k] = convert(cell<T>(first + k * Index{sizeof(T)}));
    return;
  }
  if (target.width == 1) {
    for (Index k = 0; k < rows.count; ++k) out[k] = convert(cell<T>(first + k * step));
    return;
  }
  for (Index k = 0; k < rows.count; ++k) {
    for (int lane = 0; lane < target.width; ++lane) {
      out[lane * kTileDoubles + k] = convert(cell<T>(first + k * step + lane * stride));
    }
  }
}

template <class T>
void load_as_double(const Numbers& column, const Rows& rows, const Target& target) {
  load_each<T>(column, rows, target, [](T value) { return static_cast<double>(value); });
}

// Turns 8-byte cells into doubles. An integer below 2^52, set into the mantissa of 2^52, is exact.
template <bool kIntegers>
struct Widener {
  Bits seen = Bits(std::uint64_t{0});

  SIRFAST_INLINE Vec operator()(const std::byte* address) {
    const Bits bits = load_bits(address);
    if constexpr (!kIntegers) return xsimd::bitwise_cast<double>(bits);
    seen |= bits;
    return (xsimd::bitwise_cast<double>(bits) | Vec(0x1p52)) - Vec(0x1p52);
  }

  bool exact() const { return xsimd::all((seen >> 52) == Bits(std::uint64_t{0})); }
};

// One region's consecutive rows. The last vector overlaps the one before.
template <bool kIntegers>
bool load_run(const std::byte* first, Index count, double* out) {
  Widener<kIntegers> widen;
  const Index last = count - kLanes;
  for (Index k = 0; k < last; k += kLanes) widen(first + k * 8).store_unaligned(out + k);
  widen(first + last * 8).store_unaligned(out + last);
  return widen.exact();
}

// Regions side by side, a row for each date: transposes square blocks.
template <bool kIntegers>
bool load_grid(const std::byte* first, Index step, Index count, const Target& target) {
  Widener<kIntegers> widen;
  const Index width = target.width;
  double* out = target.out;
  for (Index next_row = 0; next_row < count; next_row += kLanes) {
    const Index row = next_row + kLanes <= count ? next_row : count - kLanes;
    for (Index k = 0; k < kLanes; ++k) prefetch_later_date(first + (row + k) * step, step, width);
    for (Index next_lane = 0; next_lane < width; next_lane += kLanes) {
      const Index lane = next_lane + kLanes <= width ? next_lane : width - kLanes;
      Vec block[kLanes];
      for (Index k = 0; k < kLanes; ++k) block[k] = widen(first + (row + k) * step + lane * 8);
      transpose(block);
      for (Index k = 0; k < kLanes; ++k) {
        block[k].store_unaligned(out + (lane + k) * kTileDoubles + row);
      }
    }
  }
  return widen.exact();
}

// The vector loads, for packed 8-byte cells. Returns false if the general load must do the work.
template <bool kIntegers>
bool load_packed(const Numbers& column, const Rows& rows, const Target& target) {
  if (column.stride != 8 || rows.picks != nullptr || rows.count < kLanes) return false;
  const std::byte* first = column.data + rows.first * 8;
  if (target.width >= kLanes) {
    return load_grid<kIntegers>(first, Index{rows.step} * 8, rows.count, target);
  }
  return target.width == 1 && rows.step == 1 && load_run<kIntegers>(first, rows.count, target.out);
}

inline void load_numbers(const Numbers& column, const Rows& rows, const Target& target) {
  switch (column.type) {
    case NumberType::i64:
      if (load_packed<true>(column, rows, target)) return;
      return load_as_double<std::int64_t>(column, rows, target);
    case NumberType::f64:
      if (load_packed<false>(column, rows, target)) return;
      return load_as_double<double>(column, rows, target);
    case NumberType::i8:
      return load_as_double<std::int8_t>(column, rows, target);
    case NumberType::i16:
      return load_as_double<std::int16_t>(column, rows, target);
    case NumberType::i32:
      return load_as_double<std::int32_t>(column, rows, target);
    case NumberType::u8:
      return load_as_double<std::uint8_t>(column, rows, target);
    case NumberType::u16:
      return load_as_double<std::uint16_t>(column, rows, target);
    case NumberType::u32:
      return load_as_double<std::uint32_t>(column, rows, target);
    case NumberType::u64:
      return load_as_double<std::uint64_t>(column, rows, target);
    case NumberType::f32:
      return load_as_double<float>(column, rows, target);
  }
}

// Beyond this many days from 1970, a date does not fit in datetime64[us] and counts as blank.
inline constexpr std::int64_t kDayLimit = 100'000'000;

template <std::int64_t kPerDay>
SIRFAST_INLINE double to_time(std::int64_t ticks, bool whole_days, bool& time_of_day) {
  std::int64_t day = ticks / kPerDay;
  std::int64_t rest = ticks % kPerDay;
  if (ticks == INT64_MIN || day < -kDayLimit || day > kDayLimit) return kNaN;
  if (rest == 0) return static_cast<double>(day * 86400);
  time_of_day = true;
  if (rest < 0) {
    rest += kPerDay;
    --day;
  }
  constexpr std::int64_t kPerSecond = kPerDay > 1 ? kPerDay / 86400 : 1;
  const std::int64_t seconds = day * 86400 + (whole_days ? 0 : rest / kPerSecond);
  return static_cast<double>(seconds);
}

// Whether the packed ticks rise by one day from row to row, and are alike in all lanes.
inline bool is_daily(const std::byte* first, Index step, Index count, int width,
                     std::uint64_t per_day) {
  Bits differs(std::uint64_t{0});
  if (width >= kLanes) {
    Bits expected(cell<std::uint64_t>(first));
    for (Index k = 0; k < count; ++k, expected += Bits(per_day)) {
      const std::byte* row = first + k * step;
      prefetch_later_date(row, step, width);
      for (Index lane = 0; lane < width - kLanes; lane += kLanes) {
        differs |= load_bits(row + lane * 8) ^ expected;
      }
      differs |= load_bits(row + (width - kLanes) * 8) ^ expected;
    }
  } else if (width == 1 && step == 8 && count > kLanes) {
    const auto check = [&](Index k) {
      differs |= (load_bits(first + k * 8 + 8) - load_bits(first + k * 8)) ^ Bits(per_day);
    };
    const Index last = count - 1 - kLanes;
    for (Index k = 0; k < last; k += kLanes) check(k);
    check(last);
  } else {
    return false;
  }
  return xsimd::all(differs == Bits(std::uint64_t{0}));
}

// The overhang lands in the tile's margin, or in rows that are loaded next.
SIRFAST_INLINE void write_times(double first, double step, Index count, double* out) {
  Vec times = Vec(first) + lane_numbers() * Vec(step);
  for (Index k = 0; k < count; k += kLanes, times += Vec(kLanes * step))
    times.store_unaligned(out + k);
}

inline Index guess_times(const Dates& dates, const Rows& rows, double* out) {
  const std::byte* ticks = dates.ticks.data + rows.first * 8;
  const Index per_day = dates.ticks_per_day, steps = rows.count - 1;
  const auto first = cell<std::int64_t>(ticks), last = cell<std::int64_t>(ticks + steps * 8);
  const Index first_day = first / per_day, last_day = last / per_day;
  if (first_day * per_day != first || last_day * per_day != last) return 0;
  if (first_day < -kDayLimit || last_day > kDayLimit || last_day < first_day) return 0;
  const Index days = steps > 0 ? (last_day - first_day) / steps : 1;
  if (first_day + days * steps != last_day) return 0;
  write_times(static_cast<double>(first_day) * kDay, static_cast<double>(days) * kDay, rows.count,
              out);
  return days;
}

// Returns false if any of these 4-byte days is beyond the limit, and so was not written as a blank.
inline bool load_days(const Numbers& days, const Rows& rows, const Target& target) {
  constexpr auto kLimit = static_cast<std::uint32_t>(kDayLimit);
  std::uint32_t beyond = 0;
  load_each<std::int32_t>(days, rows, target, [&](std::int32_t day) {
    beyond |= static_cast<std::uint32_t>(static_cast<std::uint32_t>(day) + kLimit > 2 * kLimit);
    return day * kDay;
  });
  return beyond == 0;
}

template <std::int64_t kPerDay>
bool load_times_in(const Numbers& ticks, const Rows& rows, bool whole_days, const Target& target) {
  bool time_of_day = false;
  const auto convert = [&](std::int64_t value) {
    return to_time<kPerDay>(value, whole_days, time_of_day);
  };
  if (ticks.type == NumberType::i32) {
    if (kPerDay == 1 && load_days(ticks, rows, target)) return false;
    load_each<std::int32_t>(ticks, rows, target, convert);
    return time_of_day;
  }
  if (ticks.stride == 8 && rows.picks == nullptr) {
    const std::byte* first = ticks.data + rows.first * 8;
    const Index step = Index{rows.step} * 8;
    const double start = convert(cell<std::int64_t>(first));
    const double span = convert(cell<std::int64_t>(first + (rows.count - 1) * step)) - start;
    if (span == (rows.count - 1) * kDay &&
        is_daily(first, step, rows.count, target.width, kPerDay)) {
      for (int lane = 0; lane < target.width; ++lane)
        write_times(start, kDay, rows.count, target.out + lane * kTileDoubles);
      return time_of_day;
    }
  }
  load_each<std::int64_t>(ticks, rows, target, convert);
  return time_of_day;
}

inline bool load_times(const Dates& dates, const Rows& rows, bool whole_days,
                       const Target& target) {
  switch (dates.ticks_per_day) {
    case 86'400'000'000'000:
      return load_times_in<86'400'000'000'000>(dates.ticks, rows, whole_days, target);
    case 86'400'000'000:
      return load_times_in<86'400'000'000>(dates.ticks, rows, whole_days, target);
    case 86'400'000:
      return load_times_in<86'400'000>(dates.ticks, rows, whole_days, target);
    case 86'400:
      return load_times_in<86'400>(dates.ticks, rows, whole_days, target);
    default:
      return load_times_in<1>(dates.ticks, rows, whole_days, target);
  }
}

}  // namespace sirfast::SIRFAST_TARGET
