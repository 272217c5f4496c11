//! What has happened on the floor: a status column, or a sheet of progress.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::bookings::{Booking, is_over, shorten, state, work_for};
use super::fields::Field;
use super::header::Table;
use super::kinds::Kind;
use super::lists::Item;
use super::origins::Place;
use super::plant::Plant;
use super::route::{Finder, Operation, Route};
use super::rows::lines;
use super::values::{Line, Values};
use crate::import::grid::Cell;
use crate::import::words::{self, State, name_key};
use crate::instance::{
    AlternativeSpec, AssignmentSpec, Capacity, FixedSpec, JobSpec, LotSpec, OperationSpec, ResourceUseSpec, WorkSpec,
};
use crate::json::{Choice, Count, TimeValue, WarningCode};
use crate::model::rounded;

#[derive(Default)]
pub struct Progress<'a> {
    pub now: Option<TimeValue>,
    /// The rows of a sheet of progress, by order.
    booked: HashMap<String, Vec<Line<'a>>>,
    /// By the key of a machine's name, how many operations run on it.
    running: HashMap<String, usize>,
}

/// How many pieces a step has, and how many of them are left if some are booked as completed.
#[derive(Clone, Copy)]
struct Pieces {
    all: f64,
    left: Option<f64>,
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
            let Booking { state, start, end, .. } = Booking::read(values, line, status);
            // Work with a known start has its machine before any that is only said to be in progress.
            if let Some(machine) =
                line.cell(Field::Machine).filter(|_| state == Some(State::Running) && is_within_plan(values, &start))
            {
                *progress.running.entry(name_key(&machine.text())).or_default() += 1;
            }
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
            let mut by_step = BTreeMap::<_, Vec<Booking>>::new();
            for line in lines {
                let status = state(values, line, Field::Status);
                let Some(step) = find_step(values, line, status, routes, &finders) else { continue };
                let lot = job.lot_size.and_then(|_| values.number(line, Field::Lot)).map(|lot| lot as usize);
                by_step.entry((step, lot)).or_default().push(Booking::read(values, line, status));
            }
            for (((route, at), _), bookings) in by_step {
                self.book(values, plant, job, bookings, &mut routes[route].operations[at]);
            }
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
            let bookings = own_bookings(values, operation, status);
            self.book(values, plant, job, bookings, operation);
            for &other in operation.others.iter().chain(&operation.repeats).filter(|_| operation.is_gone) {
                values.leave_out(other, "as its step is over");
            }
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
        bookings: Vec<Booking>,
        operation: &mut Operation,
    ) {
        let mut booking = Booking::sum(values, bookings);
        let line = booking.line;
        let has_lots = job.lots().is_some_and(|lots| lots > 1);
        let all = operation.spec.quantity.or(job.quantity);
        let pieces = Pieces { all: all.unwrap_or(1.0), left: booking.count_pieces(values, all.filter(|_| !has_lots)) };
        let is_pin = line.table.kind == Kind::Progress && booking.start.is_some();
        let is_open = matches!(booking.state, None | Some(State::Open));
        if let Some(left) = pieces.left.filter(|_| is_open) {
            values.remark(line, "only the pieces that are not completed were planned");
            shorten(&mut operation.spec, left, pieces.all);
        }
        let mut lot = lot_entry(values, job, line);
        let fixed = (!is_open || is_pin)
            .then(|| self.fixed(values, plant, &booking, pieces, operation, lot.is_some()))
            .flatten();
        if lot.is_none() && fixed.is_some() && has_lots {
            if is_over(values, line, booking.state) {
                return operation.leave_out(booking.state);
            }
            values.remark(line, "the order has several lots and the row names none, so the first was taken");
            lot = Some(LotSpec { lot: Some(Count(0.0)), ..LotSpec::default() });
        }
        let Operation { spec, origins, .. } = operation;
        match (lot, fixed.map(Box::new)) {
            (Some(lot), fixed) => {
                origins.push((format!("/lots/{}", spec.lots.len()), Place::of(line)));
                spec.lots.push(LotSpec { fixed, ..lot });
            }
            (None, Some(fixed)) => {
                origins.insert(0, ("/fixed".into(), Place::of(line)));
                spec.fixed = Some(fixed);
            }
            (None, None) => {}
        }
    }

    /// Where and when a booking puts its work. Returns `None` if the work is left out, or must wait for its turn.
    fn fixed(
        &mut self,
        values: &mut Values,
        plant: &Plant,
        booking: &Booking,
        pieces: Pieces,
        operation: &mut Operation,
        is_of_one_lot: bool,
    ) -> Option<FixedSpec> {
        let Booking { line, state, .. } = *booking;
        let is_own_sheet = line.table.kind == Kind::Progress;
        // What lies before the plan's start cannot be fixed.
        let start = booking
            .start
            .clone()
            .filter(|_| is_within_plan(values, &booking.start) || state.is_none_or(|it| it == State::Open));
        let mut fixed = if is_own_sheet { placement(values, plant, line) } else { FixedSpec::default() };
        let own = values.name(line, Field::Machine).filter(|_| !is_own_sheet && !operation.others.is_empty());
        fixed.machine = own.and_then(|name| plant.machines.spelling(&name)).map(Into::into).or(fixed.machine);
        let named = operation.spec.all_alternatives().iter().filter_map(|it| plant.members_of(it.machine.as_ref()?));
        let mut able: Vec<usize> = named.flatten().collect();
        values.spent += able.len();
        able.dedup();
        let is_placed = able.len() <= 1 || fixed.machine.is_some();
        match state {
            Some(State::Finished) if start.is_some() && booking.end.is_some() && is_placed => {}
            Some(State::Running) => {
                let said = fixed.machine.as_ref().and_then(|id| plant.machines.find(id));
                let able = said.map_or(able, |machine| vec![machine]);
                let free = able.iter().copied().find(|&machine| self.has_room(plant, machine));
                let mut booking = booking.clone();
                booking.start = start.clone();
                let machine = free.or(able.first().copied());
                fixed.remaining = self.remaining(values, plant, &booking, pieces, &operation.spec, machine);
                if start.is_none() && free.is_none() && !able.is_empty() && !is_of_one_lot {
                    values.remark(
                        line,
                        "in progress on a machine that other work is running on, so what is left of it takes its turn",
                    );
                    wait_for_turn(&mut operation.spec, fixed.remaining);
                    return None;
                }
                if let Some(id) = machine.map(|machine| plant.machines.id(machine)) {
                    let is_counted = start.is_some()
                        && line.cell(Field::Machine).is_some_and(|it| name_key(&it.text()) == name_key(id));
                    *self.running.entry(name_key(id)).or_default() += usize::from(!is_counted);
                    if !is_placed {
                        fixed.machine = Some(id.into());
                        values.remark(line, "running on a machine that is not named, so the first free one was taken");
                    }
                }
                if fixed.remaining.is_none() && start.is_none() {
                    let what = "running, so it keeps its machine. Nothing says what is left, so it takes its whole \
                                time from now";
                    values.remark(line, what);
                }
                fixed.running = Some(true);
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
        fixed.end = booking.end.clone().filter(|_| fixed.remaining.is_none());
        values.spend_on(&fixed);
        Some(fixed)
    }

    fn has_room(&self, plant: &Plant, at: usize) -> bool {
        let machine = &plant.machines.entries[at];
        let running = self.running.get(&name_key(plant.machines.id(at))).copied().unwrap_or(0);
        machine.batch_size.is_some() || machine.capacity == Some(Capacity::Unlimited) || running < machine.units()
    }

    /// What is left of running work: as its row says, or by the pieces that are left, or by the time that was worked.
    fn remaining(
        &self,
        values: &mut Values,
        plant: &Plant,
        booking: &Booking,
        pieces: Pieces,
        operation: &OperationSpec,
        machine: Option<usize>,
    ) -> Option<WorkSpec> {
        values.get(booking.line, Field::Remaining).or_else(|| {
            let ways = operation.all_alternatives();
            let members = |way: &AlternativeSpec| {
                way.machine.as_ref().and_then(|name| plant.members_of(name)).unwrap_or_default()
            };
            let way = ways.iter().find(|way| machine.is_some_and(|it| members(way).contains(&it))).or(ways.first())?;
            let by_time = || {
                Some(
                    rounded(work_for(way, pieces.all, pieces.all)? - booking.worked(values, self.now.as_ref())?)
                        .max(0.0),
                )
            };
            pieces.left.and_then(|left| work_for(way, left, pieces.all)).or_else(by_time).map(WorkSpec::units)
        })
    }
}

fn is_within_plan(values: &Values, start: &Option<TimeValue>) -> bool {
    start.as_ref().and_then(|start| values.amount_of(start)) >= Some(0.0)
}

/// Makes begun work an ordinary operation, which has been set up.
fn wait_for_turn(operation: &mut OperationSpec, remaining: Option<WorkSpec>) {
    for way in operation.parts_mut().filter(|way| way.machine.is_some()) {
        way.setup = None;
        if remaining.is_some() {
            (way.duration, way.per_piece) = (remaining.clone(), None);
        }
    }
}

/// A row that repeats the operation for another component repeats its booking too, which then counts once.
fn own_bookings<'a>(values: &mut Values, operation: &Operation<'a>, status: Option<State>) -> Vec<Booking<'a>> {
    let booked = |line: &Line<'a>| {
        [Field::Started, Field::Finished, Field::Spent, Field::Completed].map(|field| line.cell(field).map(Cell::text))
    };
    let mut seen = HashSet::from([booked(&operation.line), Default::default()]);
    let mut bookings = vec![Booking::read(values, operation.line, status)];
    for &line in operation.repeats.iter().filter(|line| seen.insert(booked(line))) {
        let status = state(values, line, Field::Status);
        bookings.push(Booking::read(values, line, status));
    }
    bookings
}

/// The route and the position of the step that a row of the sheet of progress names. A row that ends its whole order is
/// applied at once. `finders` has one entry for each route.
fn find_step(
    values: &mut Values,
    line: Line,
    status: Option<State>,
    routes: &mut [Route],
    finders: &[Finder],
) -> Option<(usize, usize)> {
    values.spent += routes.len();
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
        (&[step], _) => return Some(step),
        ([], Some(field)) => {
            let cause = "its order has no such step, or several. Give the step's number, or its position as #1";
            values.misses_a_step = true;
            values.fault(line, field, cause)
        }
        (_, Some(field)) => {
            values.fault(line, field, "several routes of its order have this step. Add a column `Routing version`")
        }
        (_, None) if is_over(values, line, status) => {
            routes.iter_mut().flat_map(|route| &mut route.operations).for_each(|it| it.is_gone = true)
        }
        (_, None) => values.fault(line, Field::Step, "no step is named. Give its number"),
    }
    None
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
    let declared = |name: String| plant.machines.spelling(&name).map_or(name.clone(), String::from);
    let resource_use = |item: Item| ResourceUseSpec {
        id: item.name.into(),
        unit: item.number.map(|number| Count(number as f64)),
        during: item.remark.as_deref().map(Choice::named),
    };
    let resources = |values: &mut Values, cell: Cell| {
        Ok(Item::all(cell, |name| values.resources.places.contains_key(name)).into_iter().map(resource_use).collect())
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
