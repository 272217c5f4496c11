//! The instance as users write it, in types. Each field has the name that it has in JSON, and `shape` says what it
//! means. Nothing here is validated yet: ids may be unknown, and times may be text.
//!
//! `work` has the jobs and operations, and `plant` the machines, people, tools and materials.

mod plant;
#[cfg(test)]
mod tests;
mod work;

pub use self::plant::{
    BreakdownsSpec, Capacity, Day, HoursSpec, MachineSpec, MaterialSpec, NeedSpec, PeriodKind, PeriodSpec,
    PresentFamilySpec, ReceiptSpec, ResourceSpec, SetupSpec, ShiftSpec,
};
pub use self::work::{
    AfterEntry, AlternativeSpec, AssignmentSpec, DistributionKind, DistributionSpec, FixedSpec, FlowSpec, JobSpec,
    LotSpec, OperationSpec, PrerequisiteSpec, ResourceUseSpec, RouteSpec, WorkSpec,
};
use crate::json::{At, Choice, TimeValue, entries, json_object};
use crate::model::{JobId, ShopKind, TimeUnit};

json_object! {
    pub struct Instance {
        pub name: Option<String>,
        pub shop: Option<Choice<ShopKind>>,
        pub preemptive: Option<bool>,
        pub overtaken: Option<bool>,
        pub clock: Option<ClockSpec>,
        pub uncertainty: Option<UncertaintySpec>,
        pub now: Option<TimeValue>,
        /// Without this list, naming a machine creates it.
        pub machines: Option<Vec<MachineSpec>>,
        pub resources: Vec<ResourceSpec>,
        pub materials: Vec<MaterialSpec>,
        pub holidays: Vec<String>,
        pub jobs: Vec<JobSpec>,
    }
}

json_object! {
    pub struct ClockSpec {
        pub start: Option<String>,
        pub unit: Option<Choice<TimeUnit>>,
        pub time_zone: Option<String>,
    }
}

json_object! {
    pub struct UncertaintySpec {
        pub distribution: Option<Choice<DistributionKind>>,
        pub cv: Option<f64>,
    }
}

impl Instance {
    pub fn listed_machines(&self) -> &[MachineSpec] {
        self.machines.as_deref().unwrap_or_default()
    }
}

/// These give each entry with its place, and with the id by which messages name it.
impl At<'_, Instance> {
    pub fn job(&self, id: JobId) -> At<'_, JobSpec> {
        let job = &self.value.jobs[id];
        self.entry("jobs", id.index(), job).with_id(&job.id)
    }

    pub fn jobs(&self) -> impl ExactSizeIterator<Item = At<'_, JobSpec>> {
        JobId::all(self.value.jobs.len()).map(|index| self.job(index))
    }

    pub fn machines(&self) -> impl ExactSizeIterator<Item = At<'_, MachineSpec>> {
        entries!(self.machines).map(|machine| machine.with_id(&machine.value.id))
    }

    pub fn resources(&self) -> impl ExactSizeIterator<Item = At<'_, ResourceSpec>> {
        entries!(self.resources).map(|resource| resource.with_id(&resource.value.id))
    }

    pub fn material(&self, index: usize) -> At<'_, MaterialSpec> {
        let material = &self.value.materials[index];
        self.entry("materials", index, material).with_id(&material.id)
    }
}
