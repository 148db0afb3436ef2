#include "core/workers.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdlib>
#include <exception>
#include <mutex>
#include <thread>
#include <utility>

namespace sirfast {
namespace {

// What the threads of one run share.
struct Job {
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
  const Job* run = nullptr;
  int worker = 0;
};

thread_local Place place;

struct Abandoned : std::exception {};

// Counts the other threads as they pass some point.
class Passing {
 public:
  void pass() {
    const std::scoped_lock lock(mutex_);
    ++count_;
    changed_.notify_one();
  }

  // Waits a moment, at most.
  bool reached(std::size_t count) {
    std::unique_lock lock(mutex_);
    return changed_.wait_for(lock, std::chrono::milliseconds(50), [&] { return count_ >= count; });
  }

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  std::size_t count_ = 0;
};

// glibc allocates a thread's own variables, those of exceptions too, on their first use, and ends
// the process if it cannot. So a thread starts only with room to spare, and uses them at once.
bool has_room_for_a_thread() {
  void* volatile probe = std::malloc(std::size_t{80} << 20);
  const bool has_room = probe != nullptr;
  std::free(probe);
  return has_room;
}

void use_thread_variables() {
  const volatile int exceptions = std::uncaught_exceptions();
  *static_cast<volatile int*>(&place.worker) = exceptions;
}

}  // namespace

void checkpoint() {
  if (place.run == nullptr) return;
  if (place.run->failed) throw Abandoned();
  if (place.worker == 0) place.run->poll();
}

void Workers::run(Index count, const std::function<void(Index, int)>& task,
                  Index most_threads) const {
  Job run{*this, count};
  const auto work = [&](int worker) {
    const Place outer = std::exchange(place, {&run, worker});
    run.guard([&] {
      for (Index number = run.next++; number < count; number = run.next++, ++run.done) {
        checkpoint();
        task(number, worker);
      }
    });
    place = outer;
  };

  Passing ready;
  Passing retired;
  const auto wanted =
      static_cast<int>(std::clamp<Index>(std::min(count, most_threads), 1, threads));
  std::vector<std::thread> others;
  others.reserve(wanted - 1);
  for (int worker = 1; worker < wanted && run.next < count && has_room_for_a_thread(); ++worker) {
    try {
      others.emplace_back([&, worker] {
        use_thread_variables();
        ready.pass();
        work(worker);
        retired.pass();
      });
    } catch (const std::exception&) {
      break;  // the system has no more threads to give; those that started do all the work
    }
  }
  while (!ready.reached(others.size())) continue;
  work(0);

  // The caller goes on polling while it waits, so that a long last task can be interrupted.
  run.guard([&] {
    while (!run.failed && !retired.reached(others.size())) run.poll();
  });
  for (std::thread& thread : others) thread.join();
  if (run.failure) std::rethrow_exception(run.failure);
}

}  // namespace sirfast
