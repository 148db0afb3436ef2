// What other bindings need of the scan's.
#pragma once

#include <memory>

#include "bindings/bindings.hpp"
#include "core/scan/findings.hpp"
#include "core/table/layout.hpp"

namespace sirfast::bindings {

struct Batch {
  py::list owners;
  std::unique_ptr<Layout> layout;
};

py::dict columns_of_findings(const Findings& found);

}  // namespace sirfast::bindings
