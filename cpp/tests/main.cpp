#include <exception>

#include "simd/kernels.hpp"
#include "tests/check.hpp"

int main() try {
  using namespace sirfast::tests;
  std::printf("instruction set: %s\n", sirfast::kernels().name);
  int failed = 0;
  for (const Case& test : cases()) {
    const int before = failed_checks;
    test.run();
    if (failed_checks > before) std::printf("FAILED %s (%d)\n", test.name, ++failed);
  }
  std::printf("%d passed, %d failed\n", static_cast<int>(cases().size()) - failed, failed);
  return failed == 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::printf("FAILED: %s\n", error.what());
  return 1;
}
