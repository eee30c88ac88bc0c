#include "core/estimate/lengthen.h"

#include <algorithm>

namespace leastaction {
namespace {

constexpr size_t kGrowth = 3;

// What chance may add to the misfit when start states are given up.
double AllowedMisfit(const Shot& shorter, const Shot& longer) {
  const double freed =
      2.0 * shorter.spreads.size() * (CountChains(shorter.segments) - CountChains(longer.segments));
  return shorter.misfit.total * (1 + (5 * std::sqrt(2 * freed) + 10) / shorter.misfit.samples);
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
    }
    first = s + 1;
    excess = 0;
  }
  return spoilt > 0 && 2 * spoilt <= CountChains(longer.segments) ? mixed : Segments();
}

}  // namespace

void Lengthen(const Motion& motion, Shot& shot, double most_seconds, const Deadline& deadline,
              const std::function<void(Shot&)>& mend) {
  const auto worthwhile = [&] { return shot.misfit.IsNoise() && !shot.misfit.IsRounding(); };
  const auto shoot = [&](const Model& model, Segments segments) {
    return Shoot(motion, model, std::move(segments), deadline,
                 {.tolerance = 1 / shot.misfit.samples});
  };
  size_t most = 1;
  while (1.5 * most * SegmentSeconds(motion) < most_seconds) most *= kGrowth;
  Segments longest = Tied(shot.segments, most);
  if (!worthwhile() || CountChains(longest) == shot.segments.size()) return;
  if (Shot direct = shoot(shot.model, std::move(longest));
      direct.misfit.total <= AllowedMisfit(shot, direct)) {
    shot = std::move(direct);
    return;
  }
  for (size_t links = kGrowth; links <= most && worthwhile(); links *= kGrowth) {
    Segments tied = Tied(shot.segments, links);
    if (CountChains(tied) == CountChains(shot.segments)) break;
    Shot longer = shoot(shot.model, std::move(tied));
    const double allowed = AllowedMisfit(shot, longer);
    if (mend && longer.misfit.total > allowed && longer.misfit.total < 30 * allowed) mend(longer);
    if (Segments mixed = RestoreSpoiltChains(shot, longer); !mixed.empty()) {
      longer = shoot(longer.misfit.valid() ? longer.model : shot.model, std::move(mixed));
      most = 0;
    }
    if (!(longer.misfit.total <= allowed)) break;
    shot = std::move(longer);
  }
}

}  // namespace leastaction
