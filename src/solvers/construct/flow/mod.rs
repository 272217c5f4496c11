//! Permutation flow shops: their matrix, and the two classic constructive heuristics.

mod cds;
mod insertion;
mod matrix;
mod neh;

pub use cds::solve as solve_by_cds;
pub use insertion::Inserter;
pub use matrix::Matrix;
pub use neh::solve as solve_by_neh;
