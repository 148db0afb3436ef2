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
}
namespace avx2 {
extern const Kernels kKernels;
}
namespace neon {
extern const Kernels kKernels;
}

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
#endif

std::vector<const Kernels*> runnable() {
  std::vector<const Kernels*> sets;
#ifdef SIRFAST_HAS_AVX2
  if (runs_avx2()) sets.push_back(&avx2::kKernels);
#endif
#ifdef SIRFAST_HAS_NEON
  sets.push_back(&neon::kKernels);
#endif
  sets.push_back(&baseline::kKernels);
  return sets;
}

const Kernels& choose() {
  // NOLINTNEXTLINE(concurrency-mt-unsafe): read once, when the module is imported
  const char* variable = std::getenv("SIRFAST_SIMD");
  const std::string wanted = variable != nullptr ? variable : "";
  for (const Kernels* set : runnable()) {
    if (wanted.empty() || wanted == set->name) return *set;
  }
  throw std::runtime_error("SIRFAST_SIMD is '" + wanted + "', which this machine cannot run. " +
                           "Unset it, or use one of: " + available_kernels());
}

}  // namespace

const Kernels& kernels() {
  static const Kernels& chosen = choose();
  return chosen;
}

const char* available_kernels() {
  static const std::string names = [] {
    std::string list;
    for (const Kernels* set : runnable()) list.append(list.empty() ? "" : " ").append(set->name);
    return list;
  }();
  return names.c_str();
}

}  // namespace sirfast
