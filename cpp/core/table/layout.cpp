#include "core/table/layout.hpp"

#include <algorithm>
#include <numeric>

#include "core/table/shuffled.hpp"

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

Layout::Layout(Table table, Regions& regions, const Workers& workers, Shuffled shuffled)
    : storage_(std::make_shared<Storage>(Storage{std::move(table)})) {
  const Table& chunks = storage_->table;
  if (!chunks.empty() && chunks[0].keys.size() != regions.key_columns()) {
    throw std::invalid_argument("the number of key columns has changed");
  }
  const std::vector<Rows> slices = cut_into_slices(chunks, workers.threads);
  const bool may_copy = shuffled == Shuffled::copied_in_order && has_mixed_dates(chunks) &&
                        count_rows(slices) <= std::numeric_limits<std::int32_t>::max();
  std::vector<Grouping> groupings(slices.size());
  workers.run(std::ssize(slices), [&](Index slice, int) {
    groupings[slice] = group_rows(chunks[slices[slice].chunk].keys, slices[slice]);
    if (!may_copy) groupings[slice].list_rows();
  });

  const LargeVector<std::int32_t> entries = find_entries(groupings, regions, workers);
  if (std::ranges::all_of(groupings, [](const Grouping& own) { return own.labels.empty(); })) {
    collect_pieces(groupings, entries);
  } else {
    copy_rows(groupings, entries, workers);
  }
}

Layout::Layout(const Layout& whole, std::span<const std::int32_t> entries)
    : storage_(whole.storage_), regions_(entries.size()), starts_{0} {
  std::iota(regions_.begin(), regions_.end(), 0);
  starts_.reserve(entries.size() + 1);
  pieces_.reserve(entries.size());
  for (const std::int32_t entry : entries) {
    for (const Rows& piece : whole.pieces(entry)) pieces_.push_back(piece);
    starts_.push_back(std::ssize(pieces_));
  }
}

LargeVector<std::int32_t> Layout::find_entries(std::span<const Grouping> groupings,
                                               Regions& regions, const Workers& workers) {
  constexpr std::size_t kAhead = HashIndex::kAhead;
  std::size_t all_groups = 0;
  for (const Grouping& grouping : groupings) all_groups += grouping.groups.size();
  LargeVector<std::int32_t> entries, entry_of_region(regions.size(), -1);
  entries.reserve(all_groups);
  regions_.reserve(all_groups);
  for (const Grouping& grouping : groupings) {
    if (workers.poll) workers.poll(kNaN);
    const LargeVector<Group>& groups = grouping.groups;
    const Keys keys = table()[grouping.slice.chunk].keys;
    for (std::size_t i = 0; i < groups.size(); ++i) {
      if (i + kAhead < groups.size()) regions.prefetch(groups[i + kAhead].hash);
      const RegionId region = regions.find_or_add(keys, row_of(groups[i].rows, 0), groups[i].hash);
      if (region == std::ssize(entry_of_region)) entry_of_region.push_back(-1);
      std::int32_t& entry = entry_of_region[region];
      if (entry < 0) {
        entry = static_cast<std::int32_t>(size());
        regions_.push_back(region);
      }
      entries.push_back(entry);
    }
  }
  return entries;
}

void Layout::collect_pieces(std::span<Grouping> groupings, std::span<const std::int32_t> entries) {
  // Each start is first the end of the entry's pieces, and moves back as they are put in.
  starts_.assign(size() + 1, 0);
  for (const std::int32_t entry : entries) ++starts_[entry];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  pieces_.resize(entries.size());
  auto entry = entries.rbegin();
  for (auto grouping = groupings.rbegin(); grouping != groupings.rend(); ++grouping) {
    for (auto group = grouping->groups.rbegin(); group != grouping->groups.rend(); ++group)
      pieces_[--starts_[*entry++]] = group->rows;
    storage_->picks.push_back(std::move(grouping->picks));
  }
}

void Layout::copy_rows(std::span<Grouping> groupings, std::span<const std::int32_t> entries,
                       const Workers& workers) {
  std::vector<Index> first_rows(size() + 1);
  auto entry = entries.begin();
  for (Grouping& grouping : groupings) {
    grouping.label_rows();
    for (const Group& group : grouping.groups) first_rows[*entry++ + 1] += group.rows.count;
  }
  std::partial_sum(first_rows.begin(), first_rows.end(), first_rows.begin());
  OrderedCopy copy = copy_in_order(table(), groupings, entries, first_rows, workers);
  storage_->table = {std::move(copy.chunk)};
  for (CompactColumn& column : copy.columns) storage_->columns.push_back(column.release());

  starts_.resize(first_rows.size());
  std::iota(starts_.begin(), starts_.end(), 0);
  for (Index i = 0; i < size(); ++i) {
    const auto count = static_cast<std::int32_t>(first_rows[i + 1] - first_rows[i]);
    pieces_.push_back({.first = first_rows[i], .count = count});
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
