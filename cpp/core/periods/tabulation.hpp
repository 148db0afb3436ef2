// Brings every region of a scan to days, weeks or months.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "core/periods/incidence.hpp"
#include "core/scan/panel.hpp"

namespace sirfast::periods {

// What the steps between each region's dates say of the period that a row covers. The tallies of
// separate sets of regions add up.
enum StepTally : std::uint8_t {
  kSteps,
  kOfWholeWeeks,
  kOfOneWeek,
  kUnderFourWeeks,
  kNotFirstOfMonth,  // these two count dates, and only matter while no step is under four weeks
  kNotLastOfMonth,
  kStepTallies,
};
using StepTallies = std::array<Index, kStepTallies>;

Period own_period(const StepTallies& steps);

// A measure to be counted, and where its figures go.
struct Tabulated {
  std::string name;
  Kind kind = Kind::count;
  std::string new_name;  // of the new counts beside totals, or empty
  double* figures = nullptr;
};

// By period, but for the last three, which are by region and describe the first measure.
struct PeriodColumns {
  std::int32_t* last_day;
  std::int32_t* length;
  std::int32_t* days;   // that the first measure covers
  Index* bridged_gaps;  // runs of periods without a total, whose cases the next total has
  Index* unknown_gaps;  // runs of periods without a row of new counts
  bool* has_zero;
};

class Tabulation {
 public:
  // Looks at each region's dates. The panel must outlive this.
  Tabulation(const Panel& panel, const Workers& workers);

  const StepTallies& steps() const { return steps_; }

  // Chooses the periods. Weekly rows keep their own weeks, which end on their commonest weekday;
  // others' end on `week_end`.
  void lay_out(Period own, Period period, Index week_end);
  // Where each region's periods begin, and the last one's end.
  const std::vector<Index>& starts() const { return starts_; }

  // A count that covers fewer of a period's days than the first measure does is unknown. For
  // `as_reported`, see Panel::for_each_measured.
  void write(std::span<const Tabulated> measures, bool as_reported, const PeriodColumns& out,
             const Workers& workers) const;

 private:
  struct Dates {
    Index first_day = 0;
    Index last_day = -1;
    Index usual_weekday = 0;
    Index longest_step = 0;
    bool is_regular = false;  // faultless, with every step the longest

    bool operator==(const Dates&) const = default;
  };

  class Writer;

  const Panel& panel_;
  StepTallies steps_ = {};
  std::vector<Dates> dates_;
  std::vector<Extent> extents_;
  std::vector<Index> starts_{0};
};

}  // namespace sirfast::periods
