//! Writes a solution as a dispatch list or a Gantt chart, and an instance as a workbook. Names stay text in each.
//!
//! `dispatch_list` writes the `columns` as CSV, and `printed` as a workbook for paper. `gantt` draws the `lanes` as
//! SVG. `workbook` writes instances.

mod columns;
mod dispatch_list;
mod gantt;
mod lanes;
mod printed;
#[cfg(test)]
mod tests;
pub mod workbook;

use crate::model::named;
use crate::run::results::Solution;

named!(Format { Json = "json", Csv = "csv", Xlsx = "xlsx", Svg = "svg" });

impl Format {
    pub fn media_type(self) -> &'static str {
        match self {
            Self::Json => "application/json",
            Self::Csv => "text/csv; charset=utf-8",
            Self::Xlsx => "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
            Self::Svg => "image/svg+xml",
        }
    }

    /// The error says why this solution does not fit the format.
    pub fn write(self, solution: &Solution) -> Result<Vec<u8>, String> {
        match self {
            Self::Json => serde_json::to_vec(solution).map_err(|error| error.to_string()),
            Self::Csv => dispatch_list::csv(solution).map_err(|error| error.to_string()),
            Self::Xlsx => printed::xlsx(solution).map_err(|error| format!("{error} Use CSV.")),
            Self::Svg => Ok(gantt::svg(solution).into_bytes()),
        }
    }
}
