// The panel of periods, as the binding of an analysis takes it from Python.
#pragma once

#include "bindings/bindings.hpp"
#include "core/periods/panel.hpp"

namespace sirfast::bindings {

// Keeps the arrays alive that the panel looks into.
class HeldPeriodPanel {
 public:
  HeldPeriodPanel(const Array<Index>& starts, const Array<std::int32_t>& last_day,
                  const Array<std::int32_t>& days, const Array<std::int32_t>& length,
                  const Array<double>& values);

  const periods::PeriodPanel& panel() const { return panel_; }

 private:
  py::tuple owners_;
  periods::PeriodPanel panel_;
};

}  // namespace sirfast::bindings
