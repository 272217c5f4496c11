//! The columns that mean nothing to the plan.

use std::collections::HashSet;

use serde_json::{Map, Value};

use super::fields::Field;
use super::header::Table;
use super::headings::METADATA_PREFIX;
use super::kinds::Kind;
use super::matrices::is_machine_column;
use super::rows::Groups;
use super::values::{Line, Values};
use super::versions::has_route_ids;
use crate::import::grid::Cell;
use crate::json::schema::{LONGEST_METADATA, LONGEST_NAME, MOST_METADATA};
use crate::json::{self, WarningCode, footprint_of, number};

/// Columns by their place in the file, each with its key.
type Keys = Vec<(usize, String)>;

#[derive(Default)]
pub struct MetadataColumns {
    pub of_job: Keys,
    pub of_operation: Keys,
}

impl MetadataColumns {
    /// `groups` are those of a table whose rows speak of both an order and its operation.
    pub fn of(values: &mut Values, table: &Table, groups: Option<&Groups>, consumes: bool) -> Self {
        let is_kept = |field: Field| match field {
            Field::Part => table.kind != Kind::Routings,
            Field::Name | Field::Groups => true,
            Field::Route => !has_route_ids(table),
            Field::Material | Field::Usage | Field::UsagePerPiece => !consumes,
            _ => false,
        };
        let mut metadata = Self::default();
        let mut keys = HashSet::new();
        let mut unknown = Vec::new();
        let has_step_list = table.columns.iter().any(|column| column.heading.is_of_step_list);
        for column in table.columns.iter().filter(|column| column.field.is_none_or(is_kept)) {
            let is_unit = table.columns.iter().any(|other| other.unit_column == Some(column.index));
            if is_unit || (table.is_matrix && is_machine_column(table, column)) {
                continue;
            }
            let name = column.title.strip_prefix(METADATA_PREFIX);
            let is_meant = name.is_some()
                || column.is_mapped
                || matches!(column.field, Some(Field::Part | Field::Name | Field::Route));
            unknown.extend((!is_meant).then_some(column.title.as_str()));
            let name: String = name.unwrap_or(&column.title).chars().take(LONGEST_NAME).collect();
            let key = if keys.contains(&name) { format!("column {}", column.index + 1) } else { name };
            keys.insert(key.clone());
            let is_of_job = match groups {
                _ if table.kind == Kind::Orders || table.is_matrix => true,
                None => false,
                Some(_) if has_step_list => !column.heading.is_of_step_list,
                Some(groups) => column.field != Some(Field::Name) && is_constant(groups, column.index),
            };
            if keys.len() <= MOST_METADATA {
                (if is_of_job { &mut metadata.of_job } else { &mut metadata.of_operation }).push((column.index, key));
            }
        }
        if !unknown.is_empty() {
            let of_sheet =
                if table.is_one_of_several { format!(" of sheet {:?}", table.sheet.name) } else { String::new() };
            let hint = unknown.iter().find(|title| title.to_lowercase().starts_with("prio"));
            let hint =
                hint.map_or(String::new(), |title| format!(" If a larger {title:?} matters more, map it as `weight`."));
            values.report.warn(
                WarningCode::ColumnsIgnored,
                format!(
                    "These columns{of_sheet} do not bear on the plan, and were kept as metadata: {}.{hint}",
                    unknown[..unknown.len().min(50)].join(", ")
                ),
            );
        }
        if keys.len() > MOST_METADATA {
            values.report.warn(
                WarningCode::MetadataCut,
                format!("Only the first {MOST_METADATA} columns of metadata were kept."),
            );
        }
        metadata
    }
}

/// Whether each order has one value in all its rows, or in a nested table in its first.
fn is_constant(groups: &Groups, column: usize) -> bool {
    groups.all.iter().all(|group| {
        let mut cells = group.lines.iter().map(|line| line.row.get(column));
        let first = cells.next().flatten();
        cells.all(|cell| cell == first || (groups.is_nested && cell.is_none()))
    })
}

/// Adds the metadata of the rows of one order or operation. `room` is what all of it may still take.
pub fn add<'a>(
    values: &mut Values,
    keys: &Keys,
    lines: impl Iterator<Item = Line<'a>> + Clone,
    room: &mut usize,
    owner: &mut Option<json::Metadata>,
) {
    let mut metadata = owner.take().map_or_else(Map::new, |given| *given.0);
    for (column, key) in keys.iter().take_while(|_| *room > 0).collect::<Vec<_>>() {
        let mut cells: Vec<Cell> = Vec::new();
        for (line, cell) in lines.clone().filter_map(|line| Some((line, line.row.get(*column)?))) {
            match cell {
                Cell::Uncomputed | Cell::Error(_) => {
                    values.remark(line, "a formula without a value was not kept as metadata")
                }
                _ if cells.len() < MOST_METADATA && !cells.contains(&cell) => cells.push(cell),
                _ => {}
            }
        }
        let value = match cells[..] {
            [] => continue,
            [Cell::Number(amount)] => number(amount),
            _ => {
                let text = cells
                    .iter()
                    .map(|cell| cell.text().chars().take(LONGEST_METADATA + 1).collect())
                    .collect::<Vec<String>>()
                    .join(", ");
                if text.chars().nth(LONGEST_METADATA).is_some() {
                    values
                        .report
                        .warn(WarningCode::MetadataCut, format!("Metadata was cut to {LONGEST_METADATA} characters."));
                }
                text.chars().filter(|&letter| letter != '\0').take(LONGEST_METADATA).collect::<String>().into()
            }
        };
        let is_part = |line: Line| line.table.column(Field::Part).is_some_and(|part| part.index == *column);
        let value = match value {
            Value::String(part) if lines.clone().next().is_some_and(is_part) => {
                values.spellings.of(Field::Part, part).into()
            }
            value => value,
        };
        *room = room.saturating_sub(footprint_of(key, &value) + if metadata.is_empty() { 200 } else { 0 });
        if metadata.len() < MOST_METADATA {
            metadata.insert(key.clone(), value);
        }
        if *room == 0 {
            values.report.warn(
                WarningCode::MetadataCut,
                "The file has too much metadata, so later rows have none. Remove the columns that are not needed.",
            );
        }
    }
    let more = lines.filter(|line| line.cell(Field::MoreMetadata).is_some()).take(1).find_map(|line| {
        values.read(line, Field::MoreMetadata, |_, cell| match json::parse_text(&cell.text()) {
            Ok(Value::Object(more)) => Ok(json::Metadata(Box::new(more))),
            _ => Err(r#"this is no object in JSON. Write it as {"colour": "red"}"#.into()),
        })
    });
    more.iter().for_each(|more| values.spend_on(more));
    metadata.extend(more.into_iter().flat_map(|more| *more.0));
    *owner = (!metadata.is_empty()).then(|| json::Metadata(Box::new(metadata)));
}
