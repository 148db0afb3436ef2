// The model's quantities at every row that is shown.
#pragma once

#include <vector>

#include "core/scan/panel.hpp"

namespace sirfast {

struct SeriesColumns {
  std::int32_t* position;
  std::int64_t* date;
  double* removed;
  double* tau;
  StateOutputs state;
};

// The same columns, starting `rows` rows further on.
StateOutputs advanced(StateOutputs columns, Index rows);

// Where each region's rows start in the output, and then their total.
std::vector<Index> series_starts(const Panel& panel);

void write_series(const Panel& panel, const std::vector<Index>& starts, const Workers& workers,
                  const SeriesColumns& out);

}  // namespace sirfast
