//! The rows of a table that hold data, and which of them belong to one order or part.

use std::collections::HashMap;

use super::fields::Field;
use super::header::Table;
use super::kinds::Kind;
use super::values::{Line, Values};
use crate::import::grid::Cell;
use crate::import::words::is_total;

/// The table's rows, without repeated headers, totals and notes.
pub fn lines<'a>(values: &mut Values, table: &'a Table<'a>) -> Vec<Line<'a>> {
    let width = table.top.cells().next_back().map_or(0, |cell| cell.0);
    let has_heading =
        |index: usize| table.top.get(index).is_some() || table.columns.last().is_some_and(|it| it.index == index);
    let has_gaps = table.top.cells().len() <= width;
    let is_header = |line: &Line| line.row.number() != table.top.number() && line.row.cells().eq(table.top.cells());
    let mut lines: Vec<Line> = table.rows.iter().map(|&row| Line { table, row }).filter(|it| !is_header(it)).collect();
    lines.retain(|&line| {
        let stray = line.row.cells().next_back().filter(|cell| cell.0 > width && table.kind != Kind::Settings);
        if is_remark(line) {
            values.leave_out(line, "as a total or a note");
            return false;
        }
        match stray {
            Some((_, cell)) if table.sheet.delimiter.is_some() => {
                let cause = format!(
                    "{} stands beyond the last heading. If a value holds the delimiter, put it in quotes",
                    cell.quoted()
                );
                values.report.fault(table, line.row.number(), None, &cause);
                return false;
            }
            Some(_) => values.remark(line, "cells beyond the last heading were not used"),
            None if has_gaps && !line.row.cells().all(|cell| cell.0 > width || has_heading(cell.0)) => {
                values.remark(line, "cells under no heading were not used");
            }
            None => {}
        }
        true
    });
    lines
}

/// Whether a row is only a remark. Any other row without a machine is an operation that lacks one.
fn is_remark(line: Line) -> bool {
    let Some((column, Cell::Text(first))) = line.row.cells().next() else { return false };
    let kind = line.table.kind;
    let is_alone = line.row.cells().len() == 1;
    if line.table.is_legend(line.row) || (is_alone && first.len() > 2 && first.chars().all(|it| "`-=*_~".contains(it)))
    {
        return true;
    }
    let is_own = line.table.column(kind.required()[0][0]).is_some_and(|own| own.index == column);
    if !matches!(kind, Kind::Operations | Kind::Routings) {
        let is_sentence = first.split(' ').nth(3).is_some() || first.starts_with('#');
        return is_total(first) || (is_alone && kind != Kind::Settings && (is_sentence || !is_own));
    }
    // Odoo heads a group of rows with its name and their number.
    let counts_rows = first.strip_suffix(')').and_then(|it| it.rsplit_once(" (")?.1.parse::<u32>().ok()).is_some();
    let is_of_list = line.table.columns.iter().any(|it| it.heading.is_of_step_list);
    let is_note = is_alone && (first.contains(' ') || first.starts_with('#'));
    let heads_rows = is_own
        && line
            .table
            .rows
            .get(line.table.rows.partition_point(|it| it.number() <= line.row.number()))
            .is_some_and(|next| next.get(column).is_none() && line.table.cell(*next, Field::Machine).is_some());
    let lacks_machine = line.cell(Field::Machine).is_none();
    (is_note && !heads_rows)
        || (lacks_machine && (is_total(first) || (counts_rows && !heads_rows) || (is_alone && !is_own && !is_of_list)))
}

/// Whether it says anything of an operation.
pub fn is_step(line: Line) -> bool {
    use Field::*;
    [Machine, Duration, PerPiece, Rate, Setup, Step, Name].into_iter().any(|field| line.cell(field).is_some())
}

pub struct Group<'a> {
    pub id: String,
    pub lines: Vec<Line<'a>>,
}

pub struct Groups<'a> {
    /// In the order of their first rows.
    pub all: Vec<Group<'a>>,
    /// Whether an order's own cells stand only in its first row. Then not every row need be an operation.
    pub is_nested: bool,
}

/// Groups the rows by the order or the part that the field `owner` names.
pub fn groups<'a>(values: &mut Values, table: &'a Table<'a>, owner: Field) -> Groups<'a> {
    let lines = lines(values, table);
    let is_marked = table.columns.iter().any(|column| column.heading.is_of_step_list);
    // Where some order is named in two rows, an empty cell is an oversight.
    let names_twice =
        || lines.windows(2).any(|it| it[0].cell(owner).is_some() && it[0].cell(owner) == it[1].cell(owner));
    let is_nested =
        is_marked || (!table.is_matrix && lines.iter().any(|it| it.cell(owner).is_none()) && !names_twice());
    let mut all = Vec::<Group>::new();
    let mut places = HashMap::new();
    let mut current = None;
    let mut above = table.top.number();
    for line in lines {
        let since_above = std::mem::replace(&mut above, line.row.number()) + 1..=line.row.number();
        let is_owner_struck = || table.column(owner).is_some_and(|it| table.sheet.has_struck(since_above, it.index));
        if line.cell(owner).is_none() && is_nested && is_owner_struck() {
            let name = owner.title().to_lowercase();
            values.fault(line, owner, format!("its {name} is struck out. Strike out all of its rows, or none"));
        } else if line.cell(owner).is_some() || !is_nested || all.is_empty() {
            current = values.required_name(line, owner).map(|id| {
                *places.entry(id).or_insert_with_key(|id| {
                    all.push(Group { id: id.clone(), lines: Vec::new() });
                    all.len() - 1
                })
            });
        } else if !is_marked {
            values.remark(
                line,
                &format!("the {} is empty, so that of the row above was taken", owner.title().to_lowercase()),
            );
        }
        current.into_iter().for_each(|at| all[at].lines.push(line));
        if values.is_spent() {
            break;
        }
    }
    Groups { all, is_nested }
}
