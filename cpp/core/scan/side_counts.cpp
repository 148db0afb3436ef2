#include "core/scan/side_counts.hpp"

#include <cmath>
#include <utility>

namespace sirfast {
namespace {

// The cells of one measure in the rows that have the `usable` times.
void pick_usable(const MeasuredRows& rows, int measure, std::span<const double> usable,
                 std::vector<double>& picked) {
  picked.clear();
  for (std::size_t row = 0; row < rows.time.size() && picked.size() < usable.size(); ++row) {
    if (rows.time[row] == usable[picked.size()]) picked.push_back(rows.cells[measure][row]);
  }
  if (picked.size() != usable.size()) throw TableChanged();
}

}  // namespace

SideCounts::SideCounts(const Scan& scan, const Layout& layout) {
  const auto has = [&](const char* name) {
    return !layout.table().empty() && layout.table().front().measure(name) != nullptr;
  };
  are_imported_totals_ = has("imported");
  if (are_imported_totals_ || has("new_imported")) {
    const std::string names[] = {are_imported_totals_ ? "imported" : "new_imported"};
    imported_reader_.emplace(scan, layout, names);
  }
  if (has("confirmed") && has("new_cases")) {
    const std::string names[] = {"confirmed", "new_cases"};
    cases_reader_.emplace(scan, layout, names);
  }
}

void SideCounts::read(const Bundle& bundle) {
  if (imported_reader_) imported_reader_->read(bundle);
  if (cases_reader_) cases_reader_->read(bundle);
}

void SideCounts::add_to(Series& series, int lane) {
  if (imported_reader_) {
    pick_usable(imported_reader_->rows(lane), 0, series.time, imported_);
    double total = 0;
    for (double& cell : imported_) {
      if (!std::isfinite(cell) || (are_imported_totals_ && cell < 0)) {
        cell = 0;
      } else if (are_imported_totals_) {
        cell -= std::exchange(total, cell);
      }
    }
    series.imported = imported_;
  }
  if (!cases_reader_) return;
  const MeasuredRows& rows = cases_reader_->rows(lane);
  if (!are_running_sums(rows.cells[0], rows.cells[1])) return;
  pick_usable(rows, 1, series.time, new_cases_);
  series.reported_new = new_cases_;
}

}  // namespace sirfast
