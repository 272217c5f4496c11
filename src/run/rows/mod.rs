//! A schedule as rows that a client sends back, to be evaluated or to start from.
//!
//! `spec` has the shape and the type of a row. `reading` turns rows into a schedule, and finds what they name through
//! `names`.

mod names;
mod reading;
mod spec;

pub use self::names::{Names, OperationName};
pub use self::reading::{Strictness, read, read_as_given};
pub use self::spec::{ROWS, RowSpec};
