#include "core/table/grouping.hpp"

#include "core/table/hash_index.hpp"
#include "core/table/short_keys.hpp"

namespace sirfast {
namespace {

// Rows are counted from the start of the slice.
class Grouper {
 public:
  Grouper(Keys keys, const Rows& slice) : keys_(keys), slice_(slice) { result_.slice = slice; }

  Grouping run() {
    const std::int32_t row = follow_progressions();
    if (row < slice_.count) label_from(row);
    return std::move(result_);
  }

 private:
  // The row's group. A new one has no rows yet.
  std::int32_t look_up(std::int32_t row) {
    LargeVector<Group>& groups = result_.groups;
    const Index at = slice_.first + row;
    const std::uint32_t hash = hash_key(keys_, at);
    // While the keys only rise, each is new.
    are_rising_ =
        are_rising_ &&
        (groups.empty() || std::is_gt(compare_keys(keys_.size(), cells_of(keys_, at),
                                                   cells_of(keys_, groups.back().rows.first))));
    const auto is_key = [&](std::int32_t known) {
      return same_key(keys_, at, groups[known].rows.first);
    };
    const std::int32_t group =
        are_rising_ ? index_.add_new(hash) : index_.find_or_add(hash, is_key);
    if (group == std::ssize(groups)) groups.push_back({{at, nullptr, 1, 0, slice_.chunk}, hash});
    return group;
  }

  // How many rows from `row` on repeat those from `source` on, given that the first does.
  std::int32_t repeats(std::int32_t row, std::int32_t source) const {
    const Index first = slice_.first + 1;
    return 1 + static_cast<std::int32_t>(
                   repeat_length(keys_, first + row, first + source, slice_.count - row - 1));
  }

  // Goes on for as long as the slice is made of new keys, each batch of them then repeated in turn.
  std::int32_t follow_progressions() {
    LargeVector<Group>& groups = result_.groups;
    std::int32_t row = 0;
    std::int32_t fresh = 0;  // the new keys just before `row`
    while (row < slice_.count) {
      const bool is_run =
          fresh > 0 && same_key(keys_, slice_.first + row, groups.back().rows.first);
      const std::int32_t group = is_run ? index_.size() - 1 : look_up(row);
      if (groups[group].rows.count == 0) {
        groups[group].rows.count = 1;
        ++fresh;
        ++row;
        continue;
      }
      const std::int32_t period = index_.size() - group;
      if (period > fresh) break;
      const std::int32_t length = repeats(row, row - period);
      for (std::int32_t k = 0; k < period; ++k) {
        groups[group + k].rows.step = period;
        groups[group + k].rows.count += (length - k + period - 1) / period;
      }
      row += length;
      fresh = 0;
    }
    return row;
  }

  // Labels every row, given progressions for those before `row`.
  void label_from(std::int32_t row) {
    result_.label_rows();
    LargeVector<Group>& groups = result_.groups;
    std::uint32_t* labels = result_.labels.data();
    // A count of its own for each group, since these fill far less of the cache than the groups.
    struct Seen {
      std::int32_t count, latest;
    };
    std::vector<Seen> seen;
    for (const auto& [rows, hash] : groups) {
      const Index last = row_of(rows, rows.count - 1) - slice_.first;
      seen.push_back({rows.count, static_cast<std::int32_t>(last)});
    }
    const auto count_up_to = [&](std::int32_t end) {
      seen.resize(groups.size());
      for (; row < end; ++row) seen[labels[row]] = {seen[labels[row]].count + 1, row};
    };

    // In shuffled rows prediction never works, so after many misses it is only tried now and then.
    constexpr std::int32_t kPatience = 256;
    std::int32_t misses = 0;
    ShortKeys short_keys(keys_);
    const auto label = [&](std::int32_t count) {
      short_keys.label(slice_.first + row, {labels + row, labels + row + count}, [&](Index at) {
        return look_up(static_cast<std::int32_t>(at - slice_.first));
      });
    };
    while (row < slice_.count) {
      label(1);
      std::int32_t length = 1;
      if (labels[row] < seen.size()) {
        const std::int32_t source = seen[labels[row]].latest;
        length = repeats(row, source);
        for (std::int32_t k = 1; k < length; ++k) labels[row + k] = labels[source + k];
      }
      misses = length > 1 ? 0 : misses + 1;
      count_up_to(row + length);
      if (misses >= kPatience) {
        const std::int32_t count = std::min(misses, slice_.count - row);
        label(count);
        count_up_to(row + count);
      }
    }
    for (std::size_t group = 0; group < seen.size(); ++group)
      groups[group].rows.count = seen[group].count;
  }

  Keys keys_;
  Rows slice_;
  HashIndex index_;
  bool are_rising_ = true;
  Grouping result_;
};

}  // namespace

void Grouping::label_rows() {
  if (!labels.empty()) return;
  labels.resize(slice.count);
  for (std::uint32_t group = 0; group < groups.size(); ++group) {
    const Rows& rows = groups[group].rows;
    for (Index k = 0; k < rows.count; ++k) labels[row_of(rows, k) - slice.first] = group;
  }
}

void Grouping::list_rows() {
  if (labels.empty()) return;
  picks.resize(labels.size());
  std::vector<std::int32_t> next;
  next.reserve(groups.size());
  std::int32_t start = 0;
  for (auto& [rows, hash] : groups) {
    rows = {slice.first, &picks[start], 1, rows.count, slice.chunk};
    next.push_back(start);
    start += rows.count;
  }
  for (std::int32_t row = 0; row < slice.count; ++row) picks[next[labels[row]]++] = row;
  labels = LargeVector<std::uint32_t>();
}

Grouping group_rows(Keys keys, const Rows& slice) { return Grouper(keys, slice).run(); }

}  // namespace sirfast
