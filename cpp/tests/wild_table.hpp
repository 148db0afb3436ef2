// Builds a table of any shape from arbitrary bytes, with buffers no larger than they must be, and
// checks the core's grouping against a map. The tests feed it random bytes, and so does the fuzzer.
#pragma once

#include <cstdint>
#include <span>

namespace sirfast::tests {

// Returns whether the core's answers were right. Faults of memory are for the sanitizers to find.
bool survives_wild_table(std::span<const std::uint8_t> bytes);

}  // namespace sirfast::tests
