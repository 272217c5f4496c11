//! A schedule as rows that a client sends back: to be evaluated, or to start from.

use std::collections::HashMap;

use serde_json::{Map, Value, json};

use super::fault::shortened;
use super::instance::{MOST_OPERATIONS, Seats, Times, seat};
use super::json::number;
use super::schema::{Kind, Shape, optional, required};
use super::{At, Faults};
use crate::model::{Holding, Piece, Schedule, Seat, Shop, Time};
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
        optional("operation_id", Kind::Name, "names the operation; it counts before `operation`"),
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

#[derive(Default)]
pub struct Rows {
    /// With all that the rows leave open filled in.
    pub schedule: Schedule,
    /// Whether that took a choice of units.
    pub has_guessed: bool,
    /// The rows that name what the shop does not have, and why.
    pub strangers: Vec<(usize, String)>,
    /// The operations whose machine is gone, with its name.
    pub homeless: Vec<(usize, String)>,
    /// By operation, as far as the rows say.
    pub setup_starts: HashMap<usize, Time>,
}

/// Finds a shop's parts by what users call them.
pub struct Names<'a> {
    shop: &'a Shop,
    pub jobs: HashMap<&'a str, usize>,
    pub machines: HashMap<&'a str, usize>,
    operations: HashMap<(usize, &'a str), usize>,
}

impl<'a> Names<'a> {
    pub fn of(shop: &'a Shop) -> Self {
        let named =
            shop.operations.iter().zip(0..).filter_map(|(it, index)| Some(((it.job, it.id.as_deref()?), index)));
        Self {
            shop,
            jobs: shop.jobs.iter().map(|job| job.id.as_str()).zip(0..).collect(),
            machines: shop.machines.iter().map(|machine| machine.id.as_str()).zip(0..).collect(),
            operations: named.collect(),
        }
    }

    /// By its id, or else by its position. Where the route `may_have_changed`, not one with another id.
    pub fn operation(
        &self,
        job: usize,
        id: Option<&str>,
        position: Option<usize>,
        may_have_changed: bool,
    ) -> Option<usize> {
        let is_another = |&index: &usize| may_have_changed && id.is_some() && self.shop.operations[index].id.is_some();
        let by_position = || self.shop.jobs[job].operations.clone().nth(position?).filter(|index| !is_another(index));
        id.and_then(|id| self.operations.get(&(job, id)).copied()).or_else(by_position)
    }
}

/// A piece's place and times, as rows and fixed work are given.
pub fn place_of(shop: &Shop, piece: &Piece) -> Map<String, Value> {
    let (seat, time) = (piece.seat(), |time: Time| number(shop.resolution.shown(time)));
    let held = |holding: &Holding| {
        let unit = &shop.units[holding.unit as usize];
        json!({"id": shop.resources[unit.owner].id, "unit": unit.number, "during": holding.during.name()})
    };
    let fields = [
        ("machine", Some(shop.machines[piece.machine].id.as_str().into())),
        ("start", Some(time(piece.start))),
        ("end", Some(time(piece.end))),
        ("unit", seat.unit.map(Value::from)),
        ("batch", seat.batch.map(Value::from)),
        ("alternative", seat.alternative.map(Value::from)),
        ("resources", seat.held.as_ref().map(|all| all.iter().map(held).collect())),
        ("setup_start", seat.setup.map(|span| time(span.0))),
        ("setup_end", seat.setup.map(|span| time(span.1))),
        ("not_before", (piece.not_before > 0).then(|| time(piece.not_before))),
    ];
    fields.into_iter().filter_map(|(name, value)| Some((name.into(), value?))).collect()
}

/// As [`read`] takes it.
pub fn row_of(shop: &Shop, piece: &Piece) -> Map<String, Value> {
    let mut row = place_of(shop, piece);
    row.insert("job".into(), shop.job_of(piece.operation).id.as_str().into());
    row.insert("operation".into(), shop.position(piece.operation).into());
    row
}

/// With `is_advice` a row needs no start, and one on a machine that is gone still gives its operation's place.
pub fn read(rows: &At, shop: &Shop, is_advice: bool, faults: &mut Faults) -> Rows {
    let rows = read_unseated(rows, shop, is_advice, faults);
    Rows { schedule: complete(shop, rows.schedule), ..rows }
}

/// As [`read`], but what the rows leave open stays so.
pub fn read_unseated(rows: &At, shop: &Shop, is_advice: bool, faults: &mut Faults) -> Rows {
    let times = Times { has_clock: shop.clock.is_some() || is_advice, ..Times::of_shop(shop) };
    let resource_numbers =
        shop.resources.iter().zip(0..).map(|(resource, number)| (resource.id.clone(), number)).collect();
    let seats = Seats { resources: &shop.resources, resource_numbers: &resource_numbers, times: &times };
    let (names, mut read) = (Names::of(shop), Rows::default());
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
        let Some(&job) = names.jobs.get(id.as_str()) else {
            read.strangers.push((index, format!("the instance has no job {:?}", shortened(&id))));
            continue;
        };
        let (name, position) = (row.field("operation_id").name(), row.count("operation").map(|it| it as usize));
        let Some(operation) = names.operation(job, name.as_deref(), position, is_advice) else {
            read.strangers.push((index, format!("job {id:?} has no such operation")));
            continue;
        };
        let (modes, named) = (shop.modes_of(operation), row.field("machine").name());
        let machine = match named.as_ref().map(|name| names.machines.get(name.as_str())) {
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
        read.homeless.extend(named.filter(|name| shop.machines[machine].id != *name).map(|name| (operation, name)));
        let (seat, stranger) = seats.read(&row, faults);
        let setup_start = row.get("setup_start").or(row.get("setup_start_at")).filter(|_| is_advice);
        read.setup_starts
            .extend(setup_start.and_then(|at| Some((operation, times.any_point(&at, &mut Faults::default())?))));
        read.strangers.extend(stranger.filter(|_| !is_advice).map(|stranger| (index, stranger)));
        let start = start.unwrap_or(index as Time);
        let as_fixed =
            shop.operations[operation].fixed.filter(|it| it.start == start && (it.has_end || it.has_started()));
        let (end, not_before) =
            (end.or(as_fixed.map(|fixed| fixed.end)).unwrap_or(OPEN_END), not_before.unwrap_or(0).max(0));
        let mut piece = Piece { operation, machine, start, end, setup: 0, not_before, seat: seat.boxed() };
        if is_advice && piece.step(shop).is_none() {
            let count = shop.machines[machine].more_units.len() + 1;
            let unit = piece.seat().unit.filter(|&unit| count > 1 && (unit as usize) < count);
            piece.seat = Seat { unit, ..Default::default() }.boxed();
        }
        let lacks_unit = piece.seat().unit.is_none() && !shop.machines[machine].more_units.is_empty();
        read.has_guessed |=
            lacks_unit || (piece.seat().held.is_none() && piece.mode(shop).is_some_and(|mode| mode.team > 0));
        read.schedule.pieces.push(piece);
    }
    read
}
