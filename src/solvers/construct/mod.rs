//! Methods that build a plan in one pass, without a search.
//!
//! - `dispatch` applies priority rules to any shop.
//! - `flow` has the NEH and CDS heuristics for permutation flow shops.
//! - `warm_start` turns an earlier schedule into plans for today's shop.
//! - `right_shift` repairs an earlier plan without changing its order, and fits a quoted job into it.

pub mod dispatch;
pub mod flow;
pub mod listing;
pub mod right_shift;
pub mod routing;
pub mod warm_start;
