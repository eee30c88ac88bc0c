#include "core/select/judge.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/policy.h"
#include "core/search/price.h"

namespace leastaction {
namespace {

std::string Percent(double share) {
  if (share < 1e-5) return "under 0.001 %";
  return share < 0.1 ? fmt::format("{:.2g} %", 100 * share)
                     : fmt::format("{:.0f} %", std::min(100 * share, 9999.0));
}

double ForecastError(const Evidence& evidence) {
  return evidence.forecasts.validation.against_extrapolation;
}

std::string ForecastFigure(const Evidence& evidence) {
  return fmt::format("Held-out forecasts miss by {} of what naive extrapolation does",
                     Percent(ForecastError(evidence)));
}

std::string EnvelopeFigure(const Evidence& evidence) {
  return fmt::format(
      "Over the whole recording the amplitude strays from the model's by {} of the motion",
      Percent(evidence.envelope_error));
}

std::string StretchFigure(const Evidence& evidence) {
  const Stretch& first = evidence.unfollowed[0];
  const size_t more = evidence.unfollowed.size() - 1;
  return fmt::format("The model does not follow the motion from {:.4g} to {:.4g} s{}", first.from,
                     first.to, more > 0 ? fmt::format(", nor in {} more stretch(es)", more) : "");
}

std::string LikelyCause(const Evidence& evidence) {
  if (evidence.names.size() > 1 &&
      evidence.forecasts.in_best_coordinate < policy::kLawfulForecast &&
      ForecastError(evidence) > policy::kLawlessForecast) {
    return fmt::format(
        "The trouble is in {}, which may be no coordinate of this rig; name the others with "
        "--coordinates.",
        evidence.names[evidence.forecasts.worst_coordinate]);
  }
  if (evidence.amplitude == Amplitude::kSettles) {
    return "The swing settles to a steady size, as under a drive; if that was recorded, name it "
           "with "
           "--input or --force.";
  }
  if (!evidence.unfollowed.empty() &&
      (evidence.unfollowed[0].at_start || evidence.unfollowed[0].at_end))
    return "A hand may have started or stopped it; give the free motion as --window FROM:TO.";
  if (evidence.amplitude == Amplitude::kSwells) {
    return "The swing grows at times, so energy comes from outside: from a coupled body, which "
           "belongs in "
           "--coordinates, or from a force, which belongs in --input or --force.";
  }
  if (!evidence.unfollowed.empty())
    return "It may have been knocked; give the free motion as --window FROM:TO.";
  return "The motion may be random, or depend on a coordinate or a force that is not among "
         "--coordinates "
         "and --input or --force.";
}

// Why the model is of no use, or nothing.
std::string Refutation(const Evidence& evidence) {
  const Validation& validation = evidence.forecasts.validation;
  if (validation.errors.empty())
    return "No held-out forecast could be made, so nothing vouches for the model.";
  if (!validation.moves) {
    return "The samples are noise, and hold no motion to forecast. Check that --coordinates names "
           "the "
           "moving column, and that there are ten samples a period.";
  }
  const auto with_cause = [&](const std::string& figure) {
    return figure + ". " + LikelyCause(evidence);
  };
  if (!(ForecastError(evidence) <
        (evidence.follows_to_noise ? policy::kLawlessNoisyForecast : policy::kLawlessForecast)))
    return with_cause(ForecastFigure(evidence));
  const bool driven = evidence.amplitude == Amplitude::kSettles;
  if (evidence.envelope_error > (driven ? policy::kLawfulEnvelope : policy::kLawlessEnvelope))
    return with_cause(EnvelopeFigure(evidence));
  if (driven && !evidence.unfollowed.empty()) return with_cause(StretchFigure(evidence));
  if (evidence.unrecorded_drive && !evidence.has_friction)
    return "The motion has a second frequency, but no transient that dies away. It is more likely "
           "that of a coupled body, which belongs in --coordinates, than a drive's.";
  if (!evidence.positive_mass)
    return with_cause("The model that fits has a mass that is not positive");
  if (!evidence.has_forces && !evidence.only_noise)
    return with_cause("No force was found, and yet the motion is not uniform");
  return "";
}

double Caution(const Evidence& evidence) {
  return evidence.self_excited || evidence.unrecorded_drive ? policy::kSelfExcitedCaution : 1;
}

bool IsDisturbed(const Evidence& evidence) {
  return !evidence.unfollowed.empty() ||
         evidence.envelope_error * Caution(evidence) > policy::kLawfulEnvelope;
}

double LawfulForecast(const Evidence& evidence) {
  if (evidence.headroom > policy::kHeadroom || (evidence.outlandish && !evidence.follows_to_noise))
    return policy::kNegligibleForecast;
  if (evidence.measured_input) return policy::kLawfulForcedForecast / Caution(evidence);
  // A swing that never dies away may be kept up, as by a controller.
  const bool endless = !evidence.has_friction && !evidence.follows_to_noise;
  return policy::kLawfulForecast / (endless ? policy::kSelfExcitedCaution : Caution(evidence));
}

bool LeavesAPattern(const Evidence& evidence) {
  return !evidence.only_noise &&
         (!evidence.refined || ForecastError(evidence) > LawfulForecast(evidence));
}

// Why a model that is of use is no law, or nothing.
std::string Reservation(const Evidence& evidence) {
  const auto but = [&](const std::string& text) {
    return ForecastFigure(evidence) + ", but " + text;
  };
  if (evidence.stopped) return but("the fit was stopped before it was refined.");
  if (evidence.steady_input)
    return but(
        "the input is a steady sine, which cannot tell the rig's own frequency from the drive's. "
        "Record the start, or a sweep.");
  if (evidence.stand_in)
    return but("with a series of terms that stands in for the law over the recorded range only.");
  if (IsDisturbed(evidence)) {
    return (evidence.unfollowed.empty() ? EnvelopeFigure(evidence) : StretchFigure(evidence)) +
           ". " + LikelyCause(evidence);
  }
  if (LeavesAPattern(evidence))
    return ForecastFigure(evidence) +
           ", and the errors have a pattern that the model does not explain.";
  const auto text = [](const Model& model) {
    return model.Text(TermKind::kLagrangian, {.digits = 3});
  };
  if (evidence.unrestricted) {
    return fmt::format(
        "The model forecasts the recorded range, but only stands in for a law such as {}, which an "
        "unrestricted fit finds.",
        text(*evidence.unrestricted));
  }
  if (evidence.rival) {
    return fmt::format(
        "The recording does not pick the law: {} fits as well, and its accelerations differ by {} "
        "just beside the recorded states. Record runs from other starts.",
        text(evidence.rival->model), Percent(evidence.rival->parting));
  }
  if (!evidence.undetermined.empty())
    return but(fmt::format("the data does not determine the term {}.", evidence.undetermined));
  return "";
}

}  // namespace

Judgement Judge(const Evidence& evidence) {
  if (std::string reason = Refutation(evidence); !reason.empty())
    return {Verdict::kNoLaw, std::move(reason)};
  if (std::string reason = Reservation(evidence); !reason.empty())
    return {Verdict::kApproximate, std::move(reason)};
  if (evidence.only_noise)
    return {Verdict::kLawFound,
            "Nothing but noise is left along the whole recording, and more terms add nothing."};
  return {Verdict::kLawFound,
          ForecastFigure(evidence) + ", the energy balances, and more terms add little."};
}

Judgement JudgeArm(const ArmEvidence& evidence) {
  const std::string figure =
      fmt::format("Held-out torques miss by {} of their variation", Percent(evidence.torque_error));
  if (!(evidence.torque_error < policy::kLawlessTorque) || !evidence.positive_mass) {
    return {Verdict::kNoLaw,
            figure + (evidence.positive_mass ? "" : ", with a mass that is not positive") +
                ". Check that the joints are revolute and listed from the base, that each has "
                "its own torque, and that the arm moved and touched nothing."};
  }
  const auto but = [&](const std::string& text) {
    return Judgement{Verdict::kApproximate, figure + ", but " + text};
  };
  if (evidence.stopped) return but("the search for the chain was cut short.");
  if (!evidence.only_noise)
    return but("the errors have a pattern, as from gears, cables or friction of another form.");
  if (!evidence.unexcited.empty())
    return but(fmt::format("{} moved too little, or too like another joint.",
                           fmt::join(evidence.unexcited, ", ")));
  if (evidence.doubt_beside > policy::kRivalParting) {
    return but(
        fmt::format("for other motions in the same ranges they are open by {}. Record a "
                    "longer or more varied motion.",
                    Percent(evidence.doubt_beside)));
  }
  return {Verdict::kLawFound, figure + ", which is their noise."};
}

Judgement JudgeNothing() {
  return {Verdict::kNoLaw, "The search reached no model with a positive mass."};
}

// What a function could mend, longer models from the dictionary mend in part. But a plain law that
// only an odd one rivals has met a sensor's fault.
bool MayLackAFunction(const Evidence& evidence) {
  if (evidence.rival && !evidence.outlandish && IsOutlandish(evidence.rival->model)) return false;
  return evidence.forecasts.validation.moves &&
         (evidence.amplitude != Amplitude::kSettles || !IsDisturbed(evidence)) &&
         Judge(evidence).verdict != Verdict::kLawFound &&
         (evidence.stand_in || evidence.headroom > policy::kSomeHeadroom);
}

}  // namespace leastaction
