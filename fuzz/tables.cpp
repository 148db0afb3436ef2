// The libFuzzer target for keys and buffers. See scripts/fuzz.
#include <cstdlib>

#include "tests/wild_table.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  if (!sirfast::tests::survives_wild_table({bytes, size})) std::abort();
  return 0;
}
