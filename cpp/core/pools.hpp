// Sets of series that learn from each other.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "core/workers.hpp"

namespace sirfast {

struct Pools {
  std::span<const Index> starts;   // pool i is members [starts[i], starts[i + 1])
  std::span<const Index> members;  // the numbers of series

  Index size() const { return std::ssize(starts) - 1; }
  std::span<const Index> operator[](Index pool) const {
    return members.subspan(starts[pool], starts[pool + 1] - starts[pool]);
  }

  // Calls work(pool, workers). Small pools run side by side; a large one has all the workers.
  template <class Work>
  void for_each(const Workers& workers, const Work& work) const {
    constexpr Index kLargePool = 512;
    std::vector<Index> small;
    for (Index pool = 0; pool < size(); ++pool) {
      if (std::ssize((*this)[pool]) < kLargePool) {
        small.push_back(pool);
      } else {
        work(pool, &workers);
      }
    }
    workers.run(std::ssize(small), [&](Index task, int) { work(small[task], nullptr); });
  }
};

// A pool's members are summed in blocks of this many, so no bit depends on the number of threads.
inline constexpr Index kPoolBlock = 128;

inline Index count_blocks(Index members) { return (members + kPoolBlock - 1) / kPoolBlock; }

// Calls work(block, first, last) for each block of so many members, on `workers` if there are any.
template <class Work>
void for_each_block(Index members, const Workers* workers, const Work& work) {
  const auto task = [&](Index block, int) {
    work(block, block * kPoolBlock, std::min(members, (block + 1) * kPoolBlock));
  };
  if (workers != nullptr) return workers->run(count_blocks(members), task);
  for (Index block = 0; block < count_blocks(members); ++block) task(block, 0);
}

}  // namespace sirfast
