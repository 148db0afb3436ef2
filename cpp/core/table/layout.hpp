// Where each region's rows lie in a batch.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "core/table/grouping.hpp"
#include "core/table/regions.hpp"
#include "core/table/table.hpp"
#include "core/workers.hpp"

namespace sirfast {

using Pieces = std::span<const Rows>;

Index count_rows(Pieces pieces);

// Goes through a region's rows from first to last.
class Cursor {
 public:
  explicit Cursor(Pieces pieces) : pieces_(pieces) {}

  bool at_end() const { return pieces_.empty(); }
  // The next rows that lie in one piece, but no more than `most`.
  Rows next(Index most);
  // The pieces of the next `rows` rows, or of as many as are left.
  std::vector<Rows> take(Index rows);

 private:
  Pieces pieces_;
  std::int32_t done_ = 0;  // rows of the first piece
};

// Regions that stand side by side on every date are read together, a cache line at a time.
struct Bundle {
  Index first = 0;  // an entry of the layout
  int width = 1;
};

inline constexpr int kMaxBundleWidth = 32;  // of those that are read into tiles

// An entry is a region that has rows in this batch. The number of threads decides only where its
// rows are cut into pieces, so no result may depend on that.
class Layout {
 public:
  // Shuffled rows may be replaced by a copy without keys, in order of region and time. That repays
  // its cost only if the batch has all rows of its regions.
  enum class Shuffled : std::uint8_t { left_in_place, copied_in_order };

  // Adds the batch's new keys to `regions`.
  Layout(Table table, Regions& regions, const Workers& workers,
         Shuffled shuffled = Shuffled::left_in_place);
  // Some entries of another layout. Their regions are numbered from 0.
  Layout(const Layout& whole, std::span<const std::int32_t> entries);

  const Table& table() const { return storage_->table; }
  Index size() const { return std::ssize(regions_); }
  RegionId region(Index entry) const { return regions_[entry]; }
  Pieces pieces(Index entry) const {
    return {pieces_.data() + starts_[entry], pieces_.data() + starts_[entry + 1]};
  }

  // The entries for which `wanted(entry)` holds.
  template <class Wanted>
  std::vector<Bundle> bundles(const Wanted& wanted, int widest = kMaxBundleWidth) const {
    std::vector<Bundle> result;
    for (Index entry = 0; entry < size(); ++entry) {
      if (!wanted(entry)) continue;
      if (!result.empty() && result.back().first + result.back().width == entry &&
          result.back().width < widest && follows_previous(entry)) {
        ++result.back().width;
      } else {
        result.push_back({entry, 1});
      }
    }
    return result;
  }

  // Calls visit(bundle, worker) for each bundle, sharing them out by their rows.
  void visit(const std::vector<Bundle>& bundles, const Workers& workers, Index rows_per_task,
             const std::function<void(const Bundle&, int)>& visit) const;

 private:
  // Whether each of the entry's rows comes right after one of the previous entry's.
  bool follows_previous(Index entry) const;

  // The entry of each group, slice after slice.
  LargeVector<std::int32_t> find_entries(std::span<const Grouping> groupings, Regions& regions,
                                         const Workers& workers);
  void collect_pieces(std::span<Grouping> groupings, std::span<const std::int32_t> entries);
  void copy_rows(std::span<Grouping> groupings, std::span<const std::int32_t> entries,
                 const Workers& workers);

  // The table, and whatever it and the pieces point into that is not the caller's.
  struct Storage {
    Table table;
    std::vector<LargeVector<std::uint32_t>> picks = {};
    std::vector<LargeVector<std::byte>> columns = {};
  };

  std::shared_ptr<Storage> storage_;
  LargeVector<RegionId> regions_;
  LargeVector<Index> starts_;
  LargeVector<Rows> pieces_;
};

}  // namespace sirfast
