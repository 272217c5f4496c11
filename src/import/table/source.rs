//! The rows of each order, and of each part's routing.

use std::collections::{HashMap, HashSet};

use super::fields::Field;
use super::header::Table;
use super::kinds::Kind;
use super::matrices::machine_columns;
use super::metadata::MetadataColumns;
use super::rows::{Group, Groups, groups, lines};
use super::steps::Numbering;
use super::stock::Stock;
use super::values::{Line, Values};
use crate::import::grid::Cell;
use crate::import::options::SameStep;

/// A table of operations or of routings.
pub struct Source<'a> {
    pub groups: Vec<Group<'a>>,
    pub places: HashMap<String, usize>,
    pub is_used: Vec<bool>,
    pub is_nested: bool,
    pub numbering: Numbering,
    pub metadata: MetadataColumns,
    /// The columns of a matrix's machines.
    pub machines: Vec<usize>,
}

impl<'a> Source<'a> {
    pub fn new(
        values: &mut Values,
        table: &'a Table<'a>,
        stock: &Stock,
        same_step: Option<SameStep>,
        has_orders: bool,
    ) -> Self {
        let is_by_order = table.kind == Kind::Operations;
        let mut groups = groups(values, table, if is_by_order { Field::Job } else { Field::Part });
        if is_by_order && table.has(Field::Part) && table.has(Field::Step) {
            groups.all = groups.all.into_iter().flat_map(|group| by_part(values, group)).collect();
        }
        let joined = Some(&groups).filter(|_| is_by_order && !has_orders);
        let metadata = MetadataColumns::of(values, table, joined, stock.is_consumed_in(table));
        let Groups { all, is_nested } = groups;
        Self {
            places: all.iter().map(|group| group.id.clone()).zip(0..).collect(),
            is_used: vec![false; all.len()],
            groups: all,
            is_nested,
            numbering: Numbering::of(table, same_step),
            metadata,
            machines: machine_columns(table),
        }
    }

    pub fn take(&mut self, id: &str) -> Option<usize> {
        self.places.get(id).copied().inspect(|&at| self.is_used[at] = true)
    }
}

/// An order for several parts, each with its own steps, is a job for each.
fn by_part<'a>(values: &mut Values, group: Group<'a>) -> Vec<Group<'a>> {
    let text = |line: &Line<'a>, field| line.cell(field).map(Cell::text);
    let mut first_with = HashMap::new();
    let is_mixed = group.lines.iter().all(|line| line.cell(Field::Part).is_some())
        && group.lines.iter().any(|line| {
            text(first_with.entry(text(line, Field::Step)).or_insert(*line), Field::Part) != text(line, Field::Part)
        });
    if !is_mixed {
        return vec![group];
    }
    let mut parts = Vec::<Group>::new();
    let mut places = HashMap::new();
    for line in group.lines {
        let id = format!("{}/{}", group.id, values.name(line, Field::Part).unwrap_or_default());
        let at = *places.entry(id.clone()).or_insert(parts.len());
        parts.extend((at == parts.len()).then(|| Group { id, lines: Vec::new() }));
        parts[at].lines.push(line);
        values.remark(line, SEVERAL_PARTS);
    }
    parts
}

const SEVERAL_PARTS: &str = "the order is for several parts, so each is a job of its own, named as order/part";

/// The rows of a sheet of orders, each with its job's id.
pub fn order_lines<'a>(values: &mut Values, table: &'a Table<'a>) -> Vec<(String, Line<'a>)> {
    let named =
        lines(values, table).into_iter().filter_map(|line| Some((values.required_name(line, Field::Job)?, line)));
    let mut orders = named.collect::<Vec<_>>();
    let mut counts = HashMap::new();
    let mut seen = HashSet::new();
    orders.iter().for_each(|(id, _)| *counts.entry(id.clone()).or_insert(0) += 1);
    for (id, line) in orders.iter_mut().filter(|order| counts[&order.0] > 1) {
        if let Some(part) = values.name(*line, Field::Part) {
            *id = format!("{id}/{part}");
            values.remark(*line, SEVERAL_PARTS);
        }
        if !seen.insert(id.clone()) {
            values.fault(*line, Field::Job, format!("{id:?} is in an earlier row too. Give each order one row"));
        }
    }
    orders
}
