//! The validated shop, indexed for speed; plans and schedules; objectives.

mod calendar;
mod clock;
mod law;
mod machine;
mod objective;
mod plan;
mod shop;
mod time;

pub use calendar::Calendar;
pub use clock::{Clock, Shift, Unit};
pub use law::Law;
pub use machine::{Breakdowns, Family, Machine, NO_FAMILY};
pub use objective::{Objective, Outcome, Risk};
pub use plan::{Piece, Plan, Schedule};
pub use shop::{Feature, Fixed, Job, Mode, Operation, Shop, ShopKind};
pub use time::{TICKS_PER_UNIT, Time, from_units, rounded, to_units};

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
