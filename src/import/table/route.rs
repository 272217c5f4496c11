//! An order's operations, while their rows are still known.

use std::collections::{HashMap, HashSet};

use super::fields::Field;
use super::lists::Item;
use super::origins::{Origin, Place};
use super::plant::Plant;
use super::steps::Step;
use super::values::{FromCell, Line, Share, Values, name};
use crate::import::grid::Cell;
use crate::import::words::{State, is_nothing};
use crate::instance::{AlternativeSpec, OperationSpec, WorkSpec};
use crate::json::{Name, TimeValue, Typed};

pub struct Operation<'a> {
    pub spec: OperationSpec,
    pub line: Line<'a>,
    /// The rows of its further alternatives.
    pub others: Vec<Line<'a>>,
    /// The rows that repeat it, for another component or another booking.
    pub repeats: Vec<Line<'a>>,
    /// The rows of its parts, by pointers from the operation.
    pub origins: Vec<Origin>,
    /// What it says of the way to the next operations, which an instance says at those.
    move_time: Option<TimeValue>,
    send_ahead: Option<f64>,
    /// Its step number, which other operations may share.
    pub number: Option<String>,
    /// The positions of the operations that it follows, unless that is just the previous one.
    pub follows: Option<Vec<usize>>,
    /// It is over, and is not planned.
    pub is_gone: bool,
    /// It is over because it was done, and not because it was cancelled.
    pub is_finished: bool,
}

/// One way through the shop. It has an id if its order has `routes`.
pub struct Route<'a> {
    pub id: Option<String>,
    pub operations: Vec<Operation<'a>>,
}

impl<'a> Operation<'a> {
    fn of_row(spec: OperationSpec, line: Line<'a>) -> Self {
        let (others, repeats, move_time, send_ahead, number, follows, is_gone, is_finished) = Default::default();
        let origins = vec![(String::new(), Place::of(line))];
        Self { spec, line, others, repeats, origins, move_time, send_ahead, number, follows, is_gone, is_finished }
    }

    /// `alternatives` are those of the step's rows.
    pub fn new(values: &mut Values, step: &Step<'a>, mut alternatives: Vec<(Line, AlternativeSpec)>) -> Self {
        let line = step.lines[0];
        let lines = || step.lines.iter().copied();
        let mut spec = OperationSpec {
            id: values.name(line, Field::Label).or(step.id.clone()).map(Name::from),
            quantity: shared(values, lines(), Field::OwnQuantity),
            release: shared(values, lines(), Field::OwnRelease),
            family: shared(values, lines(), Field::OwnFamily),
            transfer: shared(values, lines(), Field::Transfer),
            transfer_batch: shared(values, lines(), Field::TransferBatch).filter(|&pieces| pieces > 0.0),
            max_wait: shared(values, lines(), Field::MaxWait),
            interruptible: shared(values, lines(), Field::Interruptible),
            size: shared(values, lines(), Field::Size),
            r#yield: shared::<Share>(values, lines(), Field::Yield).map(|share| share.0),
            after: shared(values, lines(), Field::OwnAfter).unwrap_or_default(),
            ..OperationSpec::default()
        };
        values.spend_on(&spec);
        let is_listed = line.cell(Field::Alternative).is_some();
        let mut seen = HashMap::new();
        for (own, alternative) in alternatives.iter().filter(|_| alternatives.len() > 1 && !is_listed) {
            // Two rows that differ only in their working time are a mistake, as the faster would always be chosen.
            let key =
                AlternativeSpec { duration: None, per_piece: None, ..alternative.clone() }.into_json().to_string();
            if let Some(first) = seen.insert(key, own.row.number()) {
                let cause = format!(
                    "this step is on this machine in row {first} too. Remove one, renumber it, or set `same_step`"
                );
                values.fault(*own, Field::Machine, cause);
            }
        }
        let origin = |(at, (line, _)): (usize, &(Line, _))| (format!("/alternatives/{at}"), Place::of(*line));
        let origins: Vec<_> = alternatives.iter().enumerate().skip(1).map(origin).collect();
        match alternatives.len() {
            1 if !is_listed => (_, spec.own) = alternatives.remove(0),
            _ => spec.alternatives = Some(alternatives.into_iter().map(|(_, alternative)| alternative).collect()),
        }
        let mut operation = Self {
            others: step.lines[1..].to_vec(),
            repeats: step.repeats.clone(),
            move_time: shared(values, lines(), Field::MoveTime).filter(|time| *time != TimeValue::ZERO),
            send_ahead: shared(values, lines(), Field::SendAhead).filter(|&pieces| pieces > 0.0),
            number: step.number.clone(),
            ..Self::of_row(spec, line)
        };
        operation.origins.extend(origins);
        operation
    }

    /// The operations of a row that has a column per machine or per step. A flow shop keeps its skipped steps.
    pub fn of_matrix(
        values: &mut Values,
        plant: &mut Plant,
        line: Line<'a>,
        machines: &[usize],
        is_flow: bool,
    ) -> Vec<Self> {
        let position = line.table.rows.partition_point(|row| row.number() < line.row.number());
        let machine_row = line.table.machine_rows.and_then(|(_, rows)| rows.get(position));
        let operation = |&at: &usize| {
            let column = &line.table.columns[at];
            let duration = match line.row.get(column.index).filter(|cell| !is_nothing(&cell.text())) {
                Some(cell) => values.read_at(line, at, cell, |values, cell| values.length(line, column, cell))?,
                None => is_flow.then_some(0.0)?,
            };
            let machine = match machine_row {
                Some(row) => values.read_at(line, at, row.get(column.index)?, |_, cell| name(cell))?,
                None => column.title.clone(),
            };
            let spec = on_machine(Some(plant.machine(values, line, machine)?.into()), duration);
            values.spend_on(&spec);
            Some(Self::of_row(spec, line))
        };
        machines.iter().filter_map(operation).collect()
    }

    pub fn leave_out(&mut self, state: Option<State>) {
        self.is_gone = true;
        self.is_finished = state == Some(State::Finished);
    }

    /// Keeps its place in a flow shop's one route, with nothing to do.
    pub fn skip(&mut self) {
        let machine = self.spec.all_alternatives().first().and_then(|first| first.machine.clone());
        self.spec =
            OperationSpec { id: self.spec.id.take(), metadata: self.spec.metadata.take(), ..on_machine(machine, 0.0) };
        self.is_gone = false;
    }
}

fn on_machine(machine: Option<Name>, duration: f64) -> OperationSpec {
    let own = AlternativeSpec { machine, duration: Some(WorkSpec::units(duration)), ..AlternativeSpec::default() };
    OperationSpec { own, ..OperationSpec::default() }
}

/// The value that several rows give for one thing. It must stand in only one of them, or be the same in all.
pub fn shared<'a, T: FromCell + PartialEq>(
    values: &mut Values,
    lines: impl Iterator<Item = Line<'a>>,
    field: Field,
) -> Option<T> {
    let mut first: Option<(T, Line)> = None;
    for line in lines.filter(|line| line.cell(field).is_some()) {
        if first.as_ref().is_some_and(|first| first.1.cell(field) == line.cell(field)) {
            continue;
        }
        match (values.get::<T>(line, field), &first) {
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
            names.extend(operation.spec.id.as_deref().map(|id| (format!("={id}"), Some(at))));
            names.insert(format!("#{}", at + 1), Some(at));
        }
        Self(names)
    }

    /// Finds an operation by its id, by its position as `#1`, or by a number or name that no other has.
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
    // Where Odoo's work orders block each other, one that nothing blocks can start at once.
    let is_of_odoo =
        |line: Line| line.table.column(Field::Follows).is_some_and(|it| it.heading.key.starts_with("blockedby"));
    for (at, operation) in route.iter_mut().enumerate() {
        let said = values.read(operation.line, Field::Follows, |_, cell| {
            let is_none = |item: &Item| !item.is_quoted && (is_nothing(&item.name) || item.name == "-1");
            // Odoo puts the order before the name, as in `MO1 - Paint`.
            let find = |item: &Item| {
                finder.find(&item.name, item.is_quoted).or_else(|| finder.find(item.name.split_once(" - ")?.1, true))
            };
            let earlier = |item: Item| match find(&item).filter(|&other| other < at) {
                None if item.name == "0" => None,
                found => Some(found.ok_or_else(|| {
                    format!("{:?} is no earlier step of its order. Correct it, or put that step first", item.name)
                })),
            };
            Item::names(cell).into_iter().filter(|item| !is_none(item)).filter_map(earlier).collect()
        });
        operation.follows = said.or((at > 0 && is_of_odoo(operation.line)).then(Vec::new)).or(operation.follows.take());
    }
}

/// The operations that remain. One that followed a removed operation now follows what that one followed.
/// Each comes with the rows of its parts.
pub fn finish(values: &mut Values, mut route: Vec<Operation>) -> (Vec<OperationSpec>, Vec<Vec<Origin>>) {
    hand_on(values, &mut route);
    let mut origins = Vec::new();
    let mut left = Vec::<OperationSpec>::with_capacity(route.len());
    let mut stand_ins = Vec::<Vec<usize>>::new();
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
            let name = |&other: &usize| left[other].id.clone().unwrap_or(Name::of_number(other));
            operation.spec.follows = Some(earlier.iter().map(name).collect());
        }
        stand_ins.push(vec![left.len()]);
        left.push(operation.spec);
        origins.push(operation.origins);
    }
    (left, origins)
}

/// Gives each operation the longest move time and the largest send-ahead quantity of those that it follows.
fn hand_on(values: &mut Values, route: &mut [Operation]) {
    let mut is_followed = vec![false; route.len()];
    for at in 0..route.len() {
        for before in route[at].follows.clone().unwrap_or(Vec::from_iter(at.checked_sub(1))) {
            is_followed[before] = true;
            let Operation { ref move_time, send_ahead, is_gone: false, .. } = route[before] else { continue };
            let move_time = move_time.as_ref().and_then(TimeValue::as_number);
            let spec = &mut route[at].spec;
            if move_time > spec.transfer.as_ref().and_then(TimeValue::as_number) {
                spec.transfer = move_time.map(TimeValue::Number);
            }
            spec.transfer_batch = if send_ahead > spec.transfer_batch { send_ahead } else { spec.transfer_batch };
        }
    }
    for (operation, _) in
        route.iter().zip(is_followed).filter(|(it, is_followed)| !is_followed && it.move_time.is_some())
    {
        values.remark(operation.line, "no step follows, so its move time was not used");
    }
}
