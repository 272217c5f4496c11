//! Turns a client's rows into a schedule of a shop.

use std::collections::HashMap;

use super::names::OperationName;
use super::{Names, RowSpec};
use crate::instance::{AssignmentReader, Times};
use crate::json::{At, Count, Faults, TimeValue, field, shortened};
use crate::model::{Assignment, MachineId, Mode, OperationId, Schedule, ScheduledOperation, Shop, Time};
use crate::schedule::{OPEN_END, complete};

#[derive(Clone, Copy, PartialEq)]
pub enum Strictness {
    /// The rows are a schedule of this very shop.
    Strict,
    /// The rows are advice from an earlier plan. A row needs no start, and one on a machine that the shop no longer has
    /// still gives its operation's place in the order.
    Lenient,
}

/// A row that names something which the shop does not have.
pub struct UnknownRow {
    pub index: usize,
    pub job: String,
    pub reason: String,
}

#[derive(Default)]
pub struct Rows {
    pub schedule: Schedule,
    /// Whether some rows leave their units open, so that a choice had to be made.
    pub has_guessed: bool,
    pub unknown: Vec<UnknownRow>,
    /// By operation, the name of its machine if the shop no longer has that.
    pub removed_machines: HashMap<OperationId, String>,
    /// By operation, when its setup begins, if its row says so.
    pub setup_starts: HashMap<OperationId, Time>,
}

/// Reads the rows, and fills in all that they leave open.
pub fn read<'a>(
    rows: impl Iterator<Item = At<'a, RowSpec>>,
    shop: &Shop,
    strictness: Strictness,
    faults: &mut Faults,
) -> Rows {
    let rows = read_as_given(rows, shop, strictness, faults);
    Rows { schedule: complete(shop, rows.schedule), ..rows }
}

/// Reads the rows, and leaves open what they leave open.
pub fn read_as_given<'a>(
    rows: impl Iterator<Item = At<'a, RowSpec>>,
    shop: &Shop,
    strictness: Strictness,
    faults: &mut Faults,
) -> Rows {
    let is_lenient = strictness == Strictness::Lenient;
    let times = Times { has_clock: shop.clock.is_some() || is_lenient, ..Times::of_shop(shop) };
    let resource_numbers = shop.resources.iter().map(|resource| resource.id.clone()).zip(0..).collect();
    let mut reader = RowReader {
        shop,
        names: Names::of(shop),
        assignments: AssignmentReader {
            resources: &shop.resources,
            resource_numbers: &resource_numbers,
            times: &times,
        },
        times: &times,
        is_lenient,
        rows: Rows::default(),
        faults,
    };
    for (index, row) in rows.enumerate() {
        let scheduled = reader.read(index, &row);
        reader.rows.schedule.operations.extend(scheduled);
    }
    reader.rows
}

/// A time may be given as a number, or else in a second field as a date.
fn either<'a>(number: At<'a, Option<TimeValue>>, date: At<'a, Option<TimeValue>>) -> At<'a, Option<TimeValue>> {
    if number.is_some() { number } else { date }
}

struct RowReader<'a> {
    shop: &'a Shop,
    names: Names<'a>,
    assignments: AssignmentReader<'a>,
    times: &'a Times,
    is_lenient: bool,
    rows: Rows,
    faults: &'a mut Faults,
}

impl RowReader<'_> {
    fn read(&mut self, index: usize, row: &At<RowSpec>) -> Option<ScheduledOperation> {
        let shop = self.shop;
        let [start, end, not_before] = [
            either(field!(row.start), field!(row.start_at)),
            either(field!(row.end), field!(row.end_at)),
            either(field!(row.not_before), field!(row.not_before_at)),
        ]
        .map(|time| self.times.any_point(&time, self.faults));
        if !self.is_lenient && !field!(row.start).is_given(self.faults) && !field!(row.start_at).is_given(self.faults) {
            self.faults.add(&field!(row.start), "`start` is missing. Say when the operation starts.");
        }
        let operation = self.operation(index, row)?;
        let machine = self.machine(index, row, operation)?;
        let assignment = self.assignment(index, row, operation);

        let start = start.unwrap_or(index as Time);
        let as_fixed =
            shop.operations[operation].fixed.filter(|it| it.start == start && (it.has_end || it.has_started()));
        let end = end.or(as_fixed.map(|fixed| fixed.end)).unwrap_or(OPEN_END);
        let not_before = not_before.unwrap_or(0).max(0);
        let mut scheduled =
            ScheduledOperation { operation, machine, start, end, setup: 0, not_before, assignment: assignment.boxed() };
        let units = shop.machines[machine].more_units.len() + 1;
        // If the shop no longer has this mode, only the row's unit is still of use.
        if self.is_lenient && scheduled.mode_id(shop).is_none() {
            let unit = scheduled.assignment().unit.filter(|&unit| units > 1 && (unit as usize) < units);
            scheduled.assignment = Assignment { unit, ..Assignment::default() }.boxed();
        }
        let lacks_unit = scheduled.assignment().unit.is_none() && units > 1;
        let lacks_resources =
            scheduled.assignment().held.is_none() && scheduled.mode(shop).is_some_and(|mode| mode.team > 0);
        self.rows.has_guessed |= lacks_unit || lacks_resources;
        Some(scheduled)
    }

    fn add_unknown(&mut self, index: usize, row: &RowSpec, reason: String) {
        self.rows.unknown.push(UnknownRow { index, job: row.job.to_string(), reason });
    }

    fn operation(&mut self, index: usize, row: &At<RowSpec>) -> Option<OperationId> {
        if !field!(row.operation).is_given(self.faults) && !field!(row.operation_id).is_given(self.faults) {
            let detail = "`operation` is missing. Give its position in the job, from 0, or its `operation_id`.";
            self.faults.add(&field!(row.operation), detail);
        }
        let id = row.job.as_str();
        let Some(&job) = self.names.jobs.get(id) else {
            self.add_unknown(index, row, format!("the instance has no job {:?}", shortened(id)));
            return None;
        };
        let choices = [("route", self.shop.jobs[job].routes.len()), ("lot", self.shop.jobs[job].lots.unwrap_or(1))];
        let is_given = [field!(row.route).is_given(self.faults), field!(row.lot).is_given(self.faults)];
        for ((name, count), _) in choices
            .into_iter()
            .zip(is_given)
            .filter(|((_, count), is_given)| *count > 1 && !is_given && !self.is_lenient)
        {
            self.faults
                .add(&row.child(name, &()), format!("`{name}` is missing. Say which of the {count} of job {id:?}."));
        }
        let name = OperationName {
            route: row.route.as_deref(),
            lot: Count::of(row.lot),
            id: row.operation_id.as_deref(),
            position: Count::of(row.operation),
        };
        let operation = self.names.operation(job, name, self.is_lenient);
        if operation.is_none() {
            self.add_unknown(index, row, format!("job {id:?} has no such operation"));
        }
        operation
    }

    fn machine(&mut self, index: usize, row: &At<RowSpec>, operation: OperationId) -> Option<MachineId> {
        let modes = self.shop.modes_of(operation);
        let alternative = row.assignment.alternative;
        if let Some(name) = row.machine.as_deref() {
            if let Some(&machine) = self.names.machines.get(name) {
                return Some(machine);
            }
            if !self.is_lenient {
                self.add_unknown(index, row, format!("the instance has no machine {:?}", shortened(name)));
                return None;
            }
            self.rows.removed_machines.insert(operation, name.into());
        } else if !self.is_lenient && alternative.is_none() && modes.iter().any(|it| it.machine != modes[0].machine) {
            let detail = format!("`machine` is missing. Say which alternative {} uses.", self.shop.describe(operation));
            self.faults.add(&field!(row.machine), detail);
            return None;
        }
        let is_named = |mode: &&Mode| mode.alternative.map(usize::from) == Count::of(alternative);
        Some(modes.iter().find(is_named).unwrap_or(&modes[0]).machine)
    }

    fn assignment(&mut self, index: usize, row: &At<RowSpec>, operation: OperationId) -> Assignment {
        let given = row.with(&row.value.assignment);
        let setup_start = either(field!(given.setup_start), field!(row.setup_start_at));
        let setup_end = either(field!(given.setup_end), field!(row.setup_end_at));
        let (assignment, unknown) = self.assignments.read(&given, [setup_start, setup_end], self.faults);
        if self.is_lenient {
            // A fault in this time has just been reported.
            let time = self.times.any_point(&setup_start, &mut Faults::default());
            self.rows.setup_starts.extend(time.map(|time| (operation, time)));
        } else if let Some(reason) = unknown {
            self.add_unknown(index, row, reason);
        }
        assignment
    }
}
