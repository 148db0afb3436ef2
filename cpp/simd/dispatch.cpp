// Chooses among the compiled kernel sets. This file is built with baseline flags.
#include <cstdlib>
#include <stdexcept>
#include <string>
#include <vector>

#if defined(SIRFAST_HAS_AVX2) && defined(_MSC_VER)
#include <intrin.h>
#endif

#include "simd/kernels.hpp"

namespace sirfast {

namespace baseline {
extern const Kernels kKernels;
void set_scan_kernels(Kernels&);
}  // namespace baseline
namespace avx2 {
extern const Kernels kKernels;
void set_scan_kernels(Kernels&);
}  // namespace avx2
namespace avx512 {
void set_scan_kernels(Kernels&);
}
namespace neon {
extern const Kernels kKernels;
void set_scan_kernels(Kernels&);
}  // namespace neon

namespace {

#ifdef SIRFAST_HAS_AVX2
bool runs_avx2() {
#ifdef _MSC_VER
  constexpr int kFmaXsaveAvx = 1 << 12 | 1 << 27 | 1 << 28;
  int registers[4];
  __cpuid(registers, 1);
  if ((registers[2] & kFmaXsaveAvx) != kFmaXsaveAvx || (_xgetbv(0) & 6) != 6) return false;
  __cpuidex(registers, 7, 0);
  return (registers[1] & 1 << 5) != 0;
#else
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
#endif
}

// Given that it runs AVX2. Processors before VBMI2 slow their clock for the wide vectors.
bool runs_avx512() {
#ifdef _MSC_VER
  constexpr int kFoundationDqCd = 1 << 16 | 1 << 17 | 1 << 28, kVbmi2 = 1 << 6;
  int registers[4];
  __cpuidex(registers, 7, 0);
  return (registers[1] & kFoundationDqCd) == kFoundationDqCd && (registers[2] & kVbmi2) != 0 &&
         (_xgetbv(0) & 0xE0) == 0xE0;
#else
  return __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512cd") &&
         __builtin_cpu_supports("avx512vbmi2");
#endif
}
#endif

std::vector<Kernels> runnable() {
  std::vector<Kernels> sets;
#ifdef SIRFAST_HAS_AVX2
  if (runs_avx2()) {
    if (runs_avx512()) {
      avx512::set_scan_kernels(sets.emplace_back(avx2::kKernels));
      sets.back().name = "avx512";
    }
    avx2::set_scan_kernels(sets.emplace_back(avx2::kKernels));
  }
#endif
#ifdef SIRFAST_HAS_NEON
  neon::set_scan_kernels(sets.emplace_back(neon::kKernels));
#endif
  baseline::set_scan_kernels(sets.emplace_back(baseline::kKernels));
  return sets;
}

Kernels choose() {
  // NOLINTNEXTLINE(concurrency-mt-unsafe): read once, when the module is imported
  const char* variable = std::getenv("SIRFAST_SIMD");
  const std::string wanted = variable != nullptr ? variable : "";
  for (const Kernels& set : runnable()) {
    if (wanted.empty() || wanted == set.name) return set;
  }
  throw std::runtime_error("SIRFAST_SIMD is '" + wanted + "', which this machine cannot run. " +
                           "Unset it, or use one of: " + available_kernels());
}

}  // namespace

const Kernels& kernels() {
  static const Kernels chosen = choose();
  return chosen;
}

const char* available_kernels() {
  static const std::string names = [] {
    std::string list;
    for (const Kernels& set : runnable()) list.append(list.empty() ? "" : " ").append(set.name);
    return list;
  }();
  return names.c_str();
}

}  // namespace sirfast
