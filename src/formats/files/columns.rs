//! Finds a table's header, and what each column holds.

use super::cells::{Cell, Row};
use crate::model::{TimeUnit, named};

named!(Column {
    Job = "job",
    Machine = "machine",
    Duration = "duration",
    Step = "step",
    Due = "due",
    Release = "release",
    Weight = "weight",
    Family = "family",
    StdDev = "std_dev",
});

impl Column {
    pub const REQUIRED: [Self; 3] = [Self::Job, Self::Machine, Self::Duration];

    /// In lower case and letters only, the surest first.
    fn headings(self) -> &'static str {
        match self {
            Self::Job => {
                "job jobid jobname jobno jobnumber productionid workorder order orderid orderno ordernumber \
                 productionorder manufacturingorder auftrag"
            }
            Self::Machine => {
                "machine machineid machinename workcenterid workcenter workcentre workstation resource station \
                 maschine arbeitsplatz"
            }
            Self::Duration => {
                "duration durationexpected expectedduration timeinmins processingtime operationtime runtime time \
                 minutes hours dauer"
            }
            Self::Step => "step sequence sequenceid seq stepno stepnumber operationno opno schritt",
            Self::Due => "due duedate duetime deadline datedeadline deliverydate expecteddeliverydate termin",
            Self::Release => "release releasedate releasetime earlieststart readytime",
            Self::Weight => "weight jobweight gewicht",
            Self::Family => "family setupfamily productfamily familie",
            Self::StdDev => "stddev standarddeviation stdev sd sigma",
        }
    }
}

/// A heading's column, how sure that is (0 is surest), and the unit that it names.
fn recognise(heading: &str) -> Option<(Column, usize, Option<TimeUnit>)> {
    let lower = heading.to_lowercase();
    let words: Vec<&str> =
        lower.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let find = |words: &[&str]| {
        let name = words.concat();
        Column::ALL
            .iter()
            .find_map(|&column| Some((column, column.headings().split(' ').position(|known| known == name)?)))
    };
    let unit = match *words.last()? {
        "s" | "sec" | "secs" | "seconds" => Some(TimeUnit::Seconds),
        "min" | "mins" | "minutes" => Some(TimeUnit::Minutes),
        "h" | "hr" | "hrs" | "hours" => Some(TimeUnit::Hours),
        "d" | "days" => Some(TimeUnit::Days),
        // Odoo counts in minutes.
        _ if matches!(words.concat().as_str(), "durationexpected" | "expectedduration") => Some(TimeUnit::Minutes),
        _ => None,
    };
    let without_unit = words[..words.len() - 1].strip_suffix(&["in"]).unwrap_or(&words[..words.len() - 1]);
    find(&words).or_else(|| unit.and_then(|_| find(without_unit))).map(|(column, rank)| (column, rank, unit))
}

#[derive(Clone)]
pub struct Place {
    pub index: usize,
    pub heading: String,
    pub unit: Option<TimeUnit>,
    rank: usize,
}

pub struct Header {
    places: Vec<Option<Place>>,
    pub unused: Vec<String>,
    /// Headings that stand twice.
    pub repeated: Vec<String>,
}

impl Header {
    /// How many rows may stand above the header.
    pub const DEPTH: usize = 50;

    pub fn of(row: &Row) -> Self {
        let mut header = Self { places: vec![None; Column::ALL.len()], unused: Vec::new(), repeated: Vec::new() };
        for (index, cell) in row.cells.iter().take(1000) {
            let heading = cell.text();
            let Some((column, rank, unit)) = matches!(cell, Cell::Text(_)).then(|| recognise(&heading)).flatten()
            else {
                header.unused.push(heading);
                continue;
            };
            match &mut header.places[column as usize] {
                Some(known) if known.rank == rank => header.repeated.push(heading),
                Some(known) if known.rank < rank => header.unused.push(heading),
                place => header
                    .unused
                    .extend(place.replace(Place { index: *index, heading, unit, rank }).map(|old| old.heading)),
            }
        }
        header
    }

    /// The header's position among `rows`.
    pub fn find(rows: &[Row]) -> Option<usize> {
        rows.iter().take(Self::DEPTH).position(|row| Self::of(row).missing().is_empty())
    }

    pub fn missing(&self) -> Vec<&'static str> {
        Column::REQUIRED.into_iter().filter(|&column| self.place(column).is_none()).map(Column::name).collect()
    }

    pub fn place(&self, column: Column) -> Option<&Place> {
        self.places[column as usize].as_ref()
    }
}

/// Says what the likeliest of `rows` lacks to be a header.
pub fn explain_missing_header<'a>(rows: impl Iterator<Item = &'a Row>) -> String {
    match rows.map(|row| (Header::of(row).missing(), row.number)).min_by_key(|(missing, _)| missing.len()) {
        Some((missing, number)) if missing.len() < Column::REQUIRED.len() => {
            format!(
                "Row {number} looks like the header, but has no column `{}`. Add or rename it.",
                missing.join("` and no `")
            )
        }
        _ => "The file is not JSON, not in a known benchmark format, and has no header with the columns `job`, \
              `machine` and `duration`."
            .into(),
    }
}
