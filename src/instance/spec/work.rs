//! Jobs and operations as users write them.

use serde_json::Value;

use super::NeedSpec;
use crate::json::{Choice, Count, Metadata, Name, TimeValue, Typed, json_object};
use crate::model::{During, named};

json_object! {
    pub struct JobSpec {
        pub id: Name,
        pub quantity: Option<f64>,
        pub release: Option<TimeValue>,
        pub due: Option<TimeValue>,
        pub deadline: Option<TimeValue>,
        pub weight: Option<f64>,
        pub earliness_weight: Option<f64>,
        pub family: Option<Name>,
        pub after: Option<Vec<Name>>,
        pub metadata: Option<Metadata>,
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
        pub consumes: Vec<ConsumptionSpec>,
        pub fixed: Option<Box<FixedSpec>>,
        pub metadata: Option<Metadata>,
    }
}

impl OperationSpec {
    /// Its alternatives, or else its own machine and times as the only one.
    pub fn all_alternatives(&self) -> &[AlternativeSpec] {
        self.alternatives.as_deref().unwrap_or(std::slice::from_ref(&self.own))
    }

    /// The machines and groups that its alternatives name, and the machine that it is fixed to.
    pub fn named_machines(&self) -> impl Iterator<Item = &Name> {
        let fixed = self.fixed.iter().filter_map(|fixed| fixed.machine.as_ref());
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
    pub struct ConsumptionSpec {
        pub material: Name,
        pub quantity: Option<f64>,
    }
}
