// The API's documents, as far as the dashboard reads them.

type Values = Record<string, number>;
type Metadata = Record<string, string | number>;
type During = "setup" | "work" | "both";
type Unit = "seconds" | "minutes" | "hours" | "days";
type Name = string | number;
type WorkState = "done" | "running" | "frozen" | "pinned" | "planned";
type Status = "queued" | "running" | "succeeded" | "failed" | "cancelled";

interface Outline {
  name: string | null;
  shop: string;
  jobs: number;
  machines: number;
  operations: number;
  unit?: Unit;
}

interface Run {
  id: string;
  plan_id: string;
  parent_id: string | null;
  note?: string;
  status: Status;
  algorithm: string;
  objectives: string[];
  instance: Outline;
  label: string | null;
  created_at: string;
  progress: { fraction: number; phase: string; best: Values | null };
  error?: { detail: string };
}

interface Row {
  job: string;
  operation: number;
  operation_id?: string;
  machine: string;
  start: number;
  end: number;
  setup?: number;
  setup_start?: number;
  setup_end?: number;
  not_before?: number;
  unit?: number;
  batch?: number;
  resources?: { id: string; unit: number; during: During }[];
  metadata?: Metadata;
}

interface Load {
  id: string;
  busy: number;
  closed: [number, number][];
  capacity?: number;
}

interface Job {
  id: string;
  completion: number;
  tardiness: number;
  due?: number;
  on_time_probability?: number;
  deadline?: number;
  quantity?: number;
  metadata?: Metadata;
}

interface Clock {
  start: string;
  unit: Unit;
  time_zone?: string;
}

interface Estimate {
  standard_error: number;
  replications: number;
  p50: number;
  p90: number;
  percentiles: number[];
}

interface Solution {
  index: number;
  values: Values;
  estimates?: Record<string, Estimate>;
  preemptions?: number;
  plan_changes?: number;
  now?: number;
  operations: Row[];
  jobs: Job[];
  machines: Load[];
  resources?: Load[];
  clock?: Clock;
}

interface Result {
  final: boolean;
  objectives: string[];
  stop_reason: string | null;
  optimal: boolean;
  lower_bounds: Values;
  front: { index: number; values: Values }[];
  solution: Solution;
  uncertainty_gain?: { saved: Values };
  statistics: { seconds: number };
  settings: {
    freeze?: number | string;
    stop: { seconds?: number };
    warm_start?: { run_id?: string; solution?: number; operations?: Row[] };
  };
  history: { seconds: number; best: Values }[];
  warnings: string[];
}

interface AlgorithmInfo {
  name: string;
  description: string;
  objectives: string[];
}

interface Problem {
  detail: string;
  errors?: { pointer: string; detail: string }[];
  reading?: Reading;
}

interface TableReading {
  sheet: string;
  kind: string;
  is_recognised: boolean;
  headings: string[];
  rows: string[][];
  columns: Record<string, string>;
  fields: string[];
}

interface Reading {
  tables: TableReading[];
  left_out: string[];
  unit?: Unit;
  needs_clock: boolean;
  dates?: string[];
}

interface Shift {
  days: string[];
  from: string;
  to: string;
}

interface Step {
  machine?: Name;
  alternatives?: { machine: Name }[];
  family?: Name;
  fixed?: { running?: boolean; remaining?: unknown };
  size?: number;
  consumes?: { quantity: number }[];
}

interface Order {
  id: Name;
  operations: Step[];
  due?: number | string;
  family?: Name;
  quantity?: number;
  weight?: number;
}

interface Owner {
  id: Name;
  groups?: Name[];
  shifts?: Shift[];
  downtime?: { start: number | string; end: number | string }[];
}

interface Instance {
  jobs: Order[];
  machines?: Owner[];
  resources?: Owner[];
  materials?: { id: Name }[];
  holidays?: string[];
  clock?: Clock;
  preemptive?: boolean;
}

interface Subject {
  machine?: string;
  resource?: string;
  material?: string;
}

interface Explanation {
  job: string;
  summary: string;
  spans: (Subject & { start: number; end: number; reason: string; operation: number; jobs?: string[] })[];
}

interface Bottlenecks {
  summary: string;
  bottlenecks: (Subject & { waiting: number; late_jobs: number })[];
}

interface Placing {
  machine: string;
  unit?: number;
  start: number;
  end: number;
}

interface Comparison {
  plan_changes: number;
  values: { before: Values; after: Values };
  operations: { job: string; operation: number; operation_id?: string; before: Placing; after: Placing }[];
  jobs: { id: string; before: number; after: number; due?: number }[];
  added: string[];
  removed: string[];
}

interface PeriodLoad {
  open: number;
  setup: number;
  working: number;
}

type LoadReport = Record<"machines" | "resources", { id: string; capacity?: number; periods: PeriodLoad[] }[]> & {
  periods: { start: number; end: number }[];
};

interface Quote {
  completion: number;
  p90?: number;
  operations: Row[];
  delayed: object[];
  warnings: string[];
}

interface StoredInstance extends Outline {
  id: string;
  instance: Instance;
  warnings: string[];
  summary: { work: number; begun: number; dated_jobs: number };
  reading?: Reading;
}

interface PlotlyElement extends HTMLElement {
  on(event: string, listener: (event: { points: { customdata: number }[] }) => void): void;
}

declare const Plotly: {
  react(element: HTMLElement, traces: object[], layout: object, config: object): Promise<PlotlyElement>;
  purge(element: HTMLElement): void;
};
