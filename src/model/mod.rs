//! The validated shop, indexed for speed, with the schedules and objectives that are defined on it.
//!
//! - `shop` holds everything. Its parts are in `job`, `route`, `arcs`, `machine`, `resource` and `material`, and `id`
//!   numbers them. `precedence` orders its jobs. `feature` says what a shop has beyond the textbook's, and `hard_rule`
//!   names what a plan must keep.
//! - `time` counts in ticks, and `clock` ties ticks to dates. `calendar` says when one unit is closed, and `hours` when
//!   several are all open. `distribution` describes random durations.
//! - `activity_list` is what a solver decides, and `schedule` is the same with times. `objective` values a schedule,
//!   and `baseline` counts its changes against an earlier one.

mod activity_list;
mod arcs;
mod baseline;
mod calendar;
mod clock;
mod distribution;
mod feature;
mod hard_rule;
mod hours;
mod id;
mod job;
mod machine;
mod material;
mod objective;
mod precedence;
mod resource;
mod route;
mod schedule;
mod shop;
mod time;

pub use activity_list::ActivityList;
pub use arcs::Arcs;
pub use baseline::{Baseline, Changes, Queue};
pub use calendar::{Calendar, Gap, complement};
pub use clock::{Clock, Shift, TimeUnit, time_zone};
pub use distribution::Distribution;
pub use feature::{Feature, Features};
pub use hard_rule::HardRule;
pub use hours::Hours;
pub use id::{EnumerateAs, Id, IdRange, IdVec, JobId, MachineId, ModeId, OperationId, UnitId};
pub use job::{Fixed, Job, Metadata, Mode, Operation, Prerequisite};
pub use machine::{Breakdowns, Family, Machine, NO_FAMILY, UnfinishedChangeover};
pub use material::{Amount, Amounts, Flows, Material, amount, quantity};
pub use objective::{Objective, Outcome, Risk};
pub use resource::{During, Need, Pool, Resource, ResourceUse, Team, Unit};
pub use route::{OperationKey, Route, RouteChoice};
pub use schedule::{Assignment, Batch, Schedule, ScheduledOperation, first_parts};
pub use shop::{Calendars, Shop, ShopKind};
pub use time::{Resolution, Time, rounded};

/// An enum whose variants each have one name on the wire.
pub trait Named: Copy {
    fn as_name(self) -> &'static str;

    fn from_name(name: &str) -> Option<Self>;
}

/// Declares a [`Named`] enum.
macro_rules! named {
    ($(#[$meta:meta])* $enum:ident { $($(#[$doc:meta])* $variant:ident = $name:literal),+ $(,)? }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum $enum { $($(#[$doc])* $variant),+ }

        #[allow(dead_code, reason = "not every enum travels in both directions")]
        impl $enum {
            pub const ALL: &[Self] = &[$(Self::$variant),+];
            pub const NAMES: &[&str] = &[$($name),+];

            pub const fn name(self) -> &'static str {
                Self::NAMES[self as usize]
            }

            pub fn named(name: &str) -> Option<Self> {
                Self::ALL.iter().copied().find(|variant| variant.name() == name)
            }
        }

        impl $crate::model::Named for $enum {
            fn as_name(self) -> &'static str {
                self.name()
            }

            fn from_name(name: &str) -> Option<Self> {
                Self::named(name)
            }
        }
    };
}
pub(crate) use named;
