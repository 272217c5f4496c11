//! The algorithms, one folder each, and what they share.

mod archive;
mod auto;
mod board;
mod catalogue;
mod conclusion;
mod control;
mod decrementing_set;
mod dispatch;
mod esoo;
mod flow;
mod keeping;
mod oo_ann_ga;
mod open_shop_exact;
mod ordinal;
mod parameters;
mod preemptive;
mod pso;
mod reporting;
mod tally;
mod task;
#[cfg(test)]
mod tests;
mod warm_start;

pub use auto::{closest_plan, usual_change_cost};
pub use catalogue::{Algorithm, MOST_MEMORY};
pub use conclusion::{Conclusion, Failure, Solution, snapshot, solve};
pub use control::{Control, Progress, StopReason};
pub use keeping::promise;
pub use parameters::{Parameter, Parameters, Range};
pub use task::{Align, Answer, Candidate, Found, Stop, Task, Tradeoff};
pub use warm_start::plan_as_scheduled;
#[cfg(any(test, feature = "bench"))]
pub use warm_start::plan_in_order;
