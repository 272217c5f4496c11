//! Reads a schedule that a client sends back: to be evaluated, or to start from.

use std::collections::HashMap;

use super::fault::shortened;
use super::instance::{MOST_OPERATIONS, Seats, Times, seat};
use super::schema::{Kind, Shape, optional, required};
use super::{At, Faults};
use crate::model::{Piece, Schedule, Shop, Time};
use crate::schedule::{OPEN_END, complete};

pub const ROWS: Kind = Kind::List { of: &Kind::Object(&ROW), least: 0, most: 2 * MOST_OPERATIONS };

const ROW: Shape = Shape {
    name: "OperationIn",
    fields: &[
        required("job", Kind::Name, "the job's id"),
        optional(
            "operation",
            Kind::Integer { least: 0, most: MOST_OPERATIONS as i128 },
            "the position in the job, from 0",
        ),
        optional("operation_id", Kind::Name, "names the operation when `operation` is absent"),
        optional("machine", Kind::Name, "may be left out where the operation has one machine"),
        optional("start", Kind::Time, "when it starts"),
        optional("end", Kind::Time, "when it ends; default: after its duration"),
        optional("not_before", Kind::Time, "its hold"),
        optional("start_at", Kind::Time, "used when `start` is absent"),
        optional("end_at", Kind::Time, "used when `end` is absent"),
        optional("not_before_at", Kind::Time, "used when `not_before` is absent"),
        optional("setup", Kind::Time, "accepted as a result gives it; derived anew"),
        seat::SETUP_START,
        seat::SETUP_END,
        optional("setup_start_at", Kind::Time, "used when `setup_start` is absent"),
        optional("setup_end_at", Kind::Time, "used when `setup_end` is absent"),
        seat::UNIT,
        seat::BATCH,
        seat::ALTERNATIVE,
        seat::RESOURCES,
        seat::METADATA,
    ],
};

pub struct Rows {
    /// With all that the rows leave open filled in.
    pub schedule: Schedule,
    /// Whether that took a choice of units.
    pub has_guessed: bool,
    /// The rows that name what the shop does not have, and why.
    pub strangers: Vec<(usize, String)>,
}

/// With `is_advice` a row needs no start, and one on a machine that is gone still gives its operation's place.
pub fn read(rows: &At, shop: &Shop, is_advice: bool, faults: &mut Faults) -> Rows {
    let times = Times { has_clock: shop.clock.is_some() || is_advice, ..Times::of_shop(shop) };
    let resource_numbers =
        shop.resources.iter().zip(0..).map(|(resource, number)| (resource.id.clone(), number)).collect();
    let seats = Seats { resources: &shop.resources, resource_numbers: &resource_numbers, times: &times };
    let jobs: HashMap<&str, usize> = shop.jobs.iter().zip(0..).map(|(job, number)| (job.id.as_str(), number)).collect();
    let machines: HashMap<&str, usize> =
        shop.machines.iter().zip(0..).map(|(machine, number)| (machine.id.as_str(), number)).collect();
    let mut read = Rows { schedule: Schedule::default(), has_guessed: false, strangers: Vec::new() };
    for (index, row) in rows.items().enumerate() {
        let [start, end, not_before] = [("start", "start_at"), ("end", "end_at"), ("not_before", "not_before_at")]
            .map(|(name, stamp)| row.get(name).or(row.get(stamp)).and_then(|at| times.any_point(&at, faults)));
        if !row.has("start") && !row.has("start_at") && !is_advice {
            faults.add(&row.field("start"), "`start` is missing. Say when the operation starts.");
        }
        if !row.has("operation") && !row.has("operation_id") {
            faults.add(
                &row.field("operation"),
                "`operation` is missing. Give its position in the job, from 0, or its `operation_id`.",
            );
        }
        let id = row.field("job").name().unwrap_or_default();
        let Some(mut own) = jobs.get(id.as_str()).map(|&job| shop.jobs[job].operations.clone()) else {
            read.strangers.push((index, format!("the instance has no job {:?}", shortened(&id))));
            continue;
        };
        let operation = match (row.count("operation"), row.field("operation_id").name()) {
            (Some(position), _) => own.nth(position as usize),
            (None, name) => own.find(|&operation| name.is_some() && shop.operations[operation].id == name),
        };
        let Some(operation) = operation else {
            read.strangers.push((index, format!("job {id:?} has no such operation")));
            continue;
        };
        let (modes, named) = (shop.modes_of(operation), row.field("machine").name());
        let machine = match named.as_ref().map(|name| machines.get(name.as_str())) {
            Some(Some(&machine)) => machine,
            Some(None) if !is_advice => {
                read.strangers
                    .push((index, format!("the instance has no machine {:?}", shortened(&named.unwrap_or_default()))));
                continue;
            }
            None if modes.iter().any(|mode| mode.machine != modes[0].machine)
                && !is_advice
                && !row.has("alternative") =>
            {
                faults.add(
                    &row.field("machine"),
                    format!("`machine` is missing. Say which alternative {} uses.", shop.describe(operation)),
                );
                continue;
            }
            _ => {
                let is_named = |mode: &&crate::model::Mode| mode.alternative.map(u64::from) == row.count("alternative");
                modes.iter().find(is_named).unwrap_or(&modes[0]).machine
            }
        };
        let (seat, stranger) = seats.read(&row, faults);
        read.strangers.extend(stranger.filter(|_| !is_advice).map(|stranger| (index, stranger)));
        let start = start.unwrap_or(index as Time);
        let as_fixed =
            shop.operations[operation].fixed.filter(|it| it.start == start && (it.has_end || it.has_started()));
        let (end, not_before) =
            (end.or(as_fixed.map(|fixed| fixed.end)).unwrap_or(OPEN_END), not_before.unwrap_or(0).max(0));
        let mut piece = Piece { operation, machine, start, end, setup: 0, not_before, seat: seat.boxed() };
        if is_advice && piece.step(shop).is_none() {
            piece.seat = None;
        }
        let lacks_unit = piece.seat().unit.is_none() && !shop.machines[machine].more_units.is_empty();
        read.has_guessed |=
            lacks_unit || (piece.seat().held.is_none() && piece.mode(shop).is_some_and(|mode| mode.team > 0));
        read.schedule.pieces.push(piece);
    }
    Rows { schedule: complete(shop, read.schedule), ..read }
}
