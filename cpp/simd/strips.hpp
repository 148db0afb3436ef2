// The kernel that digests a strip where it lies, with a region in each lane.
//
// A region gets the very bits that the tile kernels would give it: they keep a partial sum for
// every kLanes-th row, and so does this.
#pragma once

#include "simd/blocks.hpp"
#include "simd/counts.hpp"
#include "simd/fit.hpp"

namespace sirfast::SIRFAST_TARGET {

// kLanes neighbouring regions on their way through a strip.
template <bool kWithVaccinated, bool kLagged>
class Abreast {
 public:
  void begin(const Strip& strip, Lane* lanes, Index region) {
    lanes_ = lanes + region;
    region_ = region;
    population_ = gather([](const Lane& lane) { return lane.population; });
    limit_ = xsimd::select(population_ < Vec(kStripCountLimit), population_, Vec(kStripCountLimit));
    const Vec time = gather([](const Lane& lane) { return lane.edge.row.time; });
    has_row_ = ~xsimd::isnan(time);
    first_seconds_ = where(has_row_, Vec(strip.time[0]) - time);
    before_ = Day::of([&](Field field) {
      return gather([&](const Lane& lane) { return lane.edge.row.counts[field]; });
    });
    removed_ = gather([](const Lane& lane) { return lane.edge.removed; });
    sound_ = gather([](const Lane& lane) { return lane.sound ? 1.0 : 0.0; }) > Vec(0.0);
    seek_onset_ = gather([](const Lane& lane) { return lane.seek_onset ? 1.0 : 0.0; }) > Vec(0.0);
    has_origin_ = Mask(false);
    x0_ = d0_ = Vec(0.0);
    confirmed_rise_ = recovered_rise_ = lasting_onset_ = Vec(-1.0);
    rise_ = before_.confirmed - confirmed_at(strip, -2);
    checksum_ = Bits(std::uint64_t{0});
    for (Vec& area : area_) area = Vec(0.0);
    for (PointSums& sums : sums_) sums = {};
    for (Index k = 0; k < kLanes; ++k) found_[k] = {{}, {}, -1, -1};
  }

  // Replaces the block's new counts by their totals. One that is not finite, or too large to have
  // been read exactly, gives a total that is impossible.
  SIRFAST_INLINE void add_up(const Strip& strip, Index first, Index end, FieldSet fields,
                             Block& block) const {
    const Vec before[] = {before_.confirmed, before_.deaths, before_.recovered, before_.vaccinated};
    for (int field = 0; field < (kWithVaccinated ? kCountFields : kVaccinated); ++field) {
      if (!contains(fields, field)) continue;
      Vec total = before[field];
      for (Index at = 0; at < (end - first) * kLanes; at += kLanes) {
        total += load(block.counts[field] + at);
        total.store_aligned(block.counts[field] + at);
      }
    }
    if (!contains(fields, kConfirmed)) return;
    for (Index date = first, at = 0; date < end; ++date, at += kLanes) {
      load(block.counts[kConfirmed] + at)
          .store_unaligned(strip.totals + date * kTotalsStride + region_);
    }
    // The lag may reach only as far back as this block, whose totals were not there to be fetched.
    for (Index date = first, at = 0; kLagged && date < end; ++date, at += kLanes)
      load(strip.at[date].lagged, region_).store_aligned(block.removed + at);
  }

  // Takes dates `first` up to `end`, and returns how many of the regions are no longer sound.
  SIRFAST_INLINE int take(const Strip& strip, Index first, Index end, Index shown, Block& block,
                          Scout& scout) {
    step_through(strip, first, end, block, scout);
    if (shown < end) fit(first, shown > first ? shown - first : 0, end - first, block);
    if (xsimd::all(sound_)) [[likely]] {
      return 0;
    }
    return static_cast<int>(xsimd::reduce_add(where(~sound_, Vec(1.0))));
  }

  void finish(const Strip& strip) const;

 private:
  using Day = Counts<kWithVaccinated>;

  // What is rare, and so kept for each lane apart.
  struct Found {
    Marked decreases;
    RowSet leaps;
    Index recovered_fall;
    Index onset;
  };

  template <class Get>
  SIRFAST_INLINE Vec gather(const Get& get) const {
    double values[kLanes];
    for (Index k = 0; k < kLanes; ++k) values[k] = get(lanes_[k]);
    return load(values);
  }

  template <class Visit>
  SIRFAST_INLINE void for_each_lane(Mask mask, const Visit& visit) {
    std::uint64_t bits = mask.mask();
    for (Found* found = found_; bits != 0; bits >>= 1, ++found) {
      if ((bits & 1) != 0) visit(*found);
    }
  }

  // Dates -1 and -2 are the regions' last two usable rows, or NaN.
  Vec confirmed_at(const Strip& strip, Index date) const {
    if (date >= 0) return load(strip.at[date].confirmed_total, region_);
    const Vec earlier = gather([&](const Lane& lane) {
      return date == -1 ? lane.edge.row.counts[kConfirmed] : lane.edge.confirmed_before;
    });
    return xsimd::select(has_row_, earlier, Vec(kNaN));
  }

  SIRFAST_INLINE void step_through(const Strip& strip, Index first, Index end, Block& block,
                                   Scout& scout) {
    Day before = before_;
    Vec removed = removed_;
    Vec infected = before.confirmed - removed;
    Vec rise_before = rise_;
    Vec date_number(static_cast<double>(first));
    Vec confirmed_rise = confirmed_rise_;
    Vec recovered_rise = recovered_rise_;
    Bits checksum = checksum_;
    Mask sound = sound_;
    for (Index date = first, at = 0; date < end; ++date, at += kLanes, date_number += Vec(1.0)) {
      if (at % 8 == 0) scout.step<kWithVaccinated>();
      const Day now = Day::of([&](Field field)
                                  SIRFAST_INLINE_LAMBDA { return load(block.counts[field] + at); });
      sound = sound & now.are_possible(limit_, Vec(kStripCountLimit));
      removed = now.reported_removals();
      if constexpr (kLagged) {
        removed = xsimd::min(now.confirmed, xsimd::max(now.deaths, load(block.removed + at)));
      }
      removed.store_aligned(block.removed + at);

      const Vec time(strip.time[date]);
      const Vec seconds = date == 0 ? first_seconds_ : time - Vec(strip.time[date - 1]);
      Vec& area = area_[static_cast<std::size_t>(date) % kLanes];
      area = xsimd::fma((now.confirmed - removed) + infected, seconds, area);
      infected = now.confirmed - removed;
      checksum += now.checksum(removed, time);
      confirmed_rise = xsimd::select(now.confirmed > before.confirmed, date_number, confirmed_rise);
      recovered_rise = xsimd::select(now.recovered > before.recovered, date_number, recovered_rise);

      const Mask fell = now.fell_from(before);
      const Vec rise = now.confirmed - before.confirmed;
      const Mask leapt = is_leap(rise, rise_before);
      rise_before = rise;
      if (xsimd::any(fell | leapt)) [[unlikely]] {
        for_each_lane(fell, [&](Found& found) { mark(found.decreases, 1, date); });
        for_each_lane(now.recovered < before.recovered,
                      [&](Found& found) { found.recovered_fall = date; });
        for_each_lane(leapt, [&](Found& found) { insert(found.leaps, 1, date); });
      }
      before = now;
    }
    before_ = before;
    rise_ = rise_before;
    removed_ = removed;
    confirmed_rise_ = confirmed_rise;
    recovered_rise_ = recovered_rise;
    checksum_ = checksum;
    sound_ = sound;
  }

  // Adds the points of the block's rows `from` up to `to`. Its row 0 is date `first`.
  SIRFAST_INLINE void fit(Index first, Index from, Index to, Block& block) {
    for (Index at = to * kLanes; at % kPointsAtOnce != 0; ++at)
      block.counts[kConfirmed][at] = block.removed[at] = 0;
    alignas(64) double xs[kBlockDates * kLanes];
    alignas(64) double ds[kBlockDates * kLanes];
    for (Index at = 0; at < to * kLanes; at += kPointsAtOnce) {
      place_points(block.counts[kConfirmed] + at, block.removed + at, population_, xs + at,
                   ds + at);
    }

    for (Index at = from * kLanes; at < to * kLanes && xsimd::any(seek_onset_); at += kLanes) {
      const Mask past =
          seek_onset_ & is_past_onset<kWithVaccinated>(
                            Compartments::of(population_, load(block.counts[kConfirmed] + at),
                                             load(block.removed + at)),
                            kWithVaccinated ? load(block.counts[kVaccinated] + at) : Vec(0.0),
                            load(xs + at), load(ds + at));
      if (xsimd::none(past)) continue;
      for_each_lane(past, [&](Found& found) { found.onset = first + at / kLanes; });
      seek_onset_ = seek_onset_ & ~past;
    }

    Vec lasting(-1.0);
    Mask unbroken(true);
    for (Index row = to - 1, at = row * kLanes; row >= from && xsimd::any(unbroken);
         --row, at -= kLanes) {
      unbroken = unbroken & is_lastingly_past_onset<kWithVaccinated>(
                                Compartments::of(population_, load(block.counts[kConfirmed] + at),
                                                 load(block.removed + at)),
                                kWithVaccinated ? load(block.counts[kVaccinated] + at) : Vec(0.0),
                                load(xs + at), load(ds + at));
      lasting = xsimd::select(unbroken, Vec(static_cast<double>(first + row)), lasting);
    }
    lasting_onset_ =
        xsimd::select(unbroken & (lasting_onset_ >= Vec(0.0)), lasting_onset_, lasting);

    for (Index at = from * kLanes; at < to * kLanes && !xsimd::all(has_origin_); at += kLanes) {
      x0_ = xsimd::select(has_origin_, x0_, load(xs + at));
      d0_ = xsimd::select(has_origin_, d0_, load(ds + at));
      has_origin_ = has_origin_ | (load(block.removed + at) > Vec(0.0));
    }

    for (Index row = from; row < from + kLanes; ++row) {
      PointSums& kept = sums_[static_cast<std::size_t>(row) % kLanes];
      PointSums sums = kept;
      for (Index at = row * kLanes; at < to * kLanes; at += kLanes * kLanes) {
        sums.add(load(block.removed + at) > Vec(0.0), load(xs + at) - x0_, load(ds + at) - d0_);
      }
      kept = sums;
    }
  }

  Day before_;
  Vec removed_, population_, limit_, first_seconds_, confirmed_rise_, recovered_rise_, x0_, d0_;
  Vec rise_, lasting_onset_;
  Mask has_row_, sound_, seek_onset_, has_origin_;
  Bits checksum_;
  Vec area_[kLanes];
  PointSums sums_[kLanes];
  Found found_[kLanes];
  Lane* lanes_;
  Index region_;
};

template <bool kWithVaccinated, bool kLagged>
void Abreast<kWithVaccinated, kLagged>::finish(const Strip& strip) const {
  const Vec first_confirmed = confirmed_at(strip, 0);
  const Vec confirmed_before = confirmed_at(strip, strip.dates - 2);
  const std::uint64_t sound = sound_.mask();
  for (Index k = 0; k < kLanes; ++k) {
    const auto own = [k](const auto& vector) { return vector.get(static_cast<std::size_t>(k)); };
    const auto total = [&](const auto& partial) {
      double partials[kLanes];
      for (Index i = 0; i < kLanes; ++i) partials[i] = own(partial(i));
      return add_partials(partials);
    };
    const auto total_of = [&](Vec PointSums::* member) {
      return total([&](Index i) -> const Vec& { return sums_[i].*member; });
    };
    Lane& lane = lanes_[k];
    lane.sound = (sound >> k & 1) != 0;
    lane.next = {{strip.time[strip.dates - 1],
                  {own(before_.confirmed), own(before_.deaths), own(before_.recovered),
                   own(before_.vaccinated)}},
                 own(removed_),
                 own(confirmed_before)};
    lane.digest = {
        .first_confirmed = own(first_confirmed),
        .area = total([&](Index i) -> const Vec& { return area_[i]; }),
        .checksum = own(checksum_),
        .decreases = found_[k].decreases,
        .leaps = found_[k].leaps,
        .confirmed_rise = static_cast<Index>(own(confirmed_rise_)),
        .recovered_rise = static_cast<Index>(own(recovered_rise_)),
        .recovered_fall = found_[k].recovered_fall,
        .fitted = {PointSums::finish(own(x0_), own(d0_), total_of), found_[k].onset,
                   static_cast<Index>(own(lasting_onset_))},
    };
  }
}

template <bool kWithVaccinated, bool kLagged>
bool digest_strip_with(const Strip& strip, const StripRules& rules, Lane* lanes,
                       StripSpace& space) {
  using Vector = Abreast<kWithVaccinated, kLagged>;
  static_assert(sizeof(Vector) * (kMaxStripWidth / kLanes) <= sizeof space);
  auto* vectors = reinterpret_cast<Vector*>(space.bytes);
  // The last few vectors overlap those before.
  const Index count = (strip.width + kMinStripWidth - 1) / kMinStripWidth * kBlocksAtOnce;
  const auto region_of = [&](Index i) {
    return i + kBlocksAtOnce < count ? i * kLanes : strip.width - (count - i) * kLanes;
  };
  for (Index i = 0; i < count; ++i) vectors[i].begin(strip, lanes, region_of(i));

  Scout scout(strip, 0);
  for (Index first = 0; first < strip.dates; first += kBlockDates) {
    scout.finish<kWithVaccinated>();
    const Index end = lesser(first + kBlockDates, strip.dates);
    for (Index date = first; date < end; ++date) {
      if (!holds(strip.at[date].times) || !holds(strip.at[date].populations)) return false;
    }
    scout = Scout(strip, end);
    int unsound = 0;
    for (Index i = 0; i < count; i += kBlocksAtOnce) {
      Block blocks[kBlocksAtOnce];
      fetch<kWithVaccinated, kLagged>(strip, first, end, region_of(i), blocks);
      for (Index k = 0; rules.new_fields != 0 && k < kBlocksAtOnce; ++k)
        vectors[i + k].add_up(strip, first, end, rules.new_fields, blocks[k]);
      for (Index k = 0; k < kBlocksAtOnce; ++k)
        unsound += vectors[i + k].take(strip, first, end, rules.first_fitted, blocks[k], scout);
    }
    // Those must be read again as tiles, which soon costs more than this saves.
    if (unsound * 8 > strip.width) return false;
  }
  for (Index i = 0; i < count; ++i) vectors[i].finish(strip);
  return true;
}

inline bool digest_strip(const Strip& strip, const StripRules& rules, Lane* lanes,
                         StripSpace& space) {
  const auto digest =
      rules.has_vaccinated
          ? (rules.lagged ? digest_strip_with<true, true> : digest_strip_with<true, false>)
          : (rules.lagged ? digest_strip_with<false, true> : digest_strip_with<false, false>);
  return digest(strip, rules, lanes, space);
}

}  // namespace sirfast::SIRFAST_TARGET
