// What becomes of a model's forces in a forecast that is given none.

/** Sentences; none for a free model. @param {Api.Model} model */
export function forcingCaveats({ coordinates, inputs, forces }) {
  const names = inputs.map(({ symbol }) => symbol).join(", ");
  const driven = inputs.length > 0 || coordinates.some(({ force }) => force);
  return [
    driven && "The recording was driven, but this forecast has no applied force.",
    inputs.length > 0 && `Inputs that are not given are zero: ${names}.`,
    forces.some((force) => /\bt\b/.test(force)) &&
      "The periodic drive goes on, from the phase that it had at the run's first row.",
  ].flatMap((sentence) => sentence || []);
}
