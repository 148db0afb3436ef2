// The few lines of test harness that the core needs; its build may fetch nothing.
#pragma once

#include <cmath>
#include <cstdio>
#include <vector>

namespace sirfast::tests {

struct Case {
  const char* name;
  void (*run)();
};

inline std::vector<Case>& cases() {
  static std::vector<Case> all;
  return all;
}

inline bool enlist(const Case& test) noexcept {
  cases().push_back(test);
  return true;
}

inline int failed_checks = 0;

inline void check(bool holds, const char* text, const char* file, int line) {
  if (!holds && failed_checks++ < 20) std::printf("%s:%d: %s\n", file, line, text);
}

inline bool close(double actual, long double expected, double tolerance) {
  return std::fabs(actual - expected) <= tolerance * std::fabs(expected);
}

}  // namespace sirfast::tests

#define TEST(name)                                                       \
  void name();                                                           \
  const bool name##_is_listed = sirfast::tests::enlist({#name, (name)}); \
  void name()

#define CHECK(...) sirfast::tests::check((__VA_ARGS__), #__VA_ARGS__, __FILE__, __LINE__)
