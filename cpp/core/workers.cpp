#include "core/workers.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <thread>

namespace sirfast {

void Workers::run(Index count, const std::function<void(Index, int)>& task) const {
  std::atomic<Index> next{0};
  std::atomic<bool> failed{false};
  std::exception_ptr failure;
  const auto work = [&](int worker) noexcept {
    try {
      for (Index number = next++; number < count && !failed; number = next++) {
        if (worker == 0 && poll) poll(static_cast<double>(number) / static_cast<double>(count));
        task(number, worker);
      }
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  };

  const auto wanted = static_cast<int>(std::clamp<Index>(count, 1, threads));
  std::vector<std::thread> others;
  others.reserve(wanted - 1);
  for (int worker = 1; worker < wanted; ++worker) {
    try {
      others.emplace_back(work, worker);
    } catch (const std::exception&) {
      break;  // the system has no more threads to give; those that started do all the work
    }
  }
  work(0);
  for (std::thread& thread : others) thread.join();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace sirfast
