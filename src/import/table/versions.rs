//! The versions of an order's routing, of which each becomes a route.

use super::fields::Field;
use super::header::Table;
use super::kinds::Kind;
use super::register::Register;
use super::rows::is_step;
use super::values::{Line, Values};

/// The rows of one version.
pub struct Version<'a> {
    /// It has no id if it is the order's only way.
    pub id: Option<String>,
    pub lines: Vec<Line<'a>>,
}

/// Under the heading that an export uses, even an order's only version is a route with that id.
pub fn has_route_ids(table: &Table) -> bool {
    table.kind == Kind::Operations && table.column(Field::Route).is_some_and(|column| column.heading.key == "routeid")
}

/// The versions among an order's or a part's `lines`, or only the one that the `order` names. In a nested table, a row
/// without a version has that of the row above.
pub fn of<'a>(values: &mut Values, lines: &[Line<'a>], order: Option<Line>, is_nested: bool) -> Vec<Version<'a>> {
    let only = |lines: Vec<Line<'a>>| vec![Version { id: None, lines }];
    let table = lines[0].table;
    let mut versions = Register::<Vec<Line>>::default();
    let mut current = None;
    let mut unnamed = Vec::new();
    for &line in lines {
        current = values.name(line, Field::Route).map(|id| versions.add(&id)).or(current.filter(|_| is_nested));
        current.map_or(&mut unnamed, |at| &mut versions.entries[at]).push(line);
    }
    if versions.entries.is_empty() {
        return only(unnamed);
    }
    if let Some((order, named)) = order.and_then(|order| Some((order, values.name(order, Field::Route)?)))
        && versions.find(&named).is_none()
    {
        values.fault(order, Field::Route, values.unknown(&named, "versions of its routing", versions.places.keys()));
    }
    if versions.entries.len() == 1 && !has_route_ids(table) {
        return only(lines.to_vec());
    }
    for line in unnamed.into_iter().filter(|&line| is_step(line)) {
        values.fault(
            line,
            Field::Route,
            "the cell is empty, though other rows of its routing have a version. Fill it in",
        );
    }
    match order.and_then(|order| versions.find(&order.cell(Field::Route)?.text())) {
        Some(at) => only(versions.entries.swap_remove(at)),
        None => versions.into_entries().map(|(id, lines)| Version { id: Some(id), lines }).collect(),
    }
}
