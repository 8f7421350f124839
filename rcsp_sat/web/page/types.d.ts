// What the server sends and takes; `docs/reference/server.md` describes it.

type Child = Node | string | null | undefined | false | Child[];

interface Listing {
  folder: string;
  shifts: { id: string; title: string; stage: string; plans: string[]; changed: number }[];
  files: string[];
  examples: { name: string; about: string }[];
}

interface Standing {
  objective: string;
  counts: string;
  value: number;
  lower_bound: number;
  status: "optimal" | "feasible";
}

type RunKind = "solve" | "replan" | "explain" | "fill";

interface Run {
  kind: RunKind;
  state: "waiting" | "running" | "stopping";
  seconds: number;
  limit: number;
  best: Standing | null;
  is_compiling: boolean;
}

interface Status {
  revision: number;
  failure: string | null;
  run: Run | null;
}

interface Station {
  name: string;
  p: number;
  q: number;
}

interface CarType {
  name: string;
  fleet: boolean;
  colour: string | null;
  needs: number[];
}

interface Line {
  plans: string[];
  options: Station[];
  types: CarType[];
  swatches: [colour: string, swatch: string][];
  previous: { name: string; needs: number[] }[];
  /** By plan and position, the number of the type. */
  sequences: number[][];
  orders: (string | null)[];
  marks: ("" | "frozen" | "pinned")[];
  changed: number[];
  carried: [header: string, texts: string[]][];
  /** By plan and option, the positions at which an overloaded window ends. */
  overloaded: number[][][];
}

interface Changes {
  summary: string;
  moves: number;
  headers: string[];
  rows: (string | number)[][];
  steps: string;
  remark: string;
}

interface Overload {
  option: string;
  first: number;
  cycles: string;
  load: string;
  plans: string;
  violations: number;
}

interface Plan extends Standing {
  outcome: { tone: string; headline: string; reason: string };
  best_possible: [answer: string, reason: string];
  metrics: { violations: number; cost: number; drift: number; colour_changes?: number };
  is_priced: boolean;
  paint: string | null;
  advice: string | null;
  overloads: Overload[];
  more_overloads: number;
  changes: Changes | null;
  line: Line;
}

interface Orders {
  dimensions: string;
  layout: string | null;
  has_paint: boolean;
  has_room: boolean;
  notices: string[];
  warnings: string[];
  stations: (Station & { cars: number; capacity: number; load: string })[];
  plans: string[];
  fleets: { name: string; demand: number[] }[];
}

interface Rule {
  kind: "pin" | "hold" | "due" | "pull";
  subject: "type" | "option" | "colour" | "order";
  name: string;
  cycle: number;
}

interface Explanation {
  value: number;
  causes: { text: string }[];
  notices: string[];
  words: {
    summary: string;
    measure: string;
    remedies: { change: string; value: string; gain: string; proof: string }[];
    remark: string;
  };
}

interface Shift extends Status {
  id: string;
  title: string;
  undo: string | null;
  redo: string | null;
  file: string;
  error: string | null;
  orders: Orders | null;
  rules: (Rule & { text: string })[];
  previous: { shift: string; plan: string | null } | null;
  built: number;
  demand: Record<string, number> | null;
  plan: Plan | null;
  fault: string | null;
  notices: string[];
  was_interrupted: boolean;
  published: { is_present: boolean; cars: number; plans: string[]; changes: Changes | null } | null;
  trade_off: { moves: number; value: number }[];
  explanation: Explanation | null;
}

interface Settings {
  name: string | null;
  columns: Record<string, string>;
  ratios: Record<string, string>;
  skip: Record<string, string[]>;
  open_end: boolean;
  batch_limit: number | null;
  change_cost: string | null;
  max_drift: number | null;
}

interface Column {
  header: string;
  examples: string[];
  holds_marks: boolean;
  values: [value: string, rows: number][];
  codes: [code: string, rows: number][];
  read_as: string[];
}

interface Reading {
  settings: Settings;
  names: string[];
  roles: Record<string, string>;
  columns: Column[];
  is_kept: boolean;
}
