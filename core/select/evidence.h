#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/select/held_out.h"

namespace leastaction {

// A stretch of one run, in seconds from its first row.
struct Stretch {
  std::string run;
  double from = 0, to = 0;
  bool at_start = false, at_end = false;
};

// How the size of the swing goes along the longest run.
enum class Amplitude {
  kOther,
  kSettles,  // A transient, and then a steady swing.
  kSwells,   // It falls and then rises again, or only rises.
};

struct Rival {
  Model model;
  double parting = 0;  // The share by which its accelerations differ, just beside the recording.
};

// All that the judge goes by. The defaults speak for a law.
struct Evidence {
  std::vector<std::string> names;  // Of the coordinates.
  bool refined = true;             // Or judged as a search left it.
  bool stopped = false;

  HeldOutForecasts forecasts;
  bool follows_to_noise = false;  // On each segment.
  bool only_noise = false;        // And on unbroken runs too.
  double envelope_error = 0;      // See EnergyBalance.
  std::vector<Stretch> unfollowed;
  Amplitude amplitude = Amplitude::kOther;

  bool positive_mass = true;
  bool has_forces = true;  // Whether anything in the model accelerates.
  bool has_friction = true;
  bool self_excited = false;
  bool unrecorded_drive = false;
  bool measured_input = false;
  bool steady_input = false;  // See Input::in_step_with.
  bool outlandish = false;    // See IsOutlandish.
  bool stand_in = false;      // See IsStandIn.
  double headroom = 1;        // How many times smaller the loss of the best longer model is.
  std::string undetermined;   // A term of L that the data leaves open, if there is one.
  std::optional<Rival> rival;
  std::optional<Model> unrestricted;  // A better law that the user's restrictions ruled out.
};

// The same for an arm, which is judged on held-out torques.
struct ArmEvidence {
  double torque_error = 0;  // Over the torques' variation.
  bool only_noise = true;
  bool positive_mass = true;
  bool stopped = false;
  std::vector<std::string> unexcited;  // Joints that moved too little, or like others.
  // The standard error of the torques where the joints' states are shuffled, as a share of them.
  double doubt_beside = 0;
};

// What a fit along the whole recording shows by itself: the stretches that it does not follow, and
// the course of the amplitude.
std::vector<Stretch> FindUnfollowed(const Motion& motion, const ShootingFit& fit);
Amplitude DescribeAmplitude(const Motion& motion, int coordinate);

}  // namespace leastaction
