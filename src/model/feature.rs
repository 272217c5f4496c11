//! What a shop has beyond the textbook's.

use super::{Machine, Mode, Operation, OperationId, Shop, ShopKind, Time, named};

named!(
    /// Something that an algorithm may or may not honour.
    Feature {
        RandomDurations = "random_durations",
        Breakdowns = "breakdowns",
        Releases = "releases",
        Alternatives = "alternatives",
        Transfers = "transfers",
        Setups = "setups",
        Calendars = "calendars",
        Buffers = "buffers",
        Fixed = "fixed",
        After = "after",
        Preemption = "preemption",
        /// Nothing can start at time 0, because of `now` or of all jobs' releases.
        LateStart = "late_start",
        OperationReleases = "operation_releases",
        Uninterruptible = "uninterruptible",
        Deadlines = "deadlines",
        Branches = "follows",
        Overlaps = "transfer_batches",
        Waits = "max_waits",
        Materials = "materials",
        Capacities = "capacities",
        Batches = "batches",
        Resources = "resources",
        /// Work that has begun overlaps or overtakes other work, so that no plan could have produced it.
        InconsistentActuals = "untidy_past",
        /// Some operations make a material that others take.
        Production = "produces",
        /// An operation's alternatives differ in their materials.
        AlternativeMaterials = "alternative_materials",
        OperationAfter = "operation_after",
        Lots = "lots",
        Routes = "routes",
        ForbiddenChangeovers = "forbidden_changeovers",
    }
);

/// A set of features.
#[derive(Clone, Copy, Debug, Default)]
pub struct Features(u32);

impl Features {
    /// The features with which an activity list must say which units and which batch each operation has.
    pub const BOOKED: Self = Self::of(&[Feature::Capacities, Feature::Batches, Feature::Resources]);

    /// The features that make a shop a factory. With them, an operation waits for more than the previous operation of
    /// its job and the previous one on its machine.
    pub const FACTORY: Self = {
        use Feature::*;
        let of_jobs = Self::of(&[Branches, Overlaps, Waits, OperationAfter, Lots, Routes]);
        Self(Self::BOOKED.0 | of_jobs.0 | Self::of(&[Materials, ForbiddenChangeovers, InconsistentActuals]).0)
    };

    pub const fn of(features: &[Feature]) -> Self {
        match features {
            [] => Self(0),
            [first, rest @ ..] => Self(1 << *first as u32 | Self::of(rest).0),
        }
    }

    #[inline]
    pub fn with(self, feature: Feature) -> Self {
        Self(self.0 | Self::of(&[feature]).0)
    }

    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub(super) fn found_in(shop: &Shop) -> Self {
        let is_found = |feature: &&Feature| match feature {
            Feature::Preemption => shop.preemptive,
            _ => feature.machine_in(shop).is_some() || feature.operation_in(shop).is_some(),
        };
        Self::of(&Feature::ALL.iter().filter(is_found).copied().collect::<Vec<_>>())
    }
}

impl Feature {
    /// The first machine that has the feature.
    pub fn machine_in(self, shop: &Shop) -> Option<&Machine> {
        shop.machines.iter().find(|machine| match self {
            Self::Breakdowns => machine.breakdowns.is_some(),
            Self::Setups => machine.longest_setup() > 0,
            Self::Calendars => machine.calendar.is_some() || shop.closes(machine.more_units.clone()),
            Self::Buffers => machine.buffer.is_some(),
            Self::Capacities => machine.is_unlimited || !machine.more_units.is_empty(),
            Self::Batches => machine.batch_size.is_some(),
            Self::ForbiddenChangeovers => machine.forbidden_setup < Time::MAX,
            _ => false,
        })
    }

    /// The first operation that has the feature.
    pub fn operation_in(self, shop: &Shop) -> Option<OperationId> {
        let people_close = self == Self::Calendars && shop.resources.iter().any(|it| shop.closes(it.units.clone()));

        let has = |(at, operation): (OperationId, &Operation)| {
            let job = &shop.jobs[operation.job];
            let in_mode = |has: fn(&Mode) -> bool| shop.modes_of(at).iter().any(has);
            let flows = || shop.modes_of(at).iter().map(|mode| shop.flows_of(mode));
            match self {
                Self::RandomDurations => in_mode(|mode| mode.distribution.is_some()),
                Self::Releases => operation.earliest > shop.origin,
                Self::LateStart => shop.origin > 0,
                // A flow shop's jobs may use different machines at a stage, though none has a choice.
                Self::Alternatives => {
                    let machine = |at: OperationId| shop.modes_of(at).first().map(|mode| mode.machine);
                    operation.modes.len() > 1
                        || (shop.kind == ShopKind::Flow
                            && machine(at) != machine(OperationId::new(at.index() % shop.stages())))
                }
                Self::Transfers => operation.transfer > 0,
                Self::Setups => in_mode(|mode| mode.setup > 0),
                Self::Calendars => people_close && in_mode(|mode| mode.team > 0),
                Self::Fixed => operation.fixed.is_some(),
                Self::InconsistentActuals => operation.fixed.is_some_and(|fixed| fixed.is_inconsistent),
                Self::After => !job.after.is_empty(),
                Self::OperationReleases => operation.earliest > job.release.max(shop.now),
                Self::Uninterruptible => in_mode(|mode| mode.is_whole),
                Self::Deadlines => job.deadline.is_some(),
                Self::Branches => {
                    let previous = (operation.key.position > 0 && shop.kind != ShopKind::Open).then(|| at - 1);
                    !shop.predecessors.of(at).eq(previous)
                }
                Self::Overlaps => operation.overlaps(),
                Self::Waits => operation.limits_a_wait(),
                Self::Materials => flows().any(|flows| !flows.consumes.is_empty()),
                Self::Production => flows().flat_map(|it| &it.produces).any(|it| shop.materials[it.0].is_made),
                Self::AlternativeMaterials => {
                    !shop.materials.is_empty() && flows().zip(flows().skip(1)).any(|(one, next)| one != next)
                }
                Self::OperationAfter => !operation.after.is_empty(),
                Self::Lots => operation.key.lot > 0,
                Self::Routes => operation.key.route > 0,
                Self::Resources => in_mode(|mode| mode.team > 0),
                Self::Breakdowns
                | Self::Buffers
                | Self::Preemption
                | Self::Capacities
                | Self::Batches
                | Self::ForbiddenChangeovers => false,
            }
        };
        shop.operations.with_ids().find(|&entry| has(entry)).map(|(operation, _)| operation)
    }
}
