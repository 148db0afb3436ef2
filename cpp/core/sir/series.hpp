// The model's quantities at every row that is shown.
#pragma once

#include <vector>

#include "core/scan/shares.hpp"

namespace sirfast {

struct SeriesColumns {
  double* removed;
  double* tau;
  StateOutputs state;
};

// The same columns, starting `rows` rows further on.
StateOutputs advanced(StateOutputs columns, Index rows);

// The number of rows for each region.
std::vector<Index> series_sizes(const Panel& panel);

void write_series(const Panel& panel, const RowShares& shares, const Workers& workers,
                  const SeriesColumns& out);

}  // namespace sirfast
