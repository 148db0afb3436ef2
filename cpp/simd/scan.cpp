// The kernels that read and digest a table. The build compiles them once for each instruction set.
#include "simd/kernels.hpp"
#include "simd/loads.hpp"
#include "simd/pass.hpp"
#include "simd/repeats.hpp"
#include "simd/steps.hpp"
#include "simd/totals.hpp"

namespace sirfast::SIRFAST_TARGET {

void set_scan_kernels(Kernels& set) {
  set.matching_bytes = matching_bytes;
  set.stripes_match = stripes_match;
  set.load_numbers = load_numbers;
  set.load_times = load_times;
  set.guess_times = guess_times;
  set.even_step = even_step;
  set.add_up = add_up;
  set.sum_and_check = sum_and_check;
  set.checksum = checksum;
  set.digest = digest;
}

}  // namespace sirfast::SIRFAST_TARGET
