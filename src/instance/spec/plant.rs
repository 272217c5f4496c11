//! Machines, people, tools and materials as users write them.

use serde_json::Value;

use crate::json::{Choice, Count, Name, TimeValue, Typed, json_object};
use crate::model::{During, named};

json_object! {
    pub struct MachineSpec {
        pub id: Name,
        pub groups: Option<Vec<Name>>,
        pub capacity: Option<Capacity>,
        pub batch_size: Option<f64>,
        pub needs: Vec<NeedSpec>,
        pub interruptible: Option<bool>,
        pub cost_rate: Option<f64>,
        pub efficiency: Option<f64>,
        pub buffer: Option<Count>,
        pub breakdowns: Option<BreakdownsSpec>,
        pub hours: HoursSpec as inline,
        pub default_setup: Option<TimeValue>,
        pub initial_family: Option<Name>,
        pub set_up_for: Vec<PresentFamilySpec>,
        pub setups: Vec<SetupSpec>,
    }
}

impl MachineSpec {
    pub fn named(id: &str) -> Self {
        Self { id: id.into(), ..Self::default() }
    }

    /// Whether it has only an id, so that an instance need not list it.
    pub fn is_bare(&self) -> bool {
        *self == Self::named(&self.id)
    }

    pub fn units(&self) -> usize {
        self.hours.units(self.capacity)
    }

    /// The names by which an operation can ask for it: those of its groups, and its id.
    pub fn names(&self) -> impl Iterator<Item = &Name> {
        self.groups.iter().flatten().chain([&self.id])
    }
}

/// How many identical units a machine or a resource has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Capacity {
    Units(Count),
    Unlimited,
}

impl Capacity {
    pub const UNLIMITED: &str = "unlimited";
}

impl Typed for Capacity {
    fn from_json(value: &Value) -> Option<Self> {
        if value == Self::UNLIMITED { Some(Self::Unlimited) } else { Count::from_json(value).map(Self::Units) }
    }

    fn into_json(self) -> Value {
        match self {
            Self::Units(count) => count.into_json(),
            Self::Unlimited => Self::UNLIMITED.into(),
        }
    }
}

json_object! {
    /// When a machine or a resource is open.
    pub struct HoursSpec {
        /// Without shifts it is always open.
        pub shifts: Option<Vec<ShiftSpec>>,
        pub downtime: Vec<PeriodSpec>,
        pub overtime: Vec<PeriodSpec>,
    }
}

named!(
    /// The two kinds of exception to the shifts.
    PeriodKind { Downtime = "downtime", Overtime = "overtime" }
);

impl HoursSpec {
    /// The number of units of an owner that has these hours and that `capacity`.
    pub fn units(&self, capacity: Option<Capacity>) -> usize {
        let given = if let Some(Capacity::Units(count)) = capacity { Count::of(Some(count)) } else { None };
        let head_counts = self.shifts.iter().flatten().filter_map(|shift| Count::of(shift.capacity));
        given.or(head_counts.max()).unwrap_or(1).max(1)
    }

    pub fn periods_mut(&mut self, kind: PeriodKind) -> &mut Vec<PeriodSpec> {
        match kind {
            PeriodKind::Downtime => &mut self.downtime,
            PeriodKind::Overtime => &mut self.overtime,
        }
    }
}

named!(Day { Mon = "mon", Tue = "tue", Wed = "wed", Thu = "thu", Fri = "fri", Sat = "sat", Sun = "sun" });

json_object! {
    pub struct ShiftSpec {
        pub days: Vec<Choice<Day>>,
        pub from: Option<String>,
        pub to: Option<String>,
        pub capacity: Option<Count>,
    }
}

json_object! {
    pub struct PeriodSpec {
        pub start: Option<TimeValue>,
        pub end: Option<TimeValue>,
        pub amount: Option<Count>,
    }
}

json_object! {
    pub struct SetupSpec {
        pub from: Option<Name>,
        pub to: Option<Name>,
        pub duration: Option<TimeValue>,
        pub forbidden: Option<bool>,
    }
}

json_object! {
    pub struct PresentFamilySpec {
        pub unit: Option<Count>,
        pub family: Option<Name>,
        pub unfinished: Option<bool>,
    }
}

json_object! {
    pub struct BreakdownsSpec {
        pub mean_time_between: Option<TimeValue>,
        pub mean_repair: Option<TimeValue>,
    }
}

json_object! {
    pub struct NeedSpec {
        pub resource: Option<Name>,
        pub skill: Option<Name>,
        pub amount: Option<Count>,
        pub during: Option<Choice<During>>,
    }
}

json_object! {
    pub struct ResourceSpec {
        pub id: Name,
        pub skills: Vec<Name>,
        pub capacity: Option<Capacity>,
        pub hours: HoursSpec as inline,
    }
}

json_object! {
    pub struct MaterialSpec {
        pub id: Name,
        pub stock: Option<f64>,
        pub receipts: Option<Vec<ReceiptSpec>>,
        pub issued: Option<f64>,
        pub shortage_covered_at: Option<TimeValue>,
    }
}

json_object! {
    pub struct ReceiptSpec {
        pub at: Option<TimeValue>,
        pub quantity: Option<f64>,
    }
}
