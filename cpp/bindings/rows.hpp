// What the bindings of row-sized results share.
#pragma once

#include "bindings/bindings.hpp"
#include "core/scan/shares.hpp"

namespace sirfast::bindings {

// Adds the `position` and `date` columns, for regions with these numbers of rows. A size below 0
// stands for a region that was refused.
inline RowShares add_shares(py::dict& columns, const Panel& panel, const Array<Index>& sizes) {
  if (sizes.size() != panel.size()) throw py::value_error("each region needs one size");
  std::vector<Index> starts{0};
  for (Index i = 0; i < sizes.size(); ++i)
    starts.push_back(starts.back() + std::max<Index>(sizes.data()[i], 0));
  // Positions become the codes of a categorical key, and pandas copies codes that are too wide.
  using Positions = RowShares::Positions;
  const Positions positions =
      panel.size() < std::numeric_limits<std::int16_t>::max()
          ? Positions(add_column<std::int16_t>(columns, "position", starts.back()))
          : Positions(add_column<std::int32_t>(columns, "position", starts.back()));
  auto* dates = add_dates(columns, "date", starts.back());
  return {std::move(starts), positions, dates};
}

template <class T>
std::vector<T> to_vector(const Array<T>& values) {
  return {values.data(), values.data() + values.size()};
}

}  // namespace sirfast::bindings
