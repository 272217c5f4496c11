//! Requests and files in, with every fault located; JSON, tables and charts out.

pub mod algorithms;
pub mod evaluation;
pub mod export;
mod fault;
pub mod files;
pub mod generate;
pub mod insight;
pub mod instance;
pub mod json;
pub mod planned;
pub mod replan;
pub mod request;
pub mod results;
mod rows;
pub mod schema;
pub mod summary;
mod text;
pub mod vocabulary;
mod words;

pub use fault::{At, Fault, Faults, Tally};
