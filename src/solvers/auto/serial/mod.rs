//! A priority list and a serial schedule generation scheme, for shops with crews, skills, like machines or longest
//! waits. Each file imports only those that are declared before it here.
//!
//! - `profile` records what is free over time, and `staffing` chooses among units with several skills. `pools` says
//!   which profile each unit is in.
//! - `project` has the activities and their arcs, and `model` the whole shop in these terms.
//! - `packing` turns a list into times, and `plans` converts to and from activity lists.
//! - `justification` searches the lists, and `windows` does so for parts of a long plan. `search` runs the two.

mod staffing;

mod profile;

mod pools;
mod project;

mod model;

mod packing;

mod justification;
mod plans;

mod windows;

mod search;

pub use model::Model;
pub use search::{SerialSearch, first_plan, has_few_arcs, suits};
