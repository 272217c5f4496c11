//! The validated shop, indexed for speed; plans and schedules; objectives.

mod calendar;
mod clock;
mod earlier;
mod feature;
mod hours;
mod job;
mod law;
mod machine;
mod material;
mod objective;
mod plan;
mod resource;
mod routes;
mod schedule;
mod shop;
mod time;

pub use calendar::{Calendar, Gap, complement};
pub use clock::{Clock, Shift, TimeUnit, time_zone};
pub use earlier::{Changes, Earlier, Queue};
pub use feature::{Feature, Features};
pub use hours::Hours;
pub use job::{Fixed, Job, Metadata, Mode, Operation};
pub use law::Law;
pub use machine::{Breakdowns, Family, Machine, NO_FAMILY};
pub use material::{Amount, Material, amount, quantity};
pub use objective::{Objective, Outcome, Risk};
pub use plan::Plan;
pub use resource::{During, Holding, Need, Pool, Resource, Team, Unit};
pub use routes::Arcs;
pub use schedule::{Load, Piece, Schedule, Seat, first_pieces};
pub use shop::{Calendars, Shop, ShopKind};
pub use time::{Resolution, Time, rounded};

/// Declares an enum whose variants each have one name on the wire.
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
    };
}
pub(crate) use named;
