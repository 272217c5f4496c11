// The dashboard's names for the API's documents. `api.d.ts` is generated from the specification by `.ci/run`, so the
// type checker fails when the API and the dashboard disagree.

/** The specification allows `null` for every optional field, but the service leaves such a field out instead. */
type WithoutOptionalNulls<T> = T extends object
  ? { [K in keyof T]: WithoutOptionalNulls<object extends Pick<T, K> ? Exclude<T[K], null> : T[K]> }
  : T;

/** The documents of a plan in force do have their nulls. */
type SchemasWithNulls = import("./api").components["schemas"];
type Schemas = WithoutOptionalNulls<SchemasWithNulls>;

type Values = Schemas["Values"];
type Metadata = Schemas["Metadata"];
type During = Schemas["During"];
type Unit = Schemas["TimeUnit"];
type Status = Schemas["Status"];
type Outline = Schemas["InstanceOutline"];
type Run = Schemas["Run"];
type Row = Schemas["Row"];
type Load = Schemas["MachineResult"];
type Job = Schemas["JobResult"];
type Clock = Schemas["ClockInfo"];
type Estimate = Schemas["Estimate"];
type Solution = Schemas["Solution"];
type Result = Schemas["RunResult"];
type AlgorithmInfo = Schemas["AlgorithmInfo"];
type Problem = Schemas["Problem"];
type TableReading = Schemas["TableReading"];
type Reading = Schemas["Reading"];
type Shift = Schemas["Shift"];
type Step = Schemas["Operation"];
type Order = Schemas["Job"];
type Instance = Schemas["Instance"];
type Subject = Schemas["Named"];
type Explanation = Schemas["JobExplanation"];
type Bottlenecks = Schemas["ShopExplanation"];
type Placing = Schemas["Placing"];
type Comparison = Schemas["Comparison"];
type PeriodLoad = Schemas["PeriodLoad"];
type LoadReport = Schemas["LoadReport"];
type Quote = Schemas["Quote"];
/** The answer that creates an instance always has its summary. */
type StoredInstance = Schemas["StoredInstance"] & { summary: Schemas["Summary"] };
type Owner = Schemas["Machine"] | Schemas["Resource"];
type Name = Order["id"];
type PlanInfo = SchemasWithNulls["PlanInfo"];
type Plan = SchemasWithNulls["Plan"];
type PlanEntry = SchemasWithNulls["PlanEntry"];
type FinishedJob = Schemas["FinishedJob"];
type Preview = Schemas["Preview"];
type Remedy = Schemas["Remedy"];
type Remedies = Schemas["Remedies"];
type StockReport = Schemas["StockReport"];

type WorkState = "done" | "running" | "frozen" | "pinned" | "planned";

interface PlotlyElement extends HTMLElement {
  on(event: string, listener: (event: { points: { customdata: number }[] }) => void): void;
}

declare const Plotly: {
  react(element: HTMLElement, traces: object[], layout: object, config: object): Promise<PlotlyElement>;
  purge(element: HTMLElement): void;
};
