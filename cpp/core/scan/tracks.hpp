// A track for each region, in blocks, so that none moves and threads can make many at once.
#pragma once

#include <algorithm>
#include <vector>

#include "core/scan/history.hpp"
#include "core/workers.hpp"

namespace sirfast {

class Tracks {
 public:
  Track& operator[](RegionId region) { return blocks_[region / kBlock][region % kBlock]; }
  const Track& operator[](RegionId region) const {
    return blocks_[region / kBlock][region % kBlock];
  }
  const Track& at(RegionId region) const { return blocks_.at(region / kBlock).at(region % kBlock); }

  // Adds make(region) for each new region below `size`. Most of the cost is the new memory.
  template <class Make>
  void grow(RegionId size, const Workers& workers, const Make& make) {
    const Index first = std::max<Index>(std::ssize(blocks_) - 1, 0);
    blocks_.resize((Index{size} + kBlock - 1) / kBlock);
    const auto fill = [&](Index task, int) {
      std::vector<Track>& block = blocks_[first + task];
      const Index start = (first + task) * kBlock;
      block.reserve(kBlock);
      for (Index at = start + std::ssize(block); at < std::min<Index>(start + kBlock, size); ++at)
        block.push_back(make(static_cast<RegionId>(at)));
    };
    const Index tasks = std::ssize(blocks_) - first;
    workers.run(tasks, fill, tasks / kBlocksWorthAThread);
  }

 private:
  static constexpr Index kBlock = 128;
  static constexpr Index kBlocksWorthAThread = 64;

  std::vector<std::vector<Track>> blocks_;
};

}  // namespace sirfast
