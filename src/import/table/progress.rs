//! What has happened on the floor: a status column, or a sheet of progress.

use std::collections::{HashMap, HashSet};

use super::fields::Field;
use super::header::Table;
use super::kinds::Kind;
use super::lists::Item;
use super::plant::Plant;
use super::route::{Finder, Operation, Route};
use super::rows::lines;
use super::values::{Line, Values};
use super::words::{self, State};
use crate::import::grid::Cell;
use crate::instance::{AssignmentSpec, FixedSpec, JobSpec, LotSpec, ResourceUseSpec, WorkSpec};
use crate::json::{Choice, Count, TimeValue, WarningCode};
use crate::model::rounded;

#[derive(Default)]
pub struct Progress<'a> {
    pub now: Option<TimeValue>,
    /// The rows of a sheet of progress, by order.
    booked: HashMap<String, Vec<Line<'a>>>,
    /// The machines that running work is on.
    busy: HashSet<usize>,
}

pub fn state(values: &mut Values, line: Line, field: Field) -> Option<State> {
    values.read(line, field, |values, cell| {
        let state = words::state(&cell.text());
        if state.is_none() {
            values.remark(line, &format!("the status {} is not known, so its work is planned", cell.quoted()));
        }
        Ok(state.unwrap_or(State::Open))
    })
}

/// Whether work in this state is left out of the plan. If so, it warns.
pub fn is_over(values: &mut Values, line: Line, state: Option<State>) -> bool {
    match state {
        Some(State::Finished) => values.leave_out(line, "as finished"),
        Some(State::Cancelled) => values.leave_out(line, "as cancelled"),
        _ => return false,
    }
    true
}

/// A row's state, with its start and end. Without a status, the booked times show the state.
fn booking(values: &mut Values, line: Line, status: Option<State>) -> (Option<State>, [Option<TimeValue>; 2]) {
    let [started, finished, start, end] =
        [Field::Started, Field::Finished, Field::Start, Field::End].map(|it| values.get::<TimeValue>(line, it));
    let is_running = started.is_some() || (line.cell(Field::Remaining).is_some() && line.table.kind == Kind::Progress);
    let shown = finished.as_ref().map(|_| State::Finished).or(is_running.then_some(State::Running));
    (status.or(shown), [started.or(start), finished.or(end)])
}

impl<'a> Progress<'a> {
    /// If no `now` is given, it is the latest time that was booked.
    pub fn new(values: &mut Values, tables: &'a [Table<'a>], now: Option<TimeValue>) -> Self {
        let mut progress = Self { now, ..Self::default() };
        let mut latest = (0.0, None);
        let has_times =
            |table: &&Table| table.kind == Kind::Progress || table.has(Field::Started) || table.has(Field::Finished);
        for line in tables.iter().filter(has_times).flat_map(|table| lines(values, table)).collect::<Vec<_>>() {
            let status = line.cell(Field::Status).and_then(|cell| words::state(&cell.text()));
            let (state, [start, end]) = booking(values, line, status);
            let booked = match state {
                Some(State::Finished) => end.or(start),
                Some(State::Running) => start,
                _ => None,
            };
            if let Some(time) = booked.as_ref().and_then(|it| values.amount_of(it)).filter(|&time| time > latest.0) {
                latest = (time, booked);
            }
            if line.table.kind == Kind::Progress
                && let Some(job) = values.required_name(line, Field::Job)
            {
                values.spent += 300;
                progress.booked.entry(job).or_default().push(line);
            }
        }
        if let (None, Some(now)) = (&progress.now, latest.1) {
            values.report.warn(
                WarningCode::ReadingAssumed,
                format!(
                    "Nothing is planned before {now}, the latest time that was booked. To change \
                 that, add the setting `Now`."
                ),
            );
            progress.now = Some(now);
        }
        progress
    }

    /// Applies the status of the operations' own rows, and then the sheet of progress.
    pub fn apply(&mut self, values: &mut Values, plant: &Plant, job: &JobSpec, routes: &mut Vec<Route<'a>>) {
        routes.iter_mut().for_each(|route| self.apply_own_rows(values, plant, job, &mut route.operations));
        if let Some(lines) = self.booked.remove(job.id.as_str()) {
            let finders: Vec<Finder> = routes.iter().map(|route| Finder::new(&route.operations)).collect();
            lines.into_iter().for_each(|line| self.apply_booking(values, plant, job, line, routes, &finders));
        }
        // A finished step is left out, so nothing else would keep the order on its route.
        let has_begun = |route: &Route| route.operations.iter().any(|operation| operation.is_finished);
        if routes.iter().any(has_begun) {
            routes.retain(has_begun);
        }
        // A version whose steps are all cancelled is not the end of the order.
        let is_open = |route: &Route| has_begun(route) || route.operations.iter().any(|operation| !operation.is_gone);
        if routes.iter().any(is_open) {
            routes.retain(is_open);
        }
    }

    fn apply_own_rows(&mut self, values: &mut Values, plant: &Plant, job: &JobSpec, route: &mut [Operation<'a>]) {
        let is_booked = |it: &Operation| it.line.table.kind == Kind::Operations;
        // Among alternatives, the one that has got furthest counts. A step is only cancelled if all of them are.
        let mut furthest = |operation: &mut Operation<'a>| {
            let all = [operation.line]
                .into_iter()
                .chain(operation.others.clone())
                .filter(|it| it.table.kind == Kind::Operations);
            let states: Vec<_> = all.map(|line| (state(values, line, Field::Status), line)).collect();
            let (best, line) = states.iter().rev().max_by_key(|it| (it.0 != Some(State::Cancelled), it.0)).copied()?;
            operation.others = states.iter().map(|it| it.1).filter(|it| it.row.number() != line.row.number()).collect();
            operation.line = line;
            best
        };
        let mut states: Vec<_> = route.iter_mut().map(&mut furthest).collect();
        if route.len() > 1
            && route.iter().all(|it| it.follows.is_none())
            && states.iter().all(|&it| it == Some(State::Running))
        {
            route.iter().for_each(|it| {
                values.remark(
                    it.line,
                    "all steps of the order are in progress, which says nothing of each, so all are planned",
                )
            });
            states.fill(None);
        }
        for (operation, status) in route.iter_mut().zip(states).filter(|it| is_booked(it.0)) {
            self.book(values, plant, job, operation.line, status, operation);
            for &other in operation.others.iter().filter(|_| operation.is_gone) {
                values.leave_out(other, "as its step is over");
            }
        }
    }

    /// Applies a row of the sheet of progress. `finders` has one entry for each route.
    fn apply_booking(
        &mut self,
        values: &mut Values,
        plant: &Plant,
        job: &JobSpec,
        line: Line,
        routes: &mut [Route<'a>],
        finders: &[Finder],
    ) {
        values.spent += routes.len();
        let status = state(values, line, Field::Status);
        let named = values.name(line, Field::Route);
        let is_meant = |&at: &usize| named.is_none() || routes[at].id.is_none() || routes[at].id == named;
        let field = [Field::Step, Field::Name].into_iter().find(|&field| line.cell(field).is_some());
        let step = field.and_then(|field| line.cell(field));
        let find = |at: usize| match step {
            Some(step) => finders[at].find(&step.text(), matches!(step, Cell::Exact(_))),
            None => (routes[at].operations.len() == 1).then_some(0),
        };
        let found: Vec<_> = (0..routes.len()).filter(is_meant).filter_map(|at| Some((at, find(at)?))).collect();
        match (&found[..], field) {
            (&[(route, at)], _) => self.book(values, plant, job, line, status, &mut routes[route].operations[at]),
            ([], Some(field)) => values.fault(
                line,
                field,
                "its order has no such step, or several. Give the step's number, or its position as #1",
            ),
            (_, Some(field)) => {
                values.fault(line, field, "several routes of its order have this step. Add a column `Routing version`")
            }
            (_, None) if is_over(values, line, status) => {
                routes.iter_mut().flat_map(|route| &mut route.operations).for_each(|it| it.is_gone = true)
            }
            (_, None) => values.fault(line, Field::Step, "no step is named. Give its number"),
        }
    }

    /// Warns of the rows that named no operation. It must be called after all orders have been read.
    pub fn name_the_unused(&mut self, values: &mut Values) {
        let mut unused: Vec<Line> = self.booked.drain().flat_map(|entry| entry.1).collect();
        unused.sort_by_key(|line| line.row.number());
        unused.into_iter().for_each(|line| values.leave_out(line, "as no such order is planned"));
    }

    fn book(
        &mut self,
        values: &mut Values,
        plant: &Plant,
        job: &JobSpec,
        line: Line,
        status: Option<State>,
        operation: &mut Operation,
    ) {
        let mut lot = lot_entry(values, job, line);
        let fixed = self.fixed(values, plant, line, status, operation, lot.is_some());
        if lot.is_none() && fixed.is_some() && job.lots().is_some_and(|lots| lots > 1) {
            let (state, _) = booking(values, line, status);
            if is_over(values, line, state) {
                return operation.leave_out(state);
            }
            values.remark(line, "the order has several lots and the row names none, so the first was taken");
            lot = Some(LotSpec { lot: Some(Count(0.0)), ..LotSpec::default() });
        }
        match lot {
            Some(lot) => operation.spec.lots.push(LotSpec { fixed: fixed.map(Box::new), ..lot }),
            None => operation.spec.fixed = fixed.map(Box::new).or(operation.spec.fixed.take()),
        }
    }

    /// Where and when a row puts its work. Returns `None` if the work is open, or is over and left out.
    fn fixed(
        &mut self,
        values: &mut Values,
        plant: &Plant,
        line: Line,
        status: Option<State>,
        operation: &mut Operation,
        is_of_one_lot: bool,
    ) -> Option<FixedSpec> {
        let (state, [start, end]) = booking(values, line, status);
        let is_own_sheet = line.table.kind == Kind::Progress;
        if matches!(state, None | Some(State::Open)) && !(is_own_sheet && start.is_some()) {
            return None;
        }
        // What lies before the plan's start cannot be fixed.
        let start =
            start.filter(|start| values.amount_of(start) >= Some(0.0) || state.is_none_or(|it| it == State::Open));
        let mut fixed = if is_own_sheet { placement(values, plant, line) } else { FixedSpec::default() };
        let own = values.name(line, Field::Machine).filter(|_| !is_own_sheet && !operation.others.is_empty());
        let own = own.and_then(|name| plant.machines.find(&name));
        fixed.machine = own.map(|at| plant.machines.id(at).into()).or(fixed.machine);
        let named = operation.spec.all_alternatives().iter().filter_map(|it| plant.members_of(it.machine.as_ref()?));
        let mut able: Vec<usize> = named.flatten().collect();
        values.spent += able.len();
        able.dedup();
        let is_placed = able.len() <= 1 || fixed.machine.is_some();
        match state {
            Some(State::Finished) if start.is_some() && end.is_some() && is_placed => {}
            Some(State::Running) => {
                let free = able.iter().find(|&machine| !self.busy.contains(machine)).or(able.first()).copied();
                let said = fixed.machine.as_ref().and_then(|id| plant.machines.find(id));
                self.busy.extend(said.or(free));
                if let Some(machine) = free.filter(|_| !is_placed) {
                    fixed.machine = Some(plant.machines.id(machine).into());
                    values.remark(line, "running on a machine that is not named, so the first free one was taken");
                }
                self.resume(values, line, start.is_some(), operation, &mut fixed);
            }
            Some(State::Finished | State::Cancelled) if is_of_one_lot => {
                values.fault(line, Field::Lot, "one lot cannot be left out. Give its machine, its start and its end");
                return None;
            }
            _ if is_over(values, line, state) => {
                operation.leave_out(state);
                return None;
            }
            _ => {}
        }
        fixed.start = Some(start.or(self.now.clone()).unwrap_or(TimeValue::ZERO));
        fixed.end = end.filter(|_| fixed.remaining.is_none());
        values.spend_on(&fixed);
        Some(fixed)
    }

    fn resume(&self, values: &mut Values, line: Line, has_start: bool, operation: &Operation, fixed: &mut FixedSpec) {
        fixed.running = Some(true);
        fixed.remaining = values.get(line, Field::Remaining);
        let own = &operation.spec.own;
        let whole = own.duration.as_ref().and_then(WorkSpec::as_number).filter(|_| own.per_piece.is_none());
        let spent = values.get::<TimeValue>(line, Field::Spent).and_then(|spent| spent.as_number());
        match whole.zip(spent) {
            _ if fixed.remaining.is_some() || has_start => {}
            Some((whole, spent)) => {
                fixed.remaining = Some(WorkSpec::units(rounded(whole - spent).max(0.0)));
            }
            None => values.remark(
                line,
                "running, so it keeps its machine. Nothing says what is left, so it takes its whole time from now",
            ),
        }
    }
}

/// What a row says of one lot. A column `Lot` is only read for an order that has lots.
fn lot_entry(values: &mut Values, job: &JobSpec, line: Line) -> Option<LotSpec> {
    let entry = LotSpec {
        lot: job.lot_size.and_then(|_| values.get(line, Field::Lot)),
        fixed: None,
        duration_share: values.get(line, Field::DurationShare),
        per_piece_share: values.get(line, Field::PerPieceShare),
        has_material: values.get(line, Field::HasMaterial),
    };
    if job.lot_size.is_none() && line.cell(Field::Lot).is_some() {
        values.remark(line, "the order has no lot size, so the lot was not used");
    }
    (entry != LotSpec::default()).then_some(entry)
}

/// Where a row of a sheet of progress puts its operation, and with whom.
fn placement(values: &mut Values, plant: &Plant, line: Line) -> FixedSpec {
    let declared = |name: String| plant.machines.find(&name).map_or(name, |at| plant.machines.id(at).into());
    let resource_use = |item: Item| ResourceUseSpec {
        id: item.name.into(),
        unit: item.number.map(|number| Count(number as f64)),
        during: item.remark.as_deref().map(Choice::named),
    };
    let resources = |values: &mut Values, cell: Cell| {
        Ok(Item::all(cell, |name| values.resources.contains(name)).into_iter().map(resource_use).collect())
    };
    FixedSpec {
        machine: values.name(line, Field::Machine).map(|name| declared(name).into()),
        remaining: values.get(line, Field::Remaining),
        assignment: AssignmentSpec {
            unit: values.get(line, Field::Unit),
            batch: values.get(line, Field::Batch),
            setup_start: values.get(line, Field::SetupStart),
            setup_end: values.get(line, Field::SetupEnd),
            // Tables count alternatives from 1.
            alternative: values.number(line, Field::Alternative).map(|number| Count(number - 1.0)),
            resources: values.read(line, Field::Held, resources),
        },
        ..FixedSpec::default()
    }
}
