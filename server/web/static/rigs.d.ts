// The API's JSON types for cuts, inputs, runs and scores. They merge with those of ../types.d.ts.

declare namespace Api {
  interface Coordinate {
    header: string;
    symbol: string;
  }
  interface Column {
    channel: string;
  }
  interface Window {
    fromSeconds: number;
    toSeconds: number;
  }
  interface Cut extends Window {
    run: string;
    reason: string;
  }
  interface Reading {
    cuts: Cut[];
  }
  interface Overview {
    name: string;
    times: number[];
    bands: { lows: Double[]; highs: Double[] }[];
  }
  interface Inspection {
    overviews: Overview[];
  }
  interface Input {
    name: string;
    header: string;
    symbol: string;
    unit: string;
    delaySeconds: number;
    held: boolean;
  }
  interface Model {
    forces: string[];
    inputs: Input[];
    forceFormulas: Formula[];
    forceTerms: { coordinate: string; term: Term }[];
  }
  interface Validation {
    errors: Double[];
  }
  interface Run extends Pick<Result, "modes" | "rest"> {
    name: string;
    model: Model;
  }
  interface Decay {
    name: string;
    coordinate: string;
    times: number[];
    measured: Double[];
    model: Double[];
  }
  interface Result {
    runs: Run[];
    overviews: Overview[];
    decays: Decay[];
  }
  interface Shift {
    term: Formula;
    part: string;
    saved: number;
    measured: Double;
    standardError: Double;
    deviations: Double;
    moved: boolean;
  }
  interface Score {
    standing: string;
    reason: string;
    validation?: Validation;
    freeRunErrors: Double[];
    freeRunRelativeError: Double;
    shifts: Shift[];
    reading: Reading;
    traces: Trace[];
  }
}
