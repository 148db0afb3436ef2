#include "core/table/iso_dates.hpp"

#include <chrono>

#include "core/table/cells.hpp"

namespace sirfast {
namespace {

// A number of a few digits, or -1.
int number_at(std::string_view text, std::size_t first, std::size_t digits) {
  int number = 0;
  for (const char letter : text.substr(first, digits)) {
    if (letter < '0' || letter > '9') return -1;
    number = 10 * number + (letter - '0');
  }
  return number;
}

// What the first eight characters of a date, such as "2020-12-", stand for.
struct Month {
  std::uint64_t text = 0;
  std::int32_t day_before = 0;
  unsigned days = 0;  // 0 if it is no month
};

Month month_of(std::string_view text) {
  using namespace std::chrono;
  const int year_number = number_at(text, 0, 4), month_number = number_at(text, 5, 2);
  Month result{read_at<std::uint64_t>(text.data())};
  if (year_number < 1 || month_number < 1 || month_number > 12 || text[4] != '-' || text[7] != '-')
    return result;
  const year_month_day_last end{year{year_number} / month_number / last};
  result.days = static_cast<unsigned>(end.day());
  result.day_before = static_cast<std::int32_t>(sys_days{end}.time_since_epoch().count()) -
                      static_cast<std::int32_t>(result.days);
  return result;
}

template <class TextAt>
bool parse_each(const TextAt& text_at, Index first, Index last, std::int32_t* days) {
  Month known[256];  // by a hash of their text, since a table has few months
  for (Index row = first; row < last; ++row) {
    const std::string_view text = text_at(row);
    if (text.size() != 10) return false;
    const auto start = read_at<std::uint64_t>(text.data());
    Month& month = known[(start * 0x9E3779B97F4A7C15ULL) >> 56];
    if (month.text != start) month = month_of(text);
    const auto tens = static_cast<unsigned>(text[8] - '0'),
               ones = static_cast<unsigned>(text[9] - '0');
    const unsigned day = 10 * tens + ones;
    if (tens > 3 || ones > 9 || day - 1 >= month.days) return false;
    days[row] = month.day_before + static_cast<std::int32_t>(day);
  }
  return true;
}

}  // namespace

bool parse_iso_dates(const Strings& column, Index first, Index last, std::int32_t* days) {
  if (column.form == Strings::Form::none || column.validity.bits != nullptr) return false;
  // A copy, which the compiler knows that writing the days cannot change.
  return parse_each([own = column](Index row) { return string_at(own, row); }, first, last, days);
}

}  // namespace sirfast
