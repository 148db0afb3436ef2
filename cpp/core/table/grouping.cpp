#include "core/table/grouping.hpp"

#include "core/table/hash_index.hpp"
#include "core/table/short_keys.hpp"

namespace sirfast {
namespace {

// Rows are counted from the start of the slice.
class Grouper {
 public:
  Grouper(Keys keys, const Rows& slice) : keys_(keys), slice_(slice) {}

  Grouping run() {
    const std::int32_t row = follow_progressions();
    if (row < slice_.count) list_rows(label_rows(row));
    return std::move(result_);
  }

 private:
  // The row's group. A new one has no rows yet.
  std::int32_t look_up(std::int32_t row) {
    std::vector<Group>& groups = result_.groups;
    const Index at = slice_.first + row;
    const std::uint32_t hash = hash_key(keys_, at);
    const std::int32_t group = index_.find_or_add(
        hash, [&](std::int32_t known) { return same_key(keys_, at, groups[known].rows.first); });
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
    std::vector<Group>& groups = result_.groups;
    std::int32_t row = 0;
    std::int32_t fresh = 0;  // the new keys just before `row`
    while (row < slice_.count) {
      const std::int32_t group = look_up(row);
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

  // The group of every row, given progressions for those before `row`.
  std::vector<std::int32_t> label_rows(std::int32_t row) {
    std::vector<Group>& groups = result_.groups;
    std::vector<std::int32_t> labels(slice_.count);
    std::vector<std::int32_t> latest(groups.size());
    const auto label = [&](std::int32_t at, std::int32_t group) {
      labels[at] = group;
      latest[group] = at;
    };
    for (std::int32_t group = 0; group < index_.size(); ++group) {
      const Rows& rows = groups[group].rows;
      for (Index k = 0; k < rows.count; ++k) {
        label(static_cast<std::int32_t>(row_of(rows, k) - slice_.first), group);
      }
    }
    // In shuffled rows prediction never works, so after many misses it is only tried now and then.
    constexpr std::int32_t kPatience = 256;
    std::int32_t misses = 0;
    ShortKeys short_keys(keys_);
    while (row < slice_.count) {
      const std::int32_t group =
          short_keys.group_of(slice_.first + row, [&] { return look_up(row); });
      std::int32_t length = 1;
      if (group == std::ssize(latest)) {
        latest.push_back(row);
      } else if (misses < kPatience || misses % kPatience == 0) {
        length = repeats(row, latest[group]);
      }
      misses = length > 1 ? 0 : misses + 1;
      const std::int32_t source = latest[group];
      label(row, group);
      for (std::int32_t k = 1; k < length; ++k) label(row + k, labels[source + k]);
      row += length;
    }
    return labels;
  }

  void list_rows(const std::vector<std::int32_t>& labels) {
    std::vector<std::int32_t> next(result_.groups.size());
    for (const std::int32_t group : labels) ++next[group];
    result_.picks.resize(labels.size());
    std::int32_t start = 0;
    for (std::size_t group = 0; group < next.size(); ++group) {
      const std::int32_t count = next[group];
      result_.groups[group].rows = {slice_.first, &result_.picks[start], 1, count, slice_.chunk};
      next[group] = start;
      start += count;
    }
    for (std::int32_t row = 0; row < slice_.count; ++row) result_.picks[next[labels[row]]++] = row;
  }

  Keys keys_;
  Rows slice_;
  HashIndex index_;
  Grouping result_;
};

}  // namespace

Grouping group_rows(Keys keys, const Rows& slice) { return Grouper(keys, slice).run(); }

}  // namespace sirfast
