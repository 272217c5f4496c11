//! Reads cells as the types that an instance's fields have.

use super::{Line, Values, flag};
use crate::import::grid::Cell;
use crate::import::table::fields::Field;
use crate::import::table::lists::Item;
use crate::import::table::register::Register;
use crate::import::words::key;
use crate::instance::{AfterEntry, NeedSpec, PrerequisiteSpec, WorkSpec};
use crate::json::{Choice, Count, Name, TimeValue};
use crate::model::During;

pub trait FromCell: Sized {
    /// Returns `None` for an empty cell, and for one at fault.
    fn from_cell(values: &mut Values, line: Line, field: Field) -> Option<Self>;
}

impl FromCell for Name {
    fn from_cell(values: &mut Values, line: Line, field: Field) -> Option<Self> {
        values.name(line, field).map(Self::from)
    }
}

impl FromCell for Vec<Name> {
    fn from_cell(values: &mut Values, line: Line, field: Field) -> Option<Self> {
        values.read(line, field, |values, cell| {
            Ok(Item::names(cell).into_iter().map(|item| values.spellings.of(field, item.name).into()).collect())
        })
    }
}

impl FromCell for f64 {
    fn from_cell(values: &mut Values, line: Line, field: Field) -> Option<Self> {
        values.number(line, field)
    }
}

/// A number that may be written as a percentage.
#[derive(PartialEq)]
pub struct Share(pub f64);

impl FromCell for Share {
    fn from_cell(values: &mut Values, line: Line, field: Field) -> Option<Self> {
        values.share(line, field).map(Self)
    }
}

impl FromCell for Count {
    fn from_cell(values: &mut Values, line: Line, field: Field) -> Option<Self> {
        values.number(line, field).map(Self)
    }
}

impl FromCell for bool {
    fn from_cell(values: &mut Values, line: Line, field: Field) -> Option<Self> {
        values.read(line, field, |_, cell| flag(cell))
    }
}

/// The field says whether it is a length of time or a point in time.
impl FromCell for TimeValue {
    fn from_cell(values: &mut Values, line: Line, field: Field) -> Option<Self> {
        let column = line.table.column(field)?;
        values.read(line, field, |values, cell| {
            if field.is_point() {
                values.point(line, column, cell)
            } else {
                values.length(line, column, cell).map(Self::Number)
            }
        })
    }
}

impl FromCell for WorkSpec {
    fn from_cell(values: &mut Values, line: Line, field: Field) -> Option<Self> {
        let column = line.table.column(field)?;
        values.read(line, field, |values, cell| values.work(line, column, cell))
    }
}

impl FromCell for Vec<NeedSpec> {
    fn from_cell(values: &mut Values, line: Line, field: Field) -> Option<Self> {
        values.read(line, field, |values, cell| needs(values, cell))
    }
}

fn needs(values: &Values, cell: Cell) -> Result<Vec<NeedSpec>, String> {
    let Values { resources, skills, .. } = values;
    let need = |item: Item| {
        let remarks: Vec<String> = item.remark.iter().flat_map(|it| it.split(' ')).map(key).collect();
        // Where a person has a skill's name, the very spelling counts before a similar one.
        let fit = |names: &Register<()>| (names.places.contains_key(&item.name), names.find(&item.name).is_some());
        let is_skill = fit(skills).1 && (fit(skills) > fit(resources) || remarks.iter().any(|it| it == "skill"));
        let Some(name) = (if is_skill { skills } else { resources }).spelling(&item.name) else {
            let known = resources.places.keys().chain(skills.places.keys());
            return Err(values.unknown(&item.name, "people, tools and skills", known));
        };
        let mut need = NeedSpec { amount: item.count.map(Count), ..NeedSpec::default() };
        *(if is_skill { &mut need.skill } else { &mut need.resource }) = Some(name.into());
        for remark in remarks.iter().filter(|&remark| remark != "skill") {
            let unknown = || format!("{remark:?} is no phase. Write (setup), (work) or (both)");
            need.during = Some(Choice::Known(During::named(remark).ok_or_else(unknown)?));
        }
        Ok(need)
    };
    Item::all(cell, |name| resources.find(name).or(skills.find(name)).is_some()).into_iter().map(need).collect()
}

impl FromCell for Vec<AfterEntry> {
    fn from_cell(values: &mut Values, line: Line, field: Field) -> Option<Self> {
        values.read(line, field, |values, cell| {
            let respelt = |AfterEntry(entry): AfterEntry| {
                AfterEntry(PrerequisiteSpec { job: values.spellings.of(field, entry.job.to_string()).into(), ..entry })
            };
            Item::names(cell).into_iter().map(|item| after_entry(item).map(respelt)).collect()
        })
    }
}

/// An order, which may have times behind it, as in `WO-1 (transfer=5 max_wait=PT2H)`.
fn after_entry(item: Item) -> Result<AfterEntry, String> {
    let parts = item.name.strip_suffix(')').and_then(|rest| rest.rsplit_once('('));
    let Some((job, times)) = parts.filter(|parts| !item.is_quoted && parts.1.contains('=')) else {
        return Ok(AfterEntry::of_job(item.name.into()));
    };
    let mut entry = PrerequisiteSpec { job: Item::named(job.trim_end()).name.into(), ..PrerequisiteSpec::default() };
    for word in times.split_whitespace() {
        let (place, time) = match word.split_once('=') {
            Some(("transfer", time)) => (&mut entry.transfer, time),
            Some(("max_wait", time)) => (&mut entry.max_wait, time),
            _ => return Err(format!("{word:?} is not known. Write the times as in (transfer=5 max_wait=30)")),
        };
        let number = time.parse().ok().filter(|number: &f64| number.is_finite());
        *place = Some(number.map_or_else(|| TimeValue::Text(time.into()), TimeValue::Number));
    }
    Ok(AfterEntry(entry))
}
