//! A filled workbook for a planner to overwrite: the tables of `examples/plant`, with real numbers and dates.

use super::cells::Cell;
use super::sheet::Writer;

macro_rules! tables {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../../examples/plant/", $name, ".csv")))),*] };
}

pub const TABLES: [(&str, &str); 13] = tables!(
    "Orders",
    "Routings",
    "Progress",
    "Machines",
    "Shifts",
    "Holidays",
    "Downtime",
    "Overtime",
    "Setups",
    "People",
    "Materials",
    "Receipts",
    "Settings"
);

fn cell(text: &str) -> Cell {
    let date = text.parse().ok().filter(|_| text.contains('-'));
    let date = date.map(|moment| if text.contains(':') { Cell::Moment(moment) } else { Cell::Day(moment.date()) });
    text.parse().ok().map(Cell::Number).or(date).unwrap_or(Cell::Text(text.into()))
}

pub fn template() -> Result<Vec<u8>, String> {
    let mut writer = Writer::default();
    for (name, text) in TABLES {
        let mut reader = csv::Reader::from_reader(text.as_bytes());
        let headings: Vec<String> =
            reader.headers().map_err(|error| error.to_string())?.iter().map(Into::into).collect();
        let filled = |record: csv::StringRecord| {
            record.iter().enumerate().filter(|it| !it.1.is_empty()).map(|it| (it.0, cell(it.1))).collect()
        };
        writer.sheet(name, &headings, reader.records().flatten().map(filled)).map_err(|error| error.to_string())?;
    }
    writer.finish().map_err(|error| error.to_string())
}
