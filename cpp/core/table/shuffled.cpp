#include "core/table/shuffled.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>

namespace sirfast {
namespace {

// The ticks of the dates, and then every column of numbers, present or not.
template <class AnyChunk>
auto columns_of(AnyChunk& chunk) {
  std::vector columns{&chunk.dates.ticks};
  for (auto& cells : chunk.numbers) columns.push_back(&cells);
  for (auto& measure : chunk.measures) columns.push_back(&measure.cells);
  return columns;
}

bool have_same_cells(const Move& a, const Move& b) {
  const auto parts = [](const Numbers& cells) {
    const auto& [bits, offset] = cells.validity;
    return std::tuple(cells.data, cells.stride, cells.type, bits, bits != nullptr ? offset : 0);
  };
  return parts(a.cells) == parts(b.cells);
}

// An entry's number within its bucket.
using Member = std::uint16_t;

// Runs of consecutive entries.
struct Buckets {
  std::vector<Index> first_entries{0};  // and then the number of entries
  std::vector<std::int32_t> of_entry;

  // Dealing writes to the end of every bucket at once, so there must not be too many.
  explicit Buckets(std::span<const Index> starts) {
    const Index rows = std::max<Index>(Index{1} << 15, starts.back() / 512);
    const Index entries = std::ssize(starts) - 1;
    for (Index entry = 0; entry < entries; ++entry) {
      of_entry.push_back(static_cast<std::int32_t>(size()));
      const Index first = first_entries.back();
      if (entry + 1 == entries || starts[entry + 1] - starts[first] >= rows ||
          entry - first == std::numeric_limits<Member>::max())
        first_entries.push_back(entry + 1);
    }
  }

  Index size() const { return std::ssize(first_entries) - 1; }
};

// Replaces each row's label by its place in its bucket. Returns the member at each place.
LargeVector<Member> deal_rows(std::span<Grouping> groupings, std::span<const std::int32_t> entries,
                              std::span<const Index> starts, const Buckets& buckets,
                              const Workers& workers) {
  std::vector<std::uint32_t> free_places;
  free_places.reserve(buckets.size());
  for (Index bucket = 0; bucket < buckets.size(); ++bucket)
    free_places.push_back(static_cast<std::uint32_t>(starts[buckets.first_entries[bucket]]));
  std::vector<std::vector<std::uint32_t>> first_places;
  std::vector<std::span<const std::int32_t>> entries_of_slice;
  for (const Grouping& grouping : groupings) {
    first_places.push_back(free_places);
    entries_of_slice.push_back(entries.first(grouping.groups.size()));
    for (std::size_t group = 0; group < grouping.groups.size(); ++group)
      free_places[buckets.of_entry[entries[group]]] += grouping.groups[group].rows.count;
    entries = entries.subspan(grouping.groups.size());
  }

  LargeVector<Member> members(starts.back());
  const auto deal_slice = [&](Index slice, int) {
    std::vector<std::pair<std::int32_t, Member>> homes;
    for (const std::int32_t entry : entries_of_slice[slice]) {
      const std::int32_t bucket = buckets.of_entry[entry];
      homes.emplace_back(bucket, static_cast<Member>(entry - buckets.first_entries[bucket]));
    }
    std::vector<std::uint32_t> next = first_places[slice];  // in cache lines of this thread's own
    for (std::uint32_t& label : groupings[slice].labels) {
      const auto [bucket, member] = homes[label];
      label = next[bucket]++;
      members[label] = member;
    }
  };
  workers.run(std::ssize(groupings), deal_slice, starts.back() / (4 * kRowsPerTask));
  return members;
}

// Finds the order of one bucket's rows: by time, and then, keeping that, by member.
class alignas(64) BucketSorter {
 public:
  std::span<const std::uint32_t> order(const Numbers& ticks, std::span<const Member> members,
                                       std::span<const Index> starts) {
    by_time_.resize(members.size());
    if (ticks.type != NumberType::i32 || !count_days(ticks.data)) compare_times(ticks);
    next_.clear();
    for (const Index start : starts) next_.push_back(static_cast<std::uint32_t>(start - starts[0]));
    order_.resize(members.size());
    for (const std::uint32_t row : by_time_) order_[next_[members[row]]++] = row;
    return order_;
  }

  std::vector<std::byte>& scratch() { return scratch_; }

 private:
  // A counting sort. False if the days are too far apart for that.
  bool count_days(const std::byte* days) {
    const std::size_t rows = by_time_.size();
    if (rows == 0 || days == nullptr) return true;
    const auto day = [days](std::size_t row) { return read_at<std::int32_t>(days + 4 * row); };
    std::int32_t first = day(0), last = first;
    for (std::size_t row = 0; row < rows; ++row) {
      first = std::min(first, day(row));
      last = std::max(last, day(row));
    }
    if (Index{last} - first > 16 * std::ssize(by_time_)) return false;
    next_.assign(Index{last} - first + 1, 0);
    for (std::size_t row = 0; row < rows; ++row) ++next_[Index{day(row)} - first];
    std::exclusive_scan(next_.begin(), next_.end(), next_.begin(), std::uint32_t{0});
    for (std::size_t row = 0; row < rows; ++row)
      by_time_[next_[Index{day(row)} - first]++] = static_cast<std::uint32_t>(row);
    return true;
  }

  void compare_times(const Numbers& ticks) {
    std::vector<std::pair<std::int64_t, std::uint32_t>> rows(by_time_.size());
    for (std::uint32_t row = 0; row < rows.size(); ++row) rows[row] = {integer_at(ticks, row), row};
    std::sort(rows.begin(), rows.end());
    for (std::size_t k = 0; k < rows.size(); ++k) by_time_[k] = rows[k].second;
  }

  std::vector<std::uint32_t> by_time_, order_, next_;
  std::vector<std::byte> scratch_;
};

}  // namespace

bool has_mixed_dates(const Table& table) {
  constexpr Index kSample = 256;
  Index rows = 0;
  for (const Chunk& chunk : table) rows += chunk.rows;
  const Index step = rows / kSample + 1;
  Index tried = 0, forward = 0, back = 0, row = 0;
  for (const Chunk& chunk : table) {
    for (; row < chunk.rows; row += step) {
      // Two steps in a row, since a short region may put every sample at one of its ends.
      for (Index at = row; at < row + 2 && at + 1 < chunk.rows; ++at, ++tried) {
        const std::int64_t time = integer_at(chunk.dates.ticks, at);
        const std::int64_t next = integer_at(chunk.dates.ticks, at + 1);
        forward += next > time ? 1 : 0;
        back += next < time ? 1 : 0;
      }
    }
    row -= chunk.rows;
  }
  return 4 * std::min(forward, back) > tried;
}

OrderedCopy copy_in_order(const Table& table, std::span<Grouping> groupings,
                          std::span<const std::int32_t> entries, std::span<const Index> starts,
                          const Workers& workers) {
  const Buckets buckets(starts);
  const LargeVector<Member> members = deal_rows(groupings, entries, starts, buckets, workers);

  // A column's number counts from the dates, as in `columns_of`.
  const auto moves_of = [&](std::size_t column) {
    std::vector<Move> moves;
    for (const Grouping& grouping : groupings) {
      moves.push_back({*columns_of(table[grouping.slice.chunk])[column], grouping.labels});
      advance(moves.back().cells, grouping.slice.first);
    }
    return moves;
  };
  OrderedCopy copy{table.front(), {}};
  copy.chunk.rows = starts.back();
  copy.chunk.keys.clear();
  const std::vector<Numbers*> views = columns_of(copy.chunk);
  Dates& dates = copy.chunk.dates;
  copy.columns.push_back(CompactColumn::of_dates(moves_of(0), dates.ticks_per_day, workers));
  dates = {copy.columns[0].view(), copy.columns[0].is_narrow() ? 1 : dates.ticks_per_day};
  for (std::size_t column = 1; column < views.size(); ++column) {
    if (views[column]->data == nullptr) continue;
    // One column of the caller's may stand in two places.
    const std::vector<Move> moves = moves_of(column);
    std::size_t twin = 1;
    while (!std::ranges::equal(moves, moves_of(twin), have_same_cells)) ++twin;
    if (twin == column) copy.columns.push_back(CompactColumn::of_numbers(moves, workers));
    *views[column] = twin == column ? copy.columns.back().view() : *views[twin];
  }

  std::vector<BucketSorter> sorters(workers.threads);
  const auto sort_bucket = [&](Index bucket, int worker) {
    const Index first_entry = buckets.first_entries[bucket];
    const Index end_entry = buckets.first_entries[bucket + 1];
    const Index first = starts[first_entry];
    Numbers ticks = dates.ticks;
    advance(ticks, first);
    BucketSorter& sorter = sorters[worker];
    const std::span<const std::uint32_t> order =
        sorter.order(ticks, std::span(members).subspan(first, starts[end_entry] - first),
                     starts.subspan(first_entry, end_entry - first_entry));
    for (CompactColumn& column : copy.columns) column.reorder(first, order, sorter.scratch());
  };
  workers.run(buckets.size(), sort_bucket);
  return copy;
}

}  // namespace sirfast
