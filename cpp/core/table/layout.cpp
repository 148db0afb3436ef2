#include "core/table/layout.hpp"

#include <algorithm>
#include <numeric>

#include "core/table/grouping.hpp"

namespace sirfast {
namespace {

// Each slice looks every key up afresh, so slices are large; but each thread should have two.
std::vector<Rows> cut_into_slices(const Table& table, int threads) {
  Index rows = 0;
  for (const Chunk& chunk : table) rows += chunk.rows;
  const Index size = std::clamp(rows / (Index{2} * threads) + 1, Index{1} << 18, Index{1} << 20);
  std::vector<Rows> slices;
  for (std::int32_t chunk = 0; chunk < std::ssize(table); ++chunk) {
    for (Index first = 0; first < table[chunk].rows; first += size) {
      const Index count = std::min(size, table[chunk].rows - first);
      slices.push_back({first, nullptr, 1, static_cast<std::int32_t>(count), chunk});
    }
  }
  return slices;
}

}  // namespace

Index count_rows(Pieces pieces) {
  Index rows = 0;
  for (const Rows& piece : pieces) rows += piece.count;
  return rows;
}

Rows Cursor::next(Index most) {
  Rows rows = pieces_.front();
  if (rows.picks != nullptr) {
    rows.picks += done_;
  } else {
    rows.first += Index{done_} * rows.step;
  }
  rows.count = static_cast<std::int32_t>(std::min<Index>(rows.count - done_, most));
  done_ += rows.count;
  if (done_ == pieces_.front().count) *this = Cursor(pieces_.subspan(1));
  return rows;
}

std::vector<Rows> Cursor::take(Index rows) {
  std::vector<Rows> taken;
  for (; rows > 0 && !at_end(); rows -= taken.back().count) taken.push_back(next(rows));
  return taken;
}

Layout::Layout(Table table, Regions& regions, const Workers& workers) : table_(std::move(table)) {
  if (!table_.empty() && table_[0].keys.size() != regions.key_columns()) {
    throw std::invalid_argument("the number of key columns has changed");
  }
  const std::vector<Rows> slices = cut_into_slices(table_, workers.threads);
  std::vector<Grouping> groupings(slices.size());
  workers.run(std::ssize(slices), [&](Index slice, int) {
    groupings[slice] = group_rows(table_[slices[slice].chunk].keys, slices[slice]);
  });

  std::vector<std::int32_t> entry_of_region(regions.size(), -1);
  std::vector<std::int32_t> entry_of_group;
  starts_.push_back(0);
  for (const Grouping& grouping : groupings) {
    if (workers.poll) workers.poll(kNaN);
    for (const auto& [rows, hash] : grouping.groups) {
      const RegionId region = regions.find_or_add(table_[rows.chunk].keys, row_of(rows, 0), hash);
      if (region == std::ssize(entry_of_region)) entry_of_region.push_back(-1);
      std::int32_t& entry = entry_of_region[region];
      if (entry < 0) {
        entry = static_cast<std::int32_t>(size());
        regions_.push_back(region);
        starts_.push_back(0);
      }
      ++starts_[entry + 1];
      entry_of_group.push_back(entry);
    }
  }

  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  std::vector<Index> next = starts_;
  pieces_.resize(entry_of_group.size());
  auto entry = entry_of_group.begin();
  for (Grouping& grouping : groupings) {
    for (const Group& group : grouping.groups) pieces_[next[*entry++]++] = group.rows;
    picks_.push_back(std::move(grouping.picks));
  }
}

bool Layout::follows_previous(Index entry) const {
  const Pieces left = pieces(entry - 1);
  const Pieces right = pieces(entry);
  return std::equal(left.begin(), left.end(), right.begin(), right.end(),
                    [](const Rows& a, const Rows& b) {
                      return a.picks == nullptr && b.picks == nullptr && a.chunk == b.chunk &&
                             a.first + 1 == b.first && a.step == b.step && a.count == b.count;
                    });
}

void Layout::visit(const std::vector<Bundle>& bundles, const Workers& workers, Index rows_per_task,
                   const std::function<void(const Bundle&, int)>& visit) const {
  Index rows = 0;
  const std::vector<Index> cuts = cut_by_rows(std::ssize(bundles), rows_per_task, [&](Index i) {
    const Index own = count_rows(pieces(bundles[i].first)) * bundles[i].width;
    rows += own;
    return own;
  });
  // Waking another core can take as long as a few tasks.
  const Index worth = std::max<Index>(rows / rows_per_task, std::ssize(cuts) - 1) / 3;
  const auto run_task = [&](Index task, int worker) {
    for (Index i = cuts[task]; i < cuts[task + 1]; ++i) visit(bundles[i], worker);
  };
  workers.run(std::ssize(cuts) - 1, run_task, worth);
}

}  // namespace sirfast
