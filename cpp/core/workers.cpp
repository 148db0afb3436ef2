#include "core/workers.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>
#include <utility>

namespace sirfast {
namespace {

// What the threads of one run share.
struct Run {
  const Workers& workers;
  Index count;
  std::atomic<Index> next{0};
  std::atomic<Index> done{0};
  std::atomic<bool> failed{false};
  std::exception_ptr failure = nullptr;

  void poll() const {
    if (workers.poll) workers.poll(static_cast<double>(done) / static_cast<double>(count));
  }

  template <class Action>
  void guard(const Action& action) noexcept {
    try {
      action();
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  }
};

struct Place {
  const Run* run = nullptr;
  int worker = 0;
};

thread_local Place place;

struct Abandoned : std::exception {};

}  // namespace

void checkpoint() {
  if (place.run == nullptr) return;
  if (place.run->failed) throw Abandoned();
  if (place.worker == 0) place.run->poll();
}

void Workers::run(Index count, const std::function<void(Index, int)>& task) const {
  Run run{*this, count};
  std::mutex mutex;
  std::condition_variable retired;
  std::size_t retirements = 0;
  const auto work = [&](int worker) {
    const Place outer = std::exchange(place, {&run, worker});
    run.guard([&] {
      for (Index number = run.next++; number < count; number = run.next++, ++run.done) {
        checkpoint();
        task(number, worker);
      }
    });
    place = outer;
    const std::scoped_lock lock(mutex);
    ++retirements;
    retired.notify_one();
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

  // The caller goes on polling while it waits, so that a long last task can be interrupted.
  const auto all_retire = [&] {
    std::unique_lock lock(mutex);
    return retired.wait_for(lock, std::chrono::milliseconds(50),
                            [&] { return retirements > others.size(); });
  };
  run.guard([&] {
    while (!run.failed && !all_retire()) run.poll();
  });
  for (std::thread& thread : others) thread.join();
  if (run.failure) std::rethrow_exception(run.failure);
}

}  // namespace sirfast
