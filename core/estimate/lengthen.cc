#include "core/estimate/lengthen.h"

#include <algorithm>

namespace leastaction {
namespace {

constexpr size_t kGrowth = 3;

// What chance may add to the misfit when start states are given up.
double AllowedMisfit(const Misfit& parts, size_t chains, const Shot& longer, double deviations) {
  const double freed =
      2.0 * longer.spreads.size() * (chains - std::min(chains, CountChains(longer.segments)));
  return parts.total * (1 + deviations * (std::sqrt(2 * freed) + 2) / parts.samples);
}

size_t MostLinks(const Motion& motion, double seconds) {
  size_t links = 1;
  while (1.5 * links * SegmentSeconds(motion) < seconds) links *= kGrowth;
  return links;
}

bool IsWorthLengthening(const Misfit& misfit) { return misfit.IsNoise() && !misfit.IsRounding(); }

// A segment that passes near an unstable point can end on the wrong side of it, and then its ties
// will not close. They are cut, so that the other chains can keep their length.
Shot ShootTied(const Motion& motion, const Model& model, Segments tied, const Misfit& parts,
               const Deadline& deadline) {
  const ShootingOptions options{.tolerance = 1 / parts.samples};
  Shot shot = Shoot(motion, model, tied, deadline, options);
  if (shot.misfit.valid()) return shot;
  size_t cuts = 0;
  for (size_t s = 0; s < tied.size(); ++s) {
    if (SegmentLoss(shot, s, shot.spreads) < 3.0 * shot.FittedRows(s)) continue;
    tied[s].tied = tied[s - (s > 0)].tied = false;
    ++cuts;
  }
  if (cuts == 0 || 6 * cuts > tied.size()) return shot;
  return Shoot(motion, model, std::move(tied), deadline, options);
}

// Chains that follow the data much worse than their parts did are given back as parts. Empty if
// that is none of them, or most.
Segments RestoreSpoiltChains(const Shot& shorter, const Shot& longer) {
  Segments mixed = longer.segments;
  size_t spoilt = 0, first = 0;
  double excess = 0;
  for (size_t s = 0; s < mixed.size(); ++s) {
    excess += SegmentLoss(longer, s, shorter.spreads) - SegmentLoss(shorter, s, shorter.spreads);
    if (longer.segments[s].tied) {
      if (!shorter.segments[s].tied) excess -= 5.0 * shorter.spreads.size();
      continue;
    }
    if (!(excess < 12)) {
      ++spoilt;
      std::copy(&shorter.segments[first], &shorter.segments[s] + 1, &mixed[first]);
      mixed[s].tied = false;
    }
    first = s + 1;
    excess = 0;
  }
  return spoilt > 0 && 2 * spoilt <= CountChains(longer.segments) ? mixed : Segments();
}

}  // namespace

std::optional<Shot> ShootLongest(const Motion& motion, const Model& model, const Segments& segments,
                                 const ChainOptions& options, const Misfit& parts, size_t chains,
                                 const Deadline& deadline) {
  Segments tied = Tied(segments, MostLinks(motion, options.most_seconds));
  if (!IsWorthLengthening(parts) || CountChains(tied) == tied.size()) return std::nullopt;
  Shot shot = ShootTied(motion, model, std::move(tied), parts, deadline);
  if (!(shot.misfit.total <= AllowedMisfit(parts, chains, shot, options.deviations)))
    return std::nullopt;
  return shot;
}

void Lengthen(const Motion& motion, Shot& shot, const ChainOptions& options,
              const Deadline& deadline, const std::function<void(Shot&)>& mend) {
  if (auto longest = ShootLongest(motion, shot.model, shot.segments, options, shot.misfit,
                                  shot.segments.size(), deadline)) {
    shot = std::move(*longest);
    return;
  }
  for (size_t links = kGrowth, most = MostLinks(motion, options.most_seconds);
       links <= most && IsWorthLengthening(shot.misfit); links *= kGrowth) {
    Segments tied = Tied(shot.segments, links);
    if (CountChains(tied) == CountChains(shot.segments)) break;
    Shot longer = ShootTied(motion, shot.model, std::move(tied), shot.misfit, deadline);
    const double allowed =
        AllowedMisfit(shot.misfit, CountChains(shot.segments), longer, options.deviations);
    if (mend && longer.misfit.total > allowed && longer.misfit.total < 30 * allowed) mend(longer);
    if (Segments mixed = RestoreSpoiltChains(shot, longer); !mixed.empty()) {
      longer = ShootTied(motion, longer.misfit.valid() ? longer.model : shot.model,
                         std::move(mixed), shot.misfit, deadline);
      most = 0;
    }
    if (!(longer.misfit.total <= allowed)) break;
    shot = std::move(longer);
  }
}

}  // namespace leastaction
