#include "tests/wild_table.hpp"

#include <algorithm>
#include <deque>
#include <map>
#include <numeric>
#include <string>

#include "core/changes/scenarios.hpp"
#include "core/scan/findings.hpp"
#include "core/sir/series.hpp"
#include "core/table/arrow.hpp"
#include "core/trend/trend.hpp"
#include "core/windows/rt.hpp"
#include "core/windows/sweep.hpp"

namespace sirfast::tests {
namespace {

class Maker {
 public:
  explicit Maker(std::span<const std::uint8_t> bytes) : bytes_(bytes) {}

  // A choice below `count`. The bytes are used in a circle.
  Index pick(Index count) { return bytes_.empty() ? 0 : bytes_[next_++ % bytes_.size()] % count; }

  // Keys are small numbers, with 0 for a blank: runs that repeat earlier rows, and odd ones
  // between.
  std::vector<Index> keys(Index rows) {
    std::vector<Index> result;
    while (std::ssize(result) < rows) {
      const Index fresh = 1 + pick(40);
      const Index first = pick(50);
      for (Index k = 0; k < fresh; ++k) result.push_back(first + k);
      const Index period = 1 + (pick(2) == 0 ? fresh - 1 : pick(std::ssize(result)));
      for (Index k = pick(256) * pick(30); k > 0; --k)
        result.push_back(result[result.size() - period]);
    }
    result.resize(rows);
    return result;
  }

  // Form 0 is integers, 1 to 3 are Arrow's strings, and 4 is a dictionary.
  KeyColumn key_column(std::vector<Index> keys, Index form) {
    const Index offset = pick(11);
    keys.insert(keys.begin(), offset, 1);
    ArrowSchema schema{};
    ArrowArray array = arrow_array(keys, form == 4 ? 0 : form, schema);
    array.offset = offset;
    array.length -= offset;
    ArrowSchema value_schema{};
    ArrowArray values{};
    if (form == 4) {
      std::vector<Index> all(100);
      std::iota(all.begin(), all.end(), 0);
      values = arrow_array(all, 1 + pick(3), value_schema);
      schema.dictionary = &value_schema;
      array.dictionary = &values;
    }
    return view_key(schema, array);
  }

  Numbers numbers(const std::vector<std::int64_t>& values, NumberType type) {
    constexpr Index kSteps[] = {1, 1, 1, 2, -1};
    const Index size = size_of(type);
    const Index stride = kSteps[pick(5)] * size;
    const Index extent = std::abs(stride) * (std::ssize(values) - 1);
    const Index skew = pick(4) == 0 ? 1 : 0;
    std::byte* first = allocate(skew + extent + size) + skew + (stride < 0 ? extent : 0);
    for (Index row = 0; row < std::ssize(values); ++row) {
      const auto as_double = static_cast<double>(values[row]);
      const auto as_float = static_cast<float>(values[row]);
      const void* cell = type == NumberType::f64   ? &as_double
                         : type == NumberType::f32 ? &as_float
                                                   : static_cast<const void*>(&values[row]);
      std::memcpy(first + row * stride, cell, size);
    }
    for (Index left = pick(4) == 0 ? pick(9) : 0; left > 0; --left) {
      constexpr std::uint8_t kExtremes[] = {0x00, 0x7F, 0x80, 0xFF};
      std::byte* cell = first + pick(256) * pick(256) % std::ssize(values) * stride;
      std::memset(cell, kExtremes[pick(4)], size);
      cell[size - 1] = std::byte{kExtremes[pick(4)]};
    }
    std::vector<Index> valid(values.size(), 1);
    const bool has_nulls = pick(5) == 0;
    if (has_nulls) valid[pick(std::ssize(valid))] = 0;
    return {first, stride, type, {has_nulls ? bitmap(valid) : nullptr, 0}};
  }

 private:
  std::byte* allocate(Index size) { return buffers_.emplace_back(size).data(); }

  template <class T>
  const void* copy_of(const T& values) {
    const Index size = std::ssize(values) * Index{sizeof(values[0])};
    return size == 0 ? nullptr : std::memcpy(allocate(size), values.data(), size);
  }

  const std::uint8_t* bitmap(const std::vector<Index>& values) {
    std::vector<std::uint8_t> bits((values.size() + 7) / 8);
    for (std::size_t row = 0; row < values.size(); ++row)
      bits[row / 8] |= (values[row] != 0 ? 1 : 0) << row % 8;
    return static_cast<const std::uint8_t*>(copy_of(bits));
  }

  ArrowArray arrow_array(const std::vector<Index>& keys, Index form, ArrowSchema& schema) {
    constexpr const char* kFormats[] = {"l", "u", "U", "vu"};
    schema.format = kFormats[form];
    std::string text;
    std::vector<std::int64_t> offsets{0};
    std::vector<std::int32_t> views;
    for (const Index key : keys) {
      // Neighbouring names can join to the same bytes, as "a" + "aa" and "aa" + "a" do.
      const std::string name =
          key < 20 ? std::string(key, 'a') : "region " + std::to_string(key * key * key * key);
      // The view of a null may hold anything.
      std::int32_t view[4] = {key == 0 ? 1 << 30 : static_cast<std::int32_t>(name.size()), 0, 0, 0};
      std::memcpy(&view[1], name.data(), name.size() <= 12 ? name.size() : 4);
      if (name.size() > 12) view[3] = static_cast<std::int32_t>(text.size());
      views.insert(views.end(), view, view + 4);
      text += name;
      offsets.push_back(std::ssize(text));
    }
    const void* slots = form == 0 ? copy_of(keys)
                        : form == 1
                            ? copy_of(std::vector<std::int32_t>(offsets.begin(), offsets.end()))
                        : form == 2 ? copy_of(offsets)
                                    : copy_of(views);
    const Index nulls = std::count(keys.begin(), keys.end(), 0);
    auto& buffers = lists_.emplace_back(
        std::vector<const void*>{nulls > 0 ? bitmap(keys) : nullptr, slots, copy_of(text)});
    return {std::ssize(keys),
            pick(2) == 0 ? nulls : -1,
            0,
            3,
            0,
            buffers.data(),
            nullptr,
            nullptr,
            nullptr,
            nullptr};
  }

  std::span<const std::uint8_t> bytes_;
  std::size_t next_ = 0;
  std::deque<std::vector<std::byte>> buffers_;
  std::deque<std::vector<const void*>> lists_;
};

using Key = std::pair<Index, Index>;

Table make_table(Maker& make, std::vector<Key>& keys, Index key_columns, const Rules& rules) {
  const Index rows = 1 + make.pick(256) * make.pick(12);
  const std::vector<Index> first = make.keys(rows);
  const std::vector<Index> second = make.keys(rows);
  constexpr Index kTicks[] = {1, 86'400, 86'400'000, 86'400'000'000, 86'400'000'000'000};
  const Index per_day = kTicks[make.pick(5)];
  const Index step = (make.pick(8) == 0 ? -1 : 1) * (make.pick(8) == 0 ? per_day / 3 + 1 : per_day);
  std::map<Key, Index> seen;
  std::vector<std::int64_t> dates, counts;
  for (Index row = 0; row < rows; ++row) {
    keys.emplace_back(key_columns > 0 ? first[row] : 1, key_columns > 1 ? second[row] / 20 : 0);
    counts.push_back(seen[keys.back()]++);
    dates.push_back((counts.back() - 40) * step);
  }

  // Each key column is cut in its own place.
  std::vector<Chunked<KeyColumn>> columns(key_columns);
  for (Index c = 0; c < key_columns; ++c) {
    std::vector<Index> own;
    own.reserve(keys.size());
    for (const Key& key : keys) own.push_back(c == 0 ? key.first : key.second);
    const Index form = make.pick(5);
    const auto cut = own.begin() + make.pick(256) * make.pick(12) % rows;
    columns[c] = {{make.key_column({own.begin(), cut}, form), cut - own.begin()},
                  {make.key_column({cut, own.end()}, form), own.end() - cut}};
  }
  std::array<Chunked<Numbers>, kInputFields> numbers;
  for (int field = 0; field < kInputFields; ++field) {
    if ((field == kVaccinated && !rules.has_vaccinated) ||
        (field == kPopulation && !rules.has_population))
      continue;
    std::vector<std::int64_t> values = counts;
    for (std::int64_t& value : values)
      value = field == kPopulation ? 20'000 : value * (field == kConfirmed ? 9 : 2);
    const auto type = make.pick(2) == 0 ? NumberType::i64 : static_cast<NumberType>(make.pick(10));
    numbers[field] = {{make.numbers(values, type), rows}};
  }
  const Numbers ticks = make.numbers(dates, per_day == 1 ? NumberType::i32 : NumberType::i64);
  return align(columns, {{{ticks, per_day}, rows}}, numbers);
}

bool groups_like_a_map(const Layout& layout, const std::vector<Key>& keys) {
  std::map<Key, std::vector<Index>> expected;
  for (Index row = 0; row < std::ssize(keys); ++row) expected[keys[row]].push_back(row);
  std::vector<Index> starts{0};
  for (const Chunk& chunk : layout.table()) starts.push_back(starts.back() + chunk.rows);
  bool right = layout.size() == std::ssize(expected);
  for (Index entry = 0; entry < layout.size(); ++entry) {
    std::vector<Index> rows;
    for (const Rows& piece : layout.pieces(entry)) {
      for (Index k = 0; k < piece.count; ++k)
        rows.push_back(starts[piece.chunk] + row_of(piece, k));
    }
    right &= rows == expected[keys[rows[0]]];
  }
  return right;
}

// Columns of just the right size for a row-sized result.
class Output {
 public:
  explicit Output(const std::vector<Index>& sizes) {
    for (const Index size : sizes) starts_.push_back(starts_.back() + std::max<Index>(size, 0));
  }
  template <class T = double>
  T* column() {
    return reinterpret_cast<T*>(columns_.emplace_back(starts_.back() * sizeof(T)).data());
  }
  RowShares shares() { return {starts_, column<std::int32_t>(), column<std::int64_t>()}; }

 private:
  std::vector<Index> starts_{0};
  std::deque<std::vector<std::byte>> columns_;
};

void write_everything(const Panel& panel, const Workers& workers, Maker& make) {
  Output rows(series_sizes(panel));
  SeriesColumns series{rows.column(), rows.column(), {{}, rows.column<std::int8_t>()}};
  for (double*& values : series.state.columns) values = rows.column();
  write_series(panel, rows.shares(), workers, series);

  const auto days = [&](Index most) { return static_cast<double>(make.pick(most)) * kDay; };
  Windows windows{
      {kDay + days(40), kInfinity}, {0, 1}, days(3), {}, std::vector<Index>(panel.size() + 1)};
  std::iota(windows.period_starts.begin(), windows.period_starts.end(), 0);
  windows.periods.assign(panel.size(), {-days(60), days(60), 2});
  Output spans(sweep_sizes(panel, windows, workers));
  SweepColumns sweep{
      spans.column<std::int32_t>(), spans.column<std::int64_t>(), {}, {}, spans.column<bool>()};
  for (double*& values : sweep.rates) values = make.pick(2) == 0 ? spans.column() : nullptr;
  for (double*& values : sweep.fit) values = make.pick(2) == 0 ? spans.column() : nullptr;
  write_sweep(panel, windows, spans.shares(), workers, sweep);

  const RtSettings settings{
      1 + make.pick(9), std::vector<double>(make.pick(60), 0.1),
      std::vector<double>(kQuantilePieces * kQuantileTerms * kQuantiles, 0.1)};
  Output rt(rt_sizes(panel, settings.window, workers));
  write_rt(panel, settings, rt.shares(), workers,
           {{rt.column(), rt.column(), rt.column(), rt.column(), rt.column()}, rt.column<bool>()});

  const std::vector<Index> sizes = trend_sizes(panel);
  Output curves(sizes);
  std::vector<RegionReview> reviews(panel.size());
  TrendColumns trend{
      curves.column(), curves.column(), {}, curves.column<std::int8_t>(), reviews.data()};
  for (double*& values : trend.figures) values = curves.column();
  const TrendSettings with_rt{1.96, {{0, 0, 0}, {0.5F, 0, 0}, {0.5F, 0, 0}}, make.pick(2) == 0, {}};
  write_trend(panel, with_rt, sizes, curves.shares(), workers, trend);

  const Draw draws[] = {{-1, 1}, {0, 0}, {1, -1}};
  const ScenarioSettings future{{1 + days(20) / kDay, 1.96, kNaN}, 5, 0.05, draws};
  panel.for_each(workers, [&](const Series& own) { run_scenarios(own, {}, future); });
}

}  // namespace

bool survives_wild_table(std::span<const std::uint8_t> bytes) {
  Maker make(bytes);
  Rules rules;
  if (make.pick(3) == 0) rules.start = static_cast<double>(make.pick(99) - 50) * kDay;
  if (make.pick(3) == 0) rules.end = static_cast<double>(make.pick(256) - 50) * kDay;
  rules.lag = static_cast<double>(1 + make.pick(256)) * kDay / 2;
  rules.whole_days = make.pick(4) > 0;
  rules.has_population = make.pick(4) > 0;
  rules.has_vaccinated = make.pick(2) > 0;
  const Index key_columns = make.pick(3);
  std::vector<Key> keys;
  Scan scan(key_columns, rules, make.pick(2) == 0 ? Recovery::reported : Recovery::automatic);
  const Workers workers{make.pick(16) == 0 ? 3 : 1};
  const Layout in_place(make_table(make, keys, key_columns, rules), scan.regions(), workers);
  const Layout layout(
      in_place.table(), scan.regions(), workers,
      make.pick(2) == 0 ? Layout::Shuffled::copied_in_order : Layout::Shuffled::left_in_place);
  scan.feed(layout, {}, workers);
  scan.feed_sorted(layout, workers);
  scan.finish();
  const bool refused = !scan.halted(Halt::conflicting_rows).empty() ||
                       !scan.halted(Halt::varying_population).empty();
  if (!refused) write_everything(Panel(scan, layout), workers, make);
  const Findings findings = list_findings(scan);
  return groups_like_a_map(in_place, keys) && scan.halted(Halt::out_of_order).empty() &&
         std::all_of(findings.rows.begin(), findings.rows.end(),
                     [&](Index rows) { return rows <= std::ssize(keys); });
}

}  // namespace sirfast::tests
