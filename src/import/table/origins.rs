//! Which row each part of an instance was made of, so that a fault which only the whole instance shows can be told by
//! its sheet, row and column.

use super::fields::Field;
use super::header::Table;
use super::values::Line;
use crate::json::{Fault, Pointer, Segment};

/// Beyond so many, a part is told by the row of the job or machine that it lies in.
const MOST_PARTS: usize = 1_000_000;

#[derive(Clone, Copy, Debug)]
pub struct Place {
    table: usize,
    row: u32,
}

impl Place {
    pub fn of(line: Line) -> Self {
        Self { table: line.table.number, row: line.row.number() }
    }
}

/// A part by its JSON pointer, with a row that it was made of.
pub type Origin = (String, Place);

#[derive(Debug)]
struct Columns {
    /// Such as `Sheet "Orders", row`.
    before_row: String,
    headings: Vec<(Field, String)>,
}

#[derive(Debug, Default)]
pub struct Origins {
    parts: Vec<Origin>,
    tables: Vec<Columns>,
}

impl Origins {
    pub fn add(&mut self, pointer: String, place: Place) {
        self.parts.extend((self.parts.len() < MOST_PARTS).then_some((pointer, place)));
    }

    /// Must be called after the last part.
    pub fn complete(mut self, tables: &[Table]) -> Self {
        let columns = |table: &Table| Columns {
            before_row: table.locate("row"),
            headings: table.columns.iter().filter_map(|it| Some((it.field?, it.title.clone()))).collect(),
        };
        self.tables = tables.iter().map(columns).collect();
        self.parts.sort_by(|a, b| a.0.cmp(&b.0));
        self
    }

    /// Puts the place in the file before the fault's words, and takes its pointer away. The instance may lie in a
    /// request.
    pub fn locate(&self, fault: Fault) -> Fault {
        let in_request = Pointer::to(&["instance"]);
        let path = fault.pointer.0.strip_prefix(&in_request.0[..]).unwrap_or(&fault.pointer.0);
        let mut outer_parts = (1..=path.len()).rev().map(|length| self.places_of(&path[..length]));
        let detail = match outer_parts.find(|places| !places.is_empty()) {
            Some(places) => format!("{}: {}", self.describe(places, path), fault.detail),
            None => fault.detail,
        };
        Fault { pointer: Pointer::default(), detail }
    }

    fn places_of(&self, path: &[Segment]) -> &[Origin] {
        let pointer = Pointer(path.to_vec()).to_string();
        let from = &self.parts[self.parts.partition_point(|part| part.0 < pointer)..];
        &from[..from.partition_point(|part| part.0 == pointer)]
    }

    /// Of a part's rows, the one counts that has a column for the innermost field.
    fn describe(&self, places: &[Origin], path: &[Segment]) -> String {
        let names = path.iter().rev().filter_map(|it| if let Segment::Field(name) = it { Some(name) } else { None });
        let in_column = |field: Field| {
            places.iter().find_map(|(_, place)| {
                let heading = self.tables[place.table].headings.iter().find(|heading| heading.0 == field)?;
                Some((*place, format!(", column {:?}", heading.1)))
            })
        };
        let found = names.flat_map(|name| fields_for(name)).chain([Field::Value]).find_map(in_column);
        let (place, column) = found.unwrap_or((places[0].1, String::new()));
        format!("{} {}{column}", self.tables[place.table].before_row, place.row)
    }
}

/// The columns that a field of an instance can come from.
fn fields_for(name: &str) -> impl Iterator<Item = Field> + use<> {
    use Field::*;
    let (own, others): (&[Field], &[Field]) = match name {
        "id" => (&[], &[Label, Step, Job, Resource, Machine, Material]),
        "start" => (&[], &[Started]),
        "end" => (&[], &[Finished]),
        "release" => (&[OwnRelease], &[]),
        "family" => (&[OwnFamily], &[]),
        "quantity" => (&[OwnQuantity, Usage], &[]),
        "after" => (&[OwnAfter], &[Parent]),
        "from" => (&[FromFamily], &[]),
        "to" => (&[ToFamily], &[]),
        "amount" => (&[AffectedUnits], &[]),
        "needs" => (&[], &[Tool, Skill]),
        "consumes" => (&[], &[Material]),
        "resources" => (&[Held], &[]),
        _ => (&[], &[]),
    };
    own.iter().copied().chain(Field::named(name)).chain(others.iter().copied())
}
