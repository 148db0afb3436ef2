// The scan, its batches and the panel: what every analysis stands on.
#include "bindings/scan.hpp"

#include <algorithm>
#include <memory>
#include <string>

#include "bindings/views.hpp"
#include "core/scan/measures.hpp"
#include "core/scan/panel.hpp"

namespace sirfast::bindings {
namespace {

using py::literals::operator""_a;

Batch make_batch(Scan& scan, const py::list& keys, const py::list& dates, Index ticks_per_day,
                 const py::list& numbers, int threads, const py::dict& measures,
                 bool has_whole_regions) {
  Batch batch;
  Table table = view_table(keys, dates, ticks_per_day, numbers, measures, batch.owners);
  run_released(threads, [&](const Workers& workers) {
    batch.layout = std::make_unique<Layout>(
        std::move(table), scan.regions(), workers,
        has_whole_regions ? Layout::Shuffled::copied_in_order : Layout::Shuffled::left_in_place);
  });
  return batch;
}

template <class Enum, std::size_t kCount>
Enum parse(const std::string& name, const char* const (&names)[kCount]) {
  for (std::size_t i = 0; i < kCount; ++i) {
    if (name == names[i]) return static_cast<Enum>(i);
  }
  throw py::value_error("unknown name: " + name);
}

FieldSet parse_fields(const py::list& names) {
  FieldSet fields = 0;
  for (const py::handle name : names) {
    fields |= only(parse<Field>(py::str(name), {"confirmed", "deaths", "recovered", "vaccinated"}));
  }
  return fields;
}

py::array_t<double> running_totals(const Array<std::int32_t>& groups,
                                   const Array<std::int64_t>& times,
                                   const Array<double>& new_counts) {
  py::array_t<double> totals(new_counts.size());
  double* out = totals.mutable_data();
  run_released(1, [&](const Workers&) {
    write_running_totals(to_span(groups), to_span(times), to_span(new_counts), out);
  });
  return totals;
}

// One key column of some regions: which are blank, then the integers or the ends of the strings,
// then the strings' bytes.
py::tuple key_values(const Scan& scan, std::size_t column, const Array<RegionId>& regions) {
  if (column >= scan.regions().key_columns()) throw py::index_error("no such key column");
  const Index count = regions.size();
  py::array_t<bool> blank(count);
  py::array_t<std::int64_t> integers(count);
  py::array_t<std::int64_t> offsets(count + 1);
  offsets.mutable_data()[0] = 0;
  for (Index i = 0; i < count; ++i) {
    const RegionId region = regions.data()[i];
    if (region < 0 || region >= scan.regions().size()) throw py::index_error("no such region");
    const KeyCell cell = scan.regions().cell(column, region);
    blank.mutable_data()[i] = cell.blank;
    integers.mutable_data()[i] = cell.integer;
    offsets.mutable_data()[i + 1] = offsets.data()[i] + std::ssize(cell.text);
  }
  py::array_t<std::uint8_t> text(offsets.data()[count]);
  auto* out = reinterpret_cast<char*>(text.mutable_data());
  for (const RegionId region : to_span(regions))
    out = std::ranges::copy(scan.regions().cell(column, region).text, out).out;
  return py::make_tuple(blank, integers, offsets, text);
}

py::array_t<Index> rows_of(const Scan& scan, const Array<RegionId>& regions) {
  py::array_t<Index> rows(regions.size());
  for (Index i = 0; i < regions.size(); ++i)
    rows.mutable_data()[i] = scan.rows_of(regions.data()[i]);
  return rows;
}

// The numbers of these regions' rows in the batch, region after region, and how many each has.
py::tuple rows_by_region(const Batch& batch, const Array<RegionId>& regions) {
  const Layout& layout = *batch.layout;
  std::vector<Index> chunk_starts{0};
  for (const Chunk& chunk : layout.table())
    chunk_starts.push_back(chunk_starts.back() + chunk.rows);
  std::vector<Pieces> pieces_of;
  for (Index entry = 0; entry < layout.size(); ++entry) {
    const RegionId region = layout.region(entry);
    if (region >= std::ssize(pieces_of)) pieces_of.resize(region + 1);
    pieces_of[region] = layout.pieces(entry);
  }
  std::vector<Index> numbers, counts;
  numbers.reserve(chunk_starts.back());
  for (const RegionId region : to_span(regions)) {
    const bool is_here = region >= 0 && region < std::ssize(pieces_of);
    const Pieces pieces = is_here ? pieces_of[region] : Pieces{};
    counts.push_back(count_rows(pieces));
    for (const Rows& rows : pieces) {
      for (Index k = 0; k < rows.count; ++k)
        numbers.push_back(chunk_starts[rows.chunk] + row_of(rows, k));
    }
  }
  return py::make_tuple(to_array(numbers), to_array(counts));
}

py::array_t<RegionId> in_order_of_keys(const Scan& scan, const Array<RegionId>& regions) {
  std::vector<RegionId> order(regions.data(), regions.data() + regions.size());
  for (const RegionId region : order) {
    if (region < 0 || region >= scan.regions().size()) throw py::index_error("no such region");
  }
  run_released(1, [&](const Workers&) { scan.regions().sort(order); });
  return to_array(order);
}

py::array_t<double> last_confirmed(const Scan& scan) {
  py::array_t<double> counts(std::ssize(scan.order()));
  double* out = counts.mutable_data();
  for (const RegionId region : scan.order()) {
    const Track& track = scan.chosen(region);
    *out++ = track.history.rows > 0 ? track.cleaner.edge().row.counts[kConfirmed] : kNaN;
  }
  return counts;
}

}  // namespace

py::dict columns_of_findings(const Findings& found) {
  return py::dict("position"_a = to_array(found.position), "problem"_a = to_array(found.problem),
                  "rows"_a = to_array(found.rows),
                  "first_date"_a = to_array(found.first_date).attr("view")("M8[us]"));
}

void bind_scan(py::module_& module) {
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      std::rethrow_exception(std::move(thrown));
    } catch (const TableChanged&) {
      const py::module_ errors = py::module_::import("sirfast._base.errors");
      py::set_error(errors.attr("InputError"), errors.attr("TABLE_CHANGED"));
    } catch (const ConflictingMeasure& error) {
      py::set_error(py::module_::import("sirfast._base.errors").attr("InputError"), error.what());
    }
  });
  py::list problems;
  for (const char* name : kProblemNames) problems.append(name);
  module.attr("PROBLEMS") = py::tuple(problems);
  module.def("iso_days", iso_days, "parts"_a, "threads"_a);
  module.def("names_are_plain", names_are_plain, "names"_a, "watched"_a, "beginnings"_a,
             "threads"_a);
  module.def("running_totals", running_totals, "groups"_a, "times"_a, "new"_a);

  py::class_<Batch>(module, "Batch", py::is_final())
      .def("rows_by_region", rows_by_region, "regions"_a);

  py::class_<Scan>(module, "Scan", py::is_final())
      .def(py::init([](std::size_t key_columns, const std::string& recovery, double start,
                       double end, double lag, bool whole_days, bool fits, bool has_population,
                       bool has_vaccinated, const py::list& new_counts) {
             const Rules rules{start,
                               end,
                               lag,
                               whole_days,
                               fits,
                               has_population,
                               has_vaccinated,
                               parse_fields(new_counts)};
             const auto mode = parse<Recovery>(recovery, {"none", "reported", "lag", "auto"});
             return std::make_unique<Scan>(key_columns, rules, mode);
           }),
           py::kw_only(), "key_columns"_a, "recovery"_a, "start"_a, "end"_a, "lag"_a,
           "whole_days"_a, "fits"_a, "has_population"_a, "has_vaccinated"_a,
           "new_counts"_a = py::list())
      .def("batch", make_batch, "keys"_a, "dates"_a, "ticks_per_day"_a, "numbers"_a, "threads"_a,
           "measures"_a = py::dict(), "has_whole_regions"_a = false)
      .def(
          "feed",
          [](Scan& scan, const Batch& batch, const Array<double>& populations, int threads) {
            run_released(threads, [&](const Workers& workers) {
              scan.feed(*batch.layout, to_span(populations), workers);
            });
          },
          "batch"_a, "populations"_a, "threads"_a)
      .def(
          "feed_sorted",
          [](Scan& scan, const Batch& batch, int threads) {
            run_released(threads,
                         [&](const Workers& workers) { scan.feed_sorted(*batch.layout, workers); });
          },
          "batch"_a, "threads"_a)
      .def(
          "halted",
          [](const Scan& scan, const std::string& why) {
            return to_array(scan.halted(parse<Halt>(
                why, {"none", "out_of_order", "conflicting_rows", "varying_population"})));
          },
          "why"_a)
      .def(
          "halt_date",
          [](const Scan& scan, RegionId region) { return to_microseconds(scan.halt_time(region)); },
          "region"_a)
      .def(
          "leave_out",
          [](Scan& scan, const Array<RegionId>& regions) { scan.leave_out(to_span(regions)); },
          "regions"_a)
      .def("finish",
           [](Scan& scan) {
             {
               const py::gil_scoped_release released;
               scan.finish();
             }
             return to_array(scan.order());
           })
      .def("key_values", key_values, "column"_a, "regions"_a)
      .def("rows_of", rows_of, "regions"_a)
      .def("sorted", in_order_of_keys, "regions"_a)
      .def("last_confirmed", last_confirmed)
      .def("findings", [](const Scan& scan) { return columns_of_findings(list_findings(scan)); })
      .def_property_readonly("regions", [](const Scan& scan) { return scan.regions().size(); })
      .def_property_readonly("saw_duplicate", &Scan::saw_duplicate)
      .def_property_readonly("saw_time_of_day", &Scan::saw_time_of_day);

  py::class_<Panel>(module, "Panel", py::is_final())
      .def(py::init([](const Scan& scan, const Batch& batch, Index first, Index size) {
             return std::make_unique<Panel>(scan, *batch.layout, first, size);
           }),
           "scan"_a, "batch"_a, "first"_a, "size"_a, py::keep_alive<1, 2>(),
           py::keep_alive<1, 3>());
}

}  // namespace sirfast::bindings
