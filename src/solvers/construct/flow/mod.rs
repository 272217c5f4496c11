//! The two classic constructive heuristics for permutation flow shops, `neh` and `cds`. `matrix` holds the shop as rows
//! of numbers, and `insertion` finds the best place for a job quickly.

mod cds;
mod insertion;
mod matrix;
mod neh;

pub use cds::solve as solve_by_cds;
pub use insertion::Inserter;
pub use matrix::Matrix;
pub use neh::solve as solve_by_neh;
