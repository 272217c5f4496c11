//! Jobs and operations as users write them.

use serde_json::Value;

use super::NeedSpec;
use crate::json::{Choice, Count, Metadata, Name, TimeValue, Typed, json_object};
use crate::model::{During, named};

/// A number of pieces or lots that misses a whole one by less than this does so by an error of rounding.
const ROUNDING: f64 = 1e-9;

json_object! {
    pub struct JobSpec {
        pub id: Name,
        pub quantity: Option<f64>,
        pub lot_size: Option<f64>,
        pub release: Option<TimeValue>,
        pub due: Option<TimeValue>,
        pub deadline: Option<TimeValue>,
        pub weight: Option<f64>,
        pub earliness_weight: Option<f64>,
        pub family: Option<Name>,
        pub after: Option<Vec<Name>>,
        pub metadata: Option<Metadata>,
        pub operations: Vec<OperationSpec>,
        pub routes: Vec<RouteSpec>,
    }
}

impl JobSpec {
    /// The operations of a route. A job without `routes` has only route 0.
    pub fn operations_on(&self, route: usize) -> &[OperationSpec] {
        self.routes.get(route).map_or(&self.operations, |route| &route.operations)
    }

    pub fn operations_on_mut(&mut self, route: usize) -> &mut [OperationSpec] {
        self.routes.get_mut(route).map_or(&mut self.operations, |route| &mut route.operations)
    }

    /// The operations of all its routes.
    pub fn all_operations(&self) -> impl Iterator<Item = &OperationSpec> {
        self.operations.iter().chain(self.routes.iter().flat_map(|route| &route.operations))
    }

    pub fn all_operations_mut(&mut self) -> impl Iterator<Item = &mut OperationSpec> {
        self.operations.iter_mut().chain(self.routes.iter_mut().flat_map(|route| &mut route.operations))
    }

    /// Removes the entries for some jobs from its own `after` and from its operations'. Returns whether there were any.
    pub fn stop_waiting_for(&mut self, is_meant: impl Fn(&str) -> bool) -> bool {
        let own = self.after.as_mut().map_or(0, |after| after.extract_if(.., |id| is_meant(id)).count());
        let remove =
            |operation: &mut OperationSpec| operation.after.extract_if(.., |entry| is_meant(&entry.0.job)).count();
        own + self.all_operations_mut().map(remove).sum::<usize>() > 0
    }

    /// The number of its lots, if it has a `lot_size`.
    pub fn lots(&self) -> Option<usize> {
        Some(((self.quantity.unwrap_or(1.0) / self.lot_size? - ROUNDING).ceil() as usize).max(1))
    }
}

json_object! {
    pub struct RouteSpec {
        pub id: Name,
        pub operations: Vec<OperationSpec>,
    }
}

json_object! {
    pub struct OperationSpec {
        pub id: Option<Name>,
        /// Without `alternatives`, this is the one way to do it. With them, it holds what they have in common.
        pub own: AlternativeSpec as inline,
        pub alternatives: Option<Vec<AlternativeSpec>>,
        pub quantity: Option<f64>,
        pub release: Option<TimeValue>,
        pub family: Option<Name>,
        pub follows: Option<Vec<Name>>,
        pub transfer: Option<TimeValue>,
        pub transfer_batch: Option<f64>,
        pub max_wait: Option<TimeValue>,
        pub interruptible: Option<bool>,
        pub size: Option<f64>,
        pub r#yield: Option<f64>,
        pub after: Vec<AfterEntry>,
        pub fixed: Option<Box<FixedSpec>>,
        pub lots: Vec<LotSpec>,
        pub metadata: Option<Metadata>,
    }
}

impl OperationSpec {
    /// Its alternatives, or else its own machine and times as the only one.
    pub fn all_alternatives(&self) -> &[AlternativeSpec] {
        self.alternatives.as_deref().unwrap_or(std::slice::from_ref(&self.own))
    }

    /// How many pieces it must work on for so many to be good. With a `yield`, pieces are whole.
    pub fn pieces_for(&self, good: f64) -> f64 {
        self.partial_yield().map_or(good, |share| (good / share - ROUNDING).ceil())
    }

    pub fn good_pieces(&self, worked: f64) -> f64 {
        self.partial_yield().map_or(worked, |share| (worked * share + ROUNDING).floor())
    }

    fn partial_yield(&self) -> Option<f64> {
        self.r#yield.filter(|&share| share > 0.0 && share < 1.0)
    }

    /// What it says for all its alternatives, and then each of those.
    pub fn parts(&self) -> impl Iterator<Item = &AlternativeSpec> {
        std::iter::once(&self.own).chain(self.alternatives.iter().flatten())
    }

    pub fn parts_mut(&mut self) -> impl Iterator<Item = &mut AlternativeSpec> {
        std::iter::once(&mut self.own).chain(self.alternatives.iter_mut().flatten())
    }

    /// Sets or removes its fixed work. `lot` is `None` in a job without lots. What it says of single lots must all be
    /// in `lots`.
    pub fn set_fixed(&mut self, lot: Option<usize>, fixed: Option<FixedSpec>) {
        let fixed = fixed.map(Box::new);
        let lot = lot.or((!self.lots.is_empty()).then_some(0)).map(|lot| Count(lot as f64));
        match self.lots.iter_mut().find(|entry| entry.lot == lot) {
            Some(entry) => entry.fixed = fixed,
            None if lot.is_some() => self.lots.push(LotSpec { lot, fixed, ..LotSpec::default() }),
            None => self.fixed = fixed,
        }
    }

    /// Its own fixed work, and that of its lots.
    pub fn all_fixed_mut(&mut self) -> impl Iterator<Item = &mut FixedSpec> {
        self.fixed.as_deref_mut().into_iter().chain(self.lots.iter_mut().filter_map(|lot| lot.fixed.as_deref_mut()))
    }

    /// The machines and groups that its alternatives name, and the machine that it is fixed to.
    pub fn named_machines(&self) -> impl Iterator<Item = &Name> {
        let all_fixed = self.fixed.iter().chain(self.lots.iter().flat_map(|lot| &lot.fixed));
        let fixed = all_fixed.filter_map(|fixed| fixed.machine.as_ref());
        self.all_alternatives().iter().filter_map(|alternative| alternative.machine.as_ref()).chain(fixed)
    }
}

json_object! {
    pub struct AlternativeSpec {
        /// A machine, or a group of machines.
        pub machine: Option<Name>,
        pub duration: Option<WorkSpec>,
        pub per_piece: Option<TimeValue>,
        pub setup: Option<TimeValue>,
        pub cost: Option<f64>,
        pub needs: Vec<NeedSpec>,
        pub consumes: Vec<FlowSpec>,
        pub produces: Vec<FlowSpec>,
    }
}

json_object! {
    /// What holds for one lot of an operation alone.
    pub struct LotSpec {
        pub lot: Option<Count>,
        pub fixed: Option<Box<FixedSpec>>,
        pub duration_share: Option<f64>,
        pub per_piece_share: Option<f64>,
        pub has_material: Option<bool>,
    }
}

json_object! {
    pub struct PrerequisiteSpec {
        pub job: Name,
        pub transfer: Option<TimeValue>,
        pub max_wait: Option<TimeValue>,
    }
}

/// An entry of an operation's `after`. One without times is written as the job's id alone.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct AfterEntry(pub PrerequisiteSpec);

impl AfterEntry {
    pub fn of_job(job: Name) -> Self {
        Self(PrerequisiteSpec { job, ..PrerequisiteSpec::default() })
    }
}

impl Typed for AfterEntry {
    fn from_json(value: &Value) -> Option<Self> {
        Name::from_json(value).map(Self::of_job).or_else(|| Typed::from_json(value).map(Self))
    }

    fn into_json(self) -> Value {
        match self.0 {
            PrerequisiteSpec { job, transfer: None, max_wait: None } => job.into_json(),
            with_times => with_times.into_json(),
        }
    }

    fn footprint(&self) -> usize {
        self.0.footprint()
    }
}

/// A working time, which is either certain or random.
#[derive(Clone, Debug, PartialEq)]
pub enum WorkSpec {
    Certain(TimeValue),
    Random(Box<DistributionSpec>),
}

impl WorkSpec {
    pub const fn units(units: f64) -> Self {
        Self::Certain(TimeValue::Number(units))
    }

    pub fn as_number(&self) -> Option<f64> {
        match self {
            Self::Certain(time) => time.as_number(),
            Self::Random(_) => None,
        }
    }
}

impl Typed for WorkSpec {
    fn from_json(value: &Value) -> Option<Self> {
        TimeValue::from_json(value).map(Self::Certain).or_else(|| Typed::from_json(value).map(Self::Random))
    }

    fn into_json(self) -> Value {
        match self {
            Self::Certain(time) => time.into_json(),
            Self::Random(distribution) => distribution.into_json(),
        }
    }

    fn footprint(&self) -> usize {
        match self {
            Self::Certain(time) => time.footprint(),
            Self::Random(distribution) => distribution.footprint(),
        }
    }
}

named!(DistributionKind {
    Normal = "normal",
    Uniform = "uniform",
    Exponential = "exponential",
    Lognormal = "lognormal",
    Triangular = "triangular",
    Empirical = "empirical",
});

impl DistributionKind {
    /// The fields that it takes, in the order in which a table writes them, as in `triangular(1; 2; 4)`.
    pub fn parameters(self) -> &'static [&'static str] {
        match self {
            Self::Normal | Self::Lognormal => &["mean", "std_dev"],
            Self::Uniform => &["min", "max"],
            Self::Exponential => &["mean"],
            Self::Triangular => &["min", "mode", "max"],
            Self::Empirical => &["samples"],
        }
    }
}

json_object! {
    pub struct DistributionSpec {
        pub distribution: Option<Choice<DistributionKind>>,
        pub mean: Option<TimeValue>,
        pub std_dev: Option<TimeValue>,
        pub min: Option<TimeValue>,
        pub mode: Option<TimeValue>,
        pub max: Option<TimeValue>,
        pub samples: Option<Vec<TimeValue>>,
    }
}

impl DistributionSpec {
    /// Takes the values in the order of the kind's [parameters](DistributionKind::parameters). Returns `None` if
    /// their number is wrong.
    pub fn new(kind: DistributionKind, values: Vec<TimeValue>) -> Option<Self> {
        use DistributionKind::{Empirical, Exponential, Lognormal, Normal, Triangular, Uniform};
        let base = Self { distribution: Some(Choice::Known(kind)), ..Self::default() };
        let value = |position: usize| values.get(position).cloned();
        match (kind, values.len()) {
            (Normal | Lognormal, 2) => Some(Self { mean: value(0), std_dev: value(1), ..base }),
            (Uniform, 2) => Some(Self { min: value(0), max: value(1), ..base }),
            (Exponential, 1) => Some(Self { mean: value(0), ..base }),
            (Triangular, 3) => Some(Self { min: value(0), mode: value(1), max: value(2), ..base }),
            (Empirical, _) => Some(Self { samples: Some(values), ..base }),
            _ => None,
        }
    }

    /// All its times. Those of a valid distribution come in the order of its kind's parameters.
    pub fn values(&self) -> impl Iterator<Item = &TimeValue> {
        let single = [&self.mean, &self.std_dev, &self.min, &self.mode, &self.max];
        single.into_iter().flatten().chain(self.samples.iter().flatten())
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut TimeValue> {
        let single = [&mut self.mean, &mut self.std_dev, &mut self.min, &mut self.mode, &mut self.max];
        single.into_iter().flatten().chain(self.samples.iter_mut().flatten())
    }
}

json_object! {
    /// Work that is finished, running or pinned.
    pub struct FixedSpec {
        pub lot: Option<Count>,
        pub quantity: Option<f64>,
        pub machine: Option<Name>,
        pub start: Option<TimeValue>,
        pub end: Option<TimeValue>,
        pub assignment: AssignmentSpec as inline,
        pub running: Option<bool>,
        pub remaining: Option<WorkSpec>,
        pub metadata: Option<Metadata>,
    }
}

json_object! {
    /// What fixed work, or a row of a schedule, says of its units, its batch and its setup.
    pub struct AssignmentSpec {
        pub unit: Option<Count>,
        pub batch: Option<Count>,
        pub alternative: Option<Count>,
        pub resources: Option<Vec<ResourceUseSpec>>,
        pub setup_start: Option<TimeValue>,
        pub setup_end: Option<TimeValue>,
    }
}

json_object! {
    pub struct ResourceUseSpec {
        pub id: Name,
        pub unit: Option<Count>,
        pub during: Option<Choice<During>>,
    }
}

json_object! {
    /// An entry of `consumes` or of `produces`.
    pub struct FlowSpec {
        pub material: Name,
        pub quantity: Option<f64>,
        pub per_piece: Option<f64>,
    }
}
