// Types and constants that the whole core shares.
#pragma once

#include <cstdint>
#include <limits>

namespace sirfast {

using Index = std::int64_t;     // a row, or a number of rows
using RegionId = std::int32_t;  // regions are numbered as they first appear

inline constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();
inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

// Times are whole seconds since 1970, held in doubles so that their sums and differences are exact.
inline constexpr double kDay = 86400.0;

// A time as NumPy's datetime64[us], with NaT for NaN.
inline std::int64_t to_microseconds(double time) {
  return time == time ? static_cast<std::int64_t>(time) * 1'000'000
                      : std::numeric_limits<std::int64_t>::min();
}

}  // namespace sirfast
