// Every threshold on which a law or a verdict turns. Any folder of core may include this file. The
// numbers that only steer an algorithm, such as its tolerances, stand beside that algorithm.
//
// The values were set on generated rigs and on public recordings; docs/benchmarks.md has the
// figures on other rigs. "The motion" is Motion::SizeOf.
#pragma once

namespace leastaction::policy {

// ---- Channels

// The share of a channel's changes that earlier ones foretell. Above the first it holds motion;
// under the second, beside one that does, it is noise. Real motions give over 0.9, and idle
// channels under 0.1.
inline constexpr double kCoherent = 0.6;
inline constexpr double kIncoherent = 0.25;
// A channel is idle if it spans no more than so many steps of its sensor, or this share of a like
// one.
inline constexpr double kIdleSteps = 4;
inline constexpr double kIdleShare = 0.02;
// A voltage or a current that does not swing, and stays within this share of its level, is a
// supply.
inline constexpr double kSupplyShare = 0.05;
// Beside so many swings, a nameless channel that only drifts is more likely a temperature than a
// wheel.
inline constexpr double kManySwings = 8;
// What one channel adds to another, as a share of the motion. Under the first it may be no
// coordinate, which the fit decides; under the second it is none, unless it is the third times its
// noise.
inline constexpr double kWeakMotion = 0.35;
inline constexpr double kSideMotion = 0.15;
inline constexpr double kCleanMotion = 10;
// A marker on a rigid arm may scatter by this share of the arm.
inline constexpr double kMarkerScatter = 0.1;
// A slant is fitted to arcs of more than this many radians to each side, and kept if it leaves the
// second share of the scatter. A camera at 60° gives the third as flattening.
inline constexpr double kArcForSlant = 0.7;
inline constexpr double kSlantGain = 0.7;
inline constexpr double kMostSlant = 0.34;
// A point on a ring is in orbit if its areal velocity varies by less than this share of what its
// angular velocity does. On an arm about the origin the two vary alike.
inline constexpr double kOrbitSteadiness = 0.3;
// A lone point moves in a plane if its z spans less than this share of its x. That changes its
// distances by under a millionth, and whatever disturbs it rules so small a motion.
inline constexpr double kFlatShare = 1e-3;
// A sensor is at the end of its range where it stays within the first share of its span, and then
// at once falls by the second. A round peak falls by less than half of that.
inline constexpr double kClippedBand = 0.004;
inline constexpr double kClippedFall = 0.025;
// An accelerometer swings if its strongest axis has this correlation with the square of another.
inline constexpr double kCentripetal = 0.6;
// A would-be input only follows the motion if the state leaves less than this share of it.
inline constexpr double kFollows = 0.15;
// A column follows its input with one time constant unless a series of them leaves under this share
// of what one does. Four real motors give 0.64 to 0.95, and most damped springs under 0.45.
inline constexpr double kLagsLeave = 0.6;

// ---- The sketch, which proposes cuts, zeros and drives

// It is trusted where it leaves less than this share of the accelerations.
inline constexpr double kSketchFits = 0.3;
// A column must lower χ² by this: four standard deviations.
inline constexpr double kSketchChiSquared = 16;
// A hand pushes by more than this share of the swing's own acceleration.
inline constexpr double kDisturbance = 0.4;
// A knock lasts at most so many periods, and comes at most once in the second number of them.
inline constexpr double kLongestKnock = 3;
inline constexpr double kPeriodsPerKnock = 15;
// At least this share of a run must be left after the cuts.
inline constexpr double kLeastFreeShare = 0.3;
// Shares of the accelerations by which runs differ. From the first they are also fitted apart, and
// from the second that comes first.
inline constexpr double kSlightDifference = 0.006;
inline constexpr double kPlainDifference = 0.05;
// In fewer swings than this, a run's own zero and stiffness could stand in for any law.
inline constexpr double kFewestSwingsAlone = 3;
// A drift is taken out if it comes to this share of the swing.
inline constexpr double kLeastDrift = 0.03;
// A drive gives at least the first share of the accelerations, leaves at most the second of the
// loss, and changes by at most the third along a run, while the free motion falls by e to the power
// of the fourth.
inline constexpr double kLeastDrive = 0.02;
inline constexpr double kDriveLeaves = 0.5;
inline constexpr double kDriveWander = 0.06;
inline constexpr double kLeastDrivenDecay = 1;
// An input may act, or has a delay, if that leaves at most this share of the loss.
inline constexpr double kInputLeaves = 0.8;

// ---- Noise

// Standard deviations. A one-sided false alarm comes once in 740 tests.
inline constexpr double kBeyondChance = 3;
// Residuals beyond this many standard deviations lose weight. Normal noise has 0.3 % of them.
inline constexpr double kOutlier = 3;
// A residual is white if neighbours share less than this part of it, beyond chance. Rounding to a
// sensor's steps alone can make them share a tenth.
inline constexpr double kWhiteShare = 0.15;
// Above this correlation of neighbours, most of a residual is the model's or the rig's error.
inline constexpr double kSystematicCorrelation = 0.5;
// A segment with such an error weighs as if it were no less than this share of the usual, so that a
// dead tail cannot rule the fit.
inline constexpr double kLeastScatter = 0.1;
// The power of the smoother's cutoff with which accelerations grow: 2.5 for white noise, 1.5 for an
// encoder's steps, and 0 for motion. Above the first they are mostly noise; below the second,
// motion.
inline constexpr double kNoisyGrowth = 0.6;
inline constexpr double kLevelGrowth = 0.2;
// What is smoothed away for that reason may be at most this share of a column's deviation.
inline constexpr double kMostColouredNoise = 0.25;
// Errors under this share of the motion may be the integrator's or the file's rounding.
inline constexpr double kResolution = 5e-6;
// A fit is void if more than this share of it cannot be integrated, or tied.
inline constexpr double kMostLost = 0.2;
// The share by which friction of a simple form misses a real rig's, from one amplitude to another.
inline constexpr double kFrictionFormError = 0.02;
// Chains are at most this many periods long. Longer ones gain little, and break more often.
inline constexpr int kChainPeriods = 27;
// Tying may raise the misfit by this many standard deviations. That breaks one sound chain in 40,
// which costs only precision; faint disturbances would make a chain's error bars too small.
inline constexpr double kChainDeviations = 2;

// Under an input, chains are used while their misfit is at most this many times that of their
// parts: a fit of short stretches forecasts a free run less well.
inline constexpr double kDrivenRise = 25;
// In a run of at most kShortPeriods they are used up to kShortRise: no rig wanders in so few, and
// one period says little of a frequency.
inline constexpr double kShortRise = 2;
inline constexpr size_t kShortPeriods = 8;
// Chains whose misfit is up to this many times that of their parts may only lack a term.
inline constexpr double kMendableRise = 30;
// Motion has died away once it stays under this share of its range, or near the noise.
inline constexpr double kDeadShare = 0.04;

// ---- What a term costs a reader, in units of about one term of L

inline constexpr double kTermPrice = 0.9;
inline constexpr double kSymbolPrice = 0.08;    // For each symbol in it.
inline constexpr double kConstantPrice = 0.75;  // For a fitted number inside a term.
// Every sensor has a zero of its own, so an origin costs less, as a number or as a linear term
// beside a square.
inline constexpr double kOriginPrice = 0.4;
// For a magnetic term, and for a constant mass that couples two coordinates. Motions that other
// terms explain as well seldom have them.
inline constexpr double kRareTermPrice = 0.3;
// Every rig has friction, so it takes less evidence. Viscous friction comes first.
inline constexpr double kViscousPrice = 0.28;
inline constexpr double kOtherFrictionPrice = 0.42;
// Friction on a sum of velocities, or that depends on the position, is rare.
inline constexpr double kRareFrictionPrice = 0.7;
inline constexpr double kSelfExcitationPrice = 1.2;
// What was recorded as a drive most likely acts.
inline constexpr double kInputPrice = 0.5;
// With one coordinate, a mass that varies is the same as a bent sensor, and far less likely.
inline constexpr double kVaryingMassPrice = 0.8;
// A slightly bent sensor is a little likelier than one more term of the law.
inline constexpr double kSensorPrice = 0.8;
// A sine beside its cosine is no new idea, only an offset of the angle.
inline constexpr double kOffsetDiscount = 0.55;
// For a column that is read as an angle although nothing says that it is one; twice for degrees.
inline constexpr double kGuessedAnglePrice = 0.4;
// For a coordinate that stands outside a sine, and also inside one or is an angle that swings
// widely.
inline constexpr double kAngleAsLengthPrice = 0.3;
// And this beside it, where that is the only coordinate.
inline constexpr double kLoneMixturePrice = 0.7;
// For a model with a root, a pole, a high power, an exponential or a logarithm: a polynomial of
// degree four that fits as well wins.
inline constexpr double kExoticPrice = 1;

// ---- What a unit of price must buy

// In the weak form, this fall in the logarithm of the loss. The models that are best at the other
// two rates are refined too.
inline constexpr double kUsualRate = 0.35;
inline constexpr double kCautiousRate = 1.5;
inline constexpr double kBoldRate = 0.1;
// On the raw samples, this fall in χ²: six standard deviations for a term of L, which is the best
// of hundreds, and 3.3 for viscous friction. Their false-alarm rates are 2e-9 and 1e-3 a term.
inline constexpr double kChiSquaredPerTerm = 36;
// And this fall in the logarithm of the error that is not noise. No model fits a real rig exactly,
// and ever more terms would each be significant.
inline constexpr double kLogGainPerTerm = 0.6;
// An error of this share of the motion in one period calls for a term, whatever else is wrong.
inline constexpr double kMaterialError = 0.015;
// No rig is steadier than it is measured. An error within this many times the noise
// calls for no term, as long as it is under the second share of the motion in one period.
inline constexpr double kModelErrorMargin = 3;
inline constexpr double kImmaterialError = 0.004;
// Each derivative that a sensor takes makes a third harmonic this many times larger, and so what is
// immaterial too.
inline constexpr double kHarmonicGain = 3;
// To first order, a revision is trusted only while it changes no mass by more than this factor.
inline constexpr double kTrustedMassChange = 2;
// A sensor may bend by this share of the motion. More would pass for a nonlinear law.
inline constexpr double kMostSensorBend = 0.04;
// Each power of the time may move its zero by this share, beyond what the reading took out.
inline constexpr double kMostSensorDrift = 1;
// A sensor of an angle that is made of columns may be off in its scale by this share.
inline constexpr double kMostSensorScale = 0.6;
// A bend under this share is left out of the model, so that the coordinate stays the column.
inline constexpr double kLeastSensorBend = 0.002;
// So is a zero under this share of the noise on one sample.
inline constexpr double kLeastZero = 0.05;
// A fitted constant is tried as a multiple of a half if it is this near to one.
inline constexpr double kNearRound = 0.03;

// A second input in newtons is given the gain one if its own is this near to it.
inline constexpr double kNearUnitGain = 0.1;
// A term that was not chosen widens the error bars if it is this many standard deviations from
// zero.
inline constexpr double kNuisanceDeviations = 2.5;

// ---- When a search is done

// Below this the weak form's own quadrature decides the loss.
inline constexpr double kLossFloor = 1e-10;
// A loss within this factor of what noise alone leaves is down to the noise.
inline constexpr double kDownToNoise = 3;
// A law shows as a cliff: the loss falls all at once at its last term, where a series wins a little
// with each. By the first factor the cliff is clear; by the second it vouches for a model that
// looks like a series; by the third the law is exact.
inline constexpr double kClearCliff = 30;
inline constexpr double kSteepCliff = 300;
inline constexpr double kExactCliff = 3e4;
// Above this loss a model is far from any law, and below the second it is near one.
inline constexpr double kFarLoss = 0.01;
inline constexpr double kNearLoss = 1e-3;
// Evolution is tried only where the dictionary's longest model leaves less than this loss. Noise
// and missing coordinates leave more, and no function mends them.
inline constexpr double kHopefulLoss = 0.05;

// And only where the model looks like a series, or a longer one has a loss this many times smaller.
inline constexpr double kSomeHeadroom = 3;

// ---- The verdict

// Samples hold motion if their variance is this many times that of their noise.
inline constexpr double kLeastMotion = 2.5;
// A motor's speed is level where it changes by less than this share of its steepest change.
inline constexpr double kLevelBlock = 0.4;
// Going straight on counts as no better than this share of standing still, in mean square.
inline constexpr double kCoastingShare = 1e-3;
// A forecast holds while it is within this share of the motion, beside the noise.
inline constexpr double kHorizonShare = 0.2;
// Held-out forecasts, beyond noise, over naive extrapolation. Up to the first they vouch for a law.
// From the second on there is none, or from the third if each segment is followed down to its
// noise.
inline constexpr double kLawfulForecast = 0.15;
inline constexpr double kLawlessForecast = 0.3;
inline constexpr double kLawlessNoisyForecast = 0.45;
// A measured input foretells much of a motion under any law, so there they must be better. Real
// driven rigs reach 0.003 to 0.04.
inline constexpr double kLawfulForcedForecast = 0.08;
// If a longer model has a loss this many times smaller, the forecasts must be as good as the
// second.
inline constexpr double kHeadroom = 10;
inline constexpr double kNegligibleForecast = 0.005;
// Feeding energy in is a strong claim, which a drive can mimic, and so is a drive, which a hidden
// body can. Each needs forecasts and an envelope that are this many times better than other laws
// do.
inline constexpr double kSelfExcitedCaution = 3;
// The RMS by which the amplitudes stray from the model's envelope, over the motion. Up to the first
// that is a real rig's friction, and from the second on something else feeds or drains it.
inline constexpr double kLawfulEnvelope = 0.06;
inline constexpr double kLawlessEnvelope = 0.15;
// The model does not follow a segment whose error is above this share of the motion, and this many
// times the usual.
inline constexpr double kUnfollowedError = 0.15;
inline constexpr double kUnfollowedFactor = 5;
// A rival is of about one size with the chosen model, and fits alike, if it costs at most this much
// more in price, and the second in misfit.
inline constexpr double kRivalPrice = 1.25;
inline constexpr double kRivalMargin = 0.5;
// The two part if their accelerations differ by this share, on states that lie up to the second
// share of the way from one recorded state to another.
inline constexpr double kRivalParting = 0.03;
inline constexpr double kBesideShare = 0.3;
// A term of L is undetermined if its standard error is this share of it; a note tells from the
// second.
inline constexpr double kUndetermined = 0.5;
inline constexpr double kLooselyDetermined = 0.2;
// A nonlinear term within so many of its final standard errors of zero goes, if the rest is a law.
// Terms are chosen on the noise alone, while those errors know of a rig's wander too.
inline constexpr double kWeakTermDeviations = 6;
// A term of R that takes less than this share of the energy mends the integrator, not the law.
inline constexpr double kFaintFriction = 1e-3;
// Runs are fitted apart if that leaves at most this share of the forecasts' error.
inline constexpr double kApartLeaves = 0.6;
// A saved coefficient has moved beyond so many standard deviations. Among ten, that is a false
// alarm once in 200.
inline constexpr double kMovedDeviations = 3.5;
// A conserved quantity that varies by less than this share of its parts has one value throughout.
inline constexpr double kNarrowShare = 0.05;
// Up to this many radians, a sine and its angle differ by less than 1.5 %.
inline constexpr double kSmallSwing = 0.3;
// Amplitudes that differ by less than this share are steady.
inline constexpr double kSteadyAmplitude = 0.1;

// ---- Arms

// The fall in χ² that one more number must buy: an angle that is no quarter turn, a length, an
// inertial parameter, and a term of a drive. Dearer inertial parameters forecast real arms worse.
inline constexpr double kArmAnglePrice = 16;
inline constexpr double kArmLengthPrice = 4;
inline constexpr double kArmBodyPrice = 1;
inline constexpr double kArmDrivePrice = 9;
// And a base on a wall, which would otherwise stand in for a counterweight.
inline constexpr double kArmWallPrice = 16;
// Chains within this χ² of the best are rivals.
inline constexpr double kArmRivalMargin = 9;
// A joint's held-out torque error is noise up to the first times the noise in its band, or the
// second share of its torque.
inline constexpr double kTorqueNoiseMargin = 1.5;
inline constexpr double kNegligibleTorque = 0.01;
// From this share of the torques' variation on, there is no law. Real arms leave 0.06 to 0.2.
inline constexpr double kLawlessTorque = 0.4;
// A joint is too little excited if its inertia is known to no better than the first share, or its
// rate has the second correlation with another's.
inline constexpr double kDoubtfulInertia = 1.0 / 3;
inline constexpr double kAlikeJoints = 0.98;
// A saved parameter has moved beyond so many standard deviations. Among 70, that is a false alarm
// once in 2000.
inline constexpr double kMovedArmDeviations = 4.5;

}  // namespace leastaction::policy
