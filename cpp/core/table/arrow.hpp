// Column views of arrays given through Arrow's C data interface.
#pragma once

#include "core/table/columns.hpp"

namespace sirfast {

// The interface fixes the members of these two structures.
struct ArrowSchema {
  const char* format;
  const char* name;
  const char* metadata;
  std::int64_t flags;
  std::int64_t n_children;
  ArrowSchema** children;
  ArrowSchema* dictionary;
  void (*release)(ArrowSchema*);
  void* private_data;
};

struct ArrowArray {
  std::int64_t length;
  std::int64_t null_count;
  std::int64_t offset;
  std::int64_t n_buffers;
  std::int64_t n_children;
  const void** buffers;
  ArrowArray** children;
  ArrowArray* dictionary;
  void (*release)(ArrowArray*);
  void* private_data;
};

// Each throws std::invalid_argument for a type that it cannot view.
Numbers view_numbers(const ArrowSchema& schema, const ArrowArray& array);
KeyColumn view_key(const ArrowSchema& schema, const ArrowArray& array);

}  // namespace sirfast
