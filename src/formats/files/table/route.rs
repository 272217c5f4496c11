//! An order's operations, while their rows are still known.

use std::collections::{HashMap, HashSet};

use serde_json::Value;

use super::fields::{Field, plain};
use super::finding::is_machine_column;
use super::header::Table;
use super::lists::Item;
use super::plant::Plant;
use super::steps::Step;
use super::values::{Line, Object, Values, compact};
use super::words::is_nothing;
use crate::formats::files::grid::Cell;
use crate::formats::json::number;

pub struct Operation<'a> {
    pub fields: Object,
    pub line: Line<'a>,
    /// The rows of its further alternatives.
    pub others: Vec<Line<'a>>,
    /// Its step's, which others may share.
    pub number: Option<String>,
    /// Positions in the route, where that is not just the previous one.
    pub follows: Option<Vec<usize>>,
    /// It is over, and is not planned.
    pub is_gone: bool,
}

impl<'a> Operation<'a> {
    /// `ways` are those of the step's rows.
    pub fn new(values: &mut Values, step: &Step<'a>, mut ways: Vec<(Line, Object)>) -> Self {
        let (line, mut fields) = (step.lines[0], Object::new());
        fields.extend(values.name(line, Field::Label).or(step.id.clone()).map(|id| ("id".into(), id.into())));
        for &field in plain::OF_OPERATION {
            fields.extend(shared(values, step.lines.iter().copied(), field).map(|value| (field.key().into(), value)));
        }
        values.spend_on(&fields);
        let is_listed = line.cell(Field::Alternative).is_some();
        let mut seen = HashMap::new();
        for (own, way) in ways.iter().filter(|_| ways.len() > 1 && !is_listed) {
            let key = ["machine", "needs", "setup", "cost"].map(|name| way.get(name).map(Value::to_string));
            if let Some(first) = seen.insert(key, own.row.number()) {
                let cause = format!(
                    "this step is on this machine in row {first} too. Remove one, renumber it, or set `same_step`"
                );
                values.fault(*own, Field::Machine, cause);
            }
        }
        match ways.len() {
            1 if !is_listed => fields.extend(ways.remove(0).1),
            _ => _ = fields.insert("alternatives".into(), ways.into_iter().map(|way| compact(way.1)).collect()),
        }
        Self {
            fields,
            line,
            others: step.lines[1..].to_vec(),
            number: step.number.clone(),
            follows: None,
            is_gone: false,
        }
    }

    /// The operations of a row that has a column per machine. A flow shop keeps its skipped steps.
    pub fn of_matrix(
        values: &mut Values,
        plant: &mut Plant,
        line: Line<'a>,
        machines: &[usize],
        is_flow: bool,
    ) -> Vec<Self> {
        let operation = |&at: &usize| {
            let column = &line.table.columns[at];
            let duration = match line.row.get(column.index).filter(|cell| !is_nothing(&cell.text())) {
                Some(cell) => values.read_at(line, at, cell, |values, cell| values.length(line, column, cell))?,
                None => is_flow.then_some(0.0)?,
            };
            let machine = plant.machine(values, line, column.title.clone())?;
            let fields = Object::from_iter([("machine".into(), machine.into()), ("duration".into(), number(duration))]);
            values.spend_on(&fields);
            Some(Self { fields, line, others: Vec::new(), number: None, follows: None, is_gone: false })
        };
        machines.iter().filter_map(operation).collect()
    }

    /// Keeps its place in a flow shop's one route, with nothing to do.
    pub fn skip(&mut self) {
        let machine = self.ways().first().and_then(|way| way.get("machine")).cloned().unwrap_or_default();
        self.fields.retain(|name, _| name == "id" || name == "metadata");
        self.fields.extend([("machine".into(), machine), ("duration".into(), 0.into())]);
        self.is_gone = false;
    }

    pub fn id(&self) -> Option<&str> {
        self.fields.get("id")?.as_str()
    }

    pub fn ways(&self) -> Vec<&Object> {
        let alternatives = self.fields.get("alternatives").and_then(Value::as_array);
        alternatives.map_or(vec![&self.fields], |all| all.iter().filter_map(Value::as_object).collect())
    }
}

/// The places of a matrix's machines among its columns.
pub fn machine_columns(table: &Table) -> Vec<usize> {
    (0..table.columns.len()).filter(|&at| table.is_matrix && is_machine_column(table, &table.columns[at])).collect()
}

/// What several rows say of one thing: in one of them, or the same in all.
pub fn shared<'a>(values: &mut Values, lines: impl Iterator<Item = Line<'a>>, field: Field) -> Option<Value> {
    let mut first: Option<(Value, Line)> = None;
    for line in lines.filter(|line| line.cell(field).is_some()) {
        if first.as_ref().is_some_and(|first| first.1.cell(field) == line.cell(field)) {
            continue;
        }
        match (values.value(line, field), &first) {
            (Some(value), None) => first = Some((value, line)),
            (Some(value), Some((earlier, at))) if value != *earlier => {
                let [own, other] = [line, *at].map(|line| line.cell(field).map(Cell::quoted).unwrap_or_default());
                values.fault(
                    line,
                    field,
                    format!("{own} differs from {other} in row {}. Give them one value", at.row.number()),
                );
            }
            _ => {}
        }
    }
    first.map(|first| first.0)
}

/// Finds operations by what a person calls them.
pub struct Finder(HashMap<String, Option<usize>>);

impl Finder {
    pub fn new(route: &[Operation]) -> Self {
        let mut names = HashMap::new();
        for (at, operation) in route.iter().enumerate() {
            let name = operation.line.cell(Field::Name).map(|cell| cell.text().to_lowercase());
            let number = operation.number.as_ref().map(|number| number.trim_start_matches('0').into());
            for loose in name.into_iter().chain(number).collect::<HashSet<String>>() {
                names.entry(format!("~{loose}")).and_modify(|known| *known = None).or_insert(Some(at));
            }
            names.extend(operation.id().map(|id| (format!("={id}"), Some(at))));
            names.insert(format!("#{}", at + 1), Some(at));
        }
        Self(names)
    }

    /// By its id, as `#1` by its position, or by a number or name that no other has.
    pub fn find(&self, name: &str, is_quoted: bool) -> Option<usize> {
        let by_position = (!is_quoted && name.starts_with('#')).then(|| name.to_owned());
        let keys = by_position
            .into_iter()
            .chain([format!("={name}"), format!("~{}", name.trim_start_matches('0').to_lowercase())]);
        keys.filter_map(|key| self.0.get(&key)).next().copied().flatten()
    }
}

/// Sets what each operation follows, from a column that says so and from steps that run side by side.
pub fn link(values: &mut Values, route: &mut [Operation], steps: &[Step]) {
    let mut stages: [Vec<usize>; 2] = Default::default();
    for (at, step) in steps.iter().enumerate().take(route.len()) {
        if !step.is_parallel {
            stages = [std::mem::take(&mut stages[1]), Vec::new()];
        }
        values.spent += 100 * stages[0].len().saturating_sub(1);
        route[at].follows =
            ((step.is_parallel || stages[0].len() > 1) && !values.is_spent()).then(|| stages[0].clone());
        stages[1].push(at);
    }
    if route.iter().all(|operation| operation.line.cell(Field::Follows).is_none()) {
        return;
    }
    let finder = Finder::new(route);
    for (at, operation) in route.iter_mut().enumerate() {
        let said = values.read(operation.line, Field::Follows, |_, cell| {
            let is_none = |item: &Item| !item.is_quoted && (is_nothing(&item.name) || item.name == "-1");
            let earlier = |item: Item| match finder.find(&item.name, item.is_quoted).filter(|&other| other < at) {
                None if item.name == "0" => None,
                found => Some(found.ok_or_else(|| {
                    format!("{:?} is no earlier step of its order. Correct it, or put that step first", item.name)
                })),
            };
            Item::names(cell).into_iter().filter(|item| !is_none(item)).filter_map(earlier).collect()
        });
        operation.follows = said.or(operation.follows.take());
    }
}

/// The operations that are left. What followed one that is gone follows what that one did.
pub fn finish(values: &mut Values, route: Vec<Operation>) -> Vec<Value> {
    let (mut left, mut stand_ins) = (Vec::<Value>::new(), Vec::<Vec<usize>>::new());
    for (at, mut operation) in route.into_iter().enumerate() {
        let before = operation.follows.clone().unwrap_or(Vec::from_iter(at.checked_sub(1)));
        let mut earlier: Vec<usize> = before.iter().flat_map(|&other| stand_ins[other].clone()).collect();
        values.spent += 100 * earlier.len().saturating_sub(1);
        earlier.sort_unstable();
        earlier.dedup();
        earlier.truncate(if values.is_spent() { 0 } else { usize::MAX });
        if operation.is_gone {
            stand_ins.push(earlier);
            continue;
        }
        if operation.follows.is_some() || earlier != Vec::from_iter(left.len().checked_sub(1)) {
            let name = |&other: &usize| left[other].get("id").cloned().unwrap_or(other.into());
            operation.fields.insert("follows".into(), earlier.iter().map(name).collect());
        }
        stand_ins.push(vec![left.len()]);
        left.push(compact(operation.fields));
    }
    left
}
