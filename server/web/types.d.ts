// What the dashboard uses of proto/leastaction/v1, in its JSON form.

declare namespace Api {
  /** A double that is not finite arrives as "NaN", "Infinity" or "-Infinity". */
  type Double = number | string;
  type Options = Record<string, unknown>;

  interface Dataset {
    id: string;
    files: { name: string }[];
  }
  interface Coordinate {
    name: string;
    unit: string;
    angle: boolean;
    force: string;
    latex: string;
  }
  interface Column {
    number: number;
    header: string;
    role: string;
    coordinate: string;
    detail: string;
  }
  interface Reading {
    files: { name: string; format: string; rowCount: string; columns: Column[] }[];
    coordinates: Coordinate[];
    runCount: number;
    rowCount: string;
    stepSeconds: number;
    notes: string[];
  }
  interface Trace {
    name: string;
    times: number[];
    curves: { positions: Double[]; velocities: Double[]; model: Double[] }[];
    validationStart: number;
  }
  interface Inspection {
    reading: Reading;
    traces: Trace[];
  }
  interface Formula {
    text: string;
    latex: string;
  }
  interface Term {
    shape: Formula;
    coefficient: number;
    standardError?: Double;
    dissipative: boolean;
    fixed: boolean;
  }
  interface Model {
    coordinates: Coordinate[];
    dissipation: string;
    terms: Term[];
    constants: { value: number; standardError: Double }[];
    lagrangianFormula: Formula;
    dissipationFormula: Formula;
    equations: Formula[];
    conserved: { name: string; formula: Formula }[];
    sensors: { header: string; formula: Formula }[];
    definitions: { name: string; formula: Formula }[];
    joints: ArmJoint[];
  }
  interface ArmNumber {
    symbol: string;
    value: number;
    standardError: Double;
    unit: string;
  }
  interface ArmJoint {
    coordinate: string;
    placement: ArmNumber[];
    placed: boolean;
    parameters: ArmNumber[];
  }
  interface TorqueFit {
    relativeError: Double;
    times: number[];
    joints: {
      coordinate: string;
      error: Double;
      relativeError: Double;
      measured: Double[];
      model: Double[];
    }[];
  }
  interface FrontMember {
    size: number;
    error: Double;
    model: Model;
    chosen: boolean;
  }
  interface Validation {
    forecastSeconds: number;
    relativeError: Double;
    horizonSeconds: number;
    horizonIsLowerBound: boolean;
  }
  interface StateRange {
    minPosition: number;
    maxPosition: number;
    minVelocity: number;
    maxVelocity: number;
  }
  interface Mode {
    frequencyHz: number;
    frequencyStandardError: number;
    periodSeconds: number;
    periodStandardError: number;
    dampingRatio: number;
    dampingRatioStandardError: number;
    qualityFactor?: number;
    qualityFactorStandardError?: number;
    equivalentDamping: boolean;
  }
  interface Result {
    verdict: string;
    reason: string;
    model?: Model;
    front: FrontMember[];
    validation?: Validation;
    ranges: StateRange[];
    notes: string[];
    reading?: Reading;
    modes: Mode[];
    rest: { coordinate: string; position: number; standardError: number }[];
    traces: Trace[];
    torques?: TorqueFit;
    search: string;
    elapsedSeconds: number;
  }
  interface Progress {
    stage: string;
    fraction: number;
    best?: Model;
    front: FrontMember[];
  }
  interface Job {
    id: string;
    state: string;
    title: string;
    datasetId: string;
    createTime: string;
    lastSequence: string;
    cancelRequested: boolean;
    readOptions?: Options;
    fitOptions?: Options;
    progress?: Progress;
    result?: Result;
    error?: { message: string };
  }
  interface JobPage {
    jobs: Job[];
    nextPageToken: string;
  }
  interface JobEvent {
    sequence: string;
    state: string;
    message: string;
    progress?: Progress;
    job?: Job;
  }
  interface ModelSource {
    jobId: string;
    frontSize: number;
  }
  interface Forecast {
    times: number[];
    positions: { values: Double[] }[];
    velocities: { values: Double[] }[];
    endedEarly: string;
  }
}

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
    name: string;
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
    torques?: TorqueFit;
    reading: Reading;
    traces: Trace[];
  }
}
