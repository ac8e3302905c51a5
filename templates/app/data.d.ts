// What `modelspec/export/page` writes into a page. Only the script of the same version reads it.

/** One string for each of the page's languages, in their order. */
type Words = string[];
/** A number, or "nan", "inf" or "-inf". */
type Figure = number | string;
/** The position of a node in its graph. */
type NodeIndex = number;

/** An array with all the Program's axes, in row-major order. A length of 1 broadcasts. */
interface Grid {
  shape: number[];
  data: Float64Array;
}

/** A grid whose numbers are one of the page's `arrays`. */
interface StoredGrid {
  shape: number[];
  array: number;
}

interface Axis {
  name: string;
  position: number;
  /** Empty for cycles, slots and steps, whose number is known only when the model runs. */
  labels: string[];
  title: Words;
  shown: Words[];
}

/** A record of `program/ops.py`, under the name of its class. */
interface Operation {
  operation: string;
  // biome-ignore lint/suspicious/noExplicitAny: each operation has its own fields
  [field: string]: any;
}

interface Feedback {
  instructions: { op: Operation; operands: number[] }[];
  results: [number, number][];
}

/** A primitive and its operands. A plain number counts through the arguments, then the results. */
type Instruction = [string, ...(number | { number: Figure })[]];

/** One use of an operation. Uses with the same `id` have the same value. */
interface GraphNode {
  id: number;
  op: number;
  inputs: NodeIndex[];
  axes: number[];
  fault?: number;
}

interface Fault {
  code: string;
  /** Its slots are `{value}`, the first input, and `{sum}`, that of all the inputs. */
  message: Words;
  line: string;
}

interface Requirement {
  value: NodeIndex;
  shares: NodeIndex[];
  allowed: "none" | "undefined" | "undefined or absent" | "inherited";
}

interface Graph {
  rank: number;
  axes: Axis[];
  texts: string[];
  operations: Operation[];
  definitions: Record<string, Instruction[]>;
  faults: Fault[];
  nodes: GraphNode[];
  requirements: Requirement[];
  /** The codes of the faults that a requirement may let pass. */
  codes: { division: string; absent: string; distribution: string };
  mostCells: number;
}

/** How the tornado varies a parameter. */
interface Variation {
  /** The axes along which its elements are varied one by one. */
  apart: number[];
  /** The axes along which each element bears only on the results at its own label. */
  parallel: number[];
  shares: number | null;
  interval: [StoredGrid, StoredGrid] | null;
  isCorrelated: boolean;
  /** 1 at the elements that a calibration gives or rests on. */
  offFit: StoredGrid | null;
}

interface Distribution {
  /** The values that shape it. Its draws hold only while these are as the authors left them. */
  nodes: NodeIndex[];
  /** The other drawn parameters that those values read. */
  behind: string[];
  /** The axes along which elements are drawn together. */
  joint: number[];
  draws: StoredGrid | null;
}

interface Input {
  name: string;
  title: Words;
  about: Words;
  unit: Words;
  group: Words;
  standing: Words;
  sources: string[];
  isUser: boolean;
  form: "number" | "switch" | "text" | "formula";
  /** Null if it has no one value to change. */
  node: NodeIndex | null;
  /** Given if it cannot be changed, or if it has times in it and its own unit is not known. */
  formula: string;
  /** What a field of 1 stands for: 0.01 for a percentage, or the years in a week. */
  scale: number;
  /** Whether its slider keeps to whole numbers, as for a time or a count. */
  isWhole: boolean;
  bounds: [Figure, Figure];
  range: [NodeIndex, NodeIndex] | null;
  options: { code: number; title: Words }[];
  variation: Variation | null;
  distribution: Distribution | null;
  /** Whether its formula reads a parameter that is drawn. */
  followsDraws: boolean;
}

interface Result {
  name: string;
  /** Its name, with a final `_` if it is the decision's and the spec has that name too. */
  id: string;
  role: "indicator" | "outcome" | "decision" | "budget";
  title: Words;
  about: Words;
  unit: Words;
  group: Words;
  /** Such as "per person", if that is certain. */
  counted: Words;
  node: NodeIndex;
  isText: boolean;
  isPercentage: boolean;
  isHeadline: boolean;
  /** For an `icer_of`: its extra cost, its gain, and the cost times any factor of the ratio. */
  ratio: [NodeIndex, NodeIndex, NodeIndex] | null;
  /** Whether it reads a ratio in each draw, so that its mean would mislead. */
  readsRatio: boolean;
}

interface Decision {
  nodes: Record<string, NodeIndex>;
  currency: string;
  counted: Words;
  effect: Record<"total" | "gains" | "gained" | "lost", Words>;
  /** Such as what a QALY is. */
  meaning: Words;
  /** Such as "averts {amount} DALYs". */
  change: Record<"gain" | "loss", Words>;
}

interface Budget {
  title: Words;
  currency: string;
  /** Without adoption, with it, and the impact. */
  years: NodeIndex[];
  totals: NodeIndex[];
  /** How many more people start each strategy with adoption. */
  switched: NodeIndex;
}

/** One path through a strategy, into one model or several that follow one another. */
interface Trace {
  name: Words;
  strategy: number;
  share: NodeIndex;
  models: {
    count: NodeIndex;
    length: NodeIndex;
    origin: NodeIndex | null;
    states: TracedState[];
  }[];
}

interface TracedState {
  name: string;
  title: Words;
  start: NodeIndex;
  after: NodeIndex;
  arrivals: NodeIndex;
}

/** A model under one of its scenarios, or under none. */
interface Variant {
  scenario: string;
  title: Words;
  about: Words;
  /** The parameters that the scenario changes. */
  changes: string[];
  graph: Graph;
  inputs: Input[];
  results: Result[];
  decision: Decision | null;
  budgets: Budget[];
  traces: Trace[];
  hasPeople: boolean;
  warnings: Words[];
  /** A repair is a rule on crossing curves, which may also act in some draws alone. */
  notices: { condition: NodeIndex; text: Words; isRepair: boolean }[];
  expected: { name: string; node: NodeIndex; values: StoredGrid; slack: number }[];
}

interface Model {
  name: string;
  title: Words;
  facts: [Words, Words][];
  /** These two have their paragraphs in each language. */
  caution: string[][];
  alerts: string[][];
  strategies: { name: string; title: Words }[];
  variants: Variant[];
  hasCard: boolean;
}

interface Picker {
  dim: string;
  title: Words;
  first: number;
  /** `own` has each model's spelling, or null where it lacks the label. */
  options: { label: string; title: Words; own: (string | null)[] }[];
  /** For each model, whether its results are for labels of this dimension. */
  isBy: boolean[];
}

interface League {
  gains: Words;
  gained: Words;
  money: string;
  currency: string;
  counted: Words;
  notes: string[][];
  members: { role: string; cost: string; gain: string; rise: number }[];
  /** A table's labels, and each model's own, or null where it has no results. */
  places: { labels: Record<string, string>; at: (Record<string, string> | null)[] }[];
}

interface Page {
  version: string;
  languages: { code: string; words: Record<string, string> }[];
  language: number;
  title: Words;
  pickers: Picker[];
  models: Model[];
  league: League | null;
  draws: number;
  seed: number;
  /** Little-endian doubles, in base 64. */
  arrays: string[];
}
