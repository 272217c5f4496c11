//! Reads fixed work, and settles what it leaves open: its batches, and all about the work that has begun.

use super::{Reader, Seats, add_at_operation};
use crate::formats::fault::shortened;
use crate::formats::{At, Faults};
use crate::model::{Amount, Fixed, Holding, Mode, Piece, Schedule, Seat, Shop};
use crate::schedule::{OPEN_END, complete, fixed_pieces, form_batches, staff};

impl Reader<'_> {
    /// Leaves only the mode that the operation is fixed to.
    pub(super) fn read_fixed(&mut self, at: &At, modes: &mut Vec<Mode>) -> Option<(Fixed, Seat)> {
        let [start, end] = ["start", "end"].map(|name| self.times.point(&at.field(name), self.faults));
        let seats = Seats {
            resources: &self.shop.resources,
            resource_numbers: &self.staff.resource_numbers,
            times: &self.times,
        };
        let (mut seat, stranger) = seats.read(at, self.faults);
        if let Some(stranger) = stranger {
            self.faults.add(&at.field("resources"), format!("It cannot hold these, since {stranger}. Correct them."));
        }
        self.narrow_modes(at, &seat, modes)?;
        let (start, mode) = (start?, modes.first_mut()?);
        let (machine, has_started) = (&self.shop.machines[mode.machine], start < self.shop.now);
        if let Some(unit) = seat.unit.filter(|&unit| unit as usize > machine.more_units.len()) {
            self.faults
                .add(&at.field("unit"), format!("Machine {:?} has no unit {unit}. Units count from 0.", machine.id));
        }
        if let Some(end) = end {
            if end < start {
                self.faults.add(&at.field("end"), "It ends before it starts. Swap or correct `start` and `end`.");
                return None;
            }
            (mode.duration, mode.occupies, mode.law) = (machine.open_time(start, end), end > start, None);
            (mode.team, mode.setup) = if mode.occupies { (mode.team, mode.setup) } else { (0, 0) };
        }
        // It was planned before `now`, and so may its setup have been.
        mode.setup_floor = 0;
        seat.alternative = None;
        seat.setup = seat.setup.filter(|_| has_started);
        seat.held = seat.held.filter(|_| mode.team > 0);
        seat.batch = seat.batch.filter(|_| mode.occupies);
        // A duration that the machine's shifts cannot hold is refused later, and is too long to walk through here.
        let fits = super::calendars::capacity(&self.shop, machine).is_none_or(|capacity| mode.duration <= capacity);
        let own_end = || if fits { machine.run(start, mode.duration).1 } else { start };
        Some((
            Fixed {
                start,
                end: end.unwrap_or_else(own_end),
                has_end: end.is_some(),
                past_setup: has_started.then_some(0),
            },
            seat,
        ))
    }

    fn narrow_modes(&mut self, at: &At, seat: &Seat, modes: &mut Vec<Mode>) -> Option<()> {
        let (shop, held) = (&self.shop, seat.held.as_deref().unwrap_or_default());
        let mut narrow = |field: &str, keeps: &dyn Fn(&Mode) -> bool, detail: String| {
            let is_possible = modes.is_empty() || modes.iter().any(keeps);
            if is_possible {
                modes.retain(keeps)
            } else {
                self.faults.add(&at.field(field), detail)
            }
            is_possible.then_some(())
        };
        if let Some(id) = at.field("machine").name() {
            let detail = format!(
                "It is fixed to machine {:?}, which cannot do it. Add that machine to its `alternatives`.",
                shortened(&id)
            );
            narrow("machine", &|mode| shop.machines[mode.machine].id == id, detail)?;
        }
        if let Some(position) = seat.alternative {
            let detail = format!("It has no alternative {position} on that machine. Positions count from 0.");
            narrow("alternative", &|mode| mode.alternative.unwrap_or(0) == position, detail)?;
        }
        if !held.is_empty() {
            let detail = "These are not what it needs there. Correct them, or its `needs`.".into();
            narrow("resources", &|mode| can_hold(shop, mode, held), detail)?;
        }
        if modes.iter().any(|mode| mode.machine != modes[0].machine) && !at.has("machine") {
            let detail = "`machine` is missing. Say which of its alternatives the operation is fixed to.";
            self.faults.add(&at.field("machine"), detail);
        } else if modes.len() > 1 {
            self.faults.warn(
                "Some fixed work fits several alternatives on its machine, and got the first. Give its `alternative`.",
            );
        }
        modes.truncate(1);
        Some(())
    }
}

/// Whether the mode's needs have a use for all that is held.
fn can_hold(shop: &Shop, mode: &Mode, held: &[Holding]) -> bool {
    let staffed = staff(shop, &shop.teams[mode.team as usize], &[], held, |_| Default::default());
    staffed.is_some_and(|staffed| held.iter().all(|holding| staffed.contains(holding)))
}

pub fn settle(shop: &mut Shop, instance: &At, faults: &mut Faults) {
    let mut pieces = fixed_pieces(shop);
    if pieces.is_empty() {
        return;
    }
    pieces.iter_mut().for_each(|piece| piece.end = OPEN_END);
    form_batches(shop, &mut pieces);
    pieces.sort_by_key(|piece| piece.seat().batch);
    let before = faults.count;
    for batch in
        pieces.chunk_by(|a, b| a.seat().batch == b.seat().batch).filter(|batch| batch[0].seat().batch.is_some())
    {
        if let Err((operation, detail)) = settle_batch(shop, batch) {
            add_at_operation(faults, instance, shop, operation, "fixed", detail);
        }
    }
    if faults.count == before {
        pieces.iter().for_each(|piece| shop.operations[piece.operation].seat.clone_from(&piece.seat));
        settle_the_past(shop, pieces);
        shop.index();
    }
}

/// An `end` that one member gives holds for all.
fn settle_batch(shop: &mut Shop, members: &[Piece]) -> Result<(), (usize, String)> {
    let (first, machine) = (&members[0], &shop.machines[members[0].machine]);
    let given_end = |piece: &Piece| shop.operations[piece.operation].fixed.filter(|fixed| fixed.has_end);
    let (ended, family) = (members.iter().find_map(given_end), shop.operations[first.operation].family);
    let differs = |piece: &&Piece| {
        let ends_apart = given_end(piece).zip(ended).is_some_and(|(own, other)| own.end != other.end);
        piece.start != first.start || shop.operations[piece.operation].family != family || ends_apart
    };
    let size: Amount = members.iter().map(|piece| shop.operations[piece.operation].size).sum();
    let with = shop.describe(first.operation);
    if let Some(odd) = members.iter().find(differs) {
        let detail =
            format!("It is fixed in one batch with {with}, but differs in family, start or end. Make them agree.");
        return Err((odd.operation, detail));
    }
    if machine.batch_size.is_none_or(|room| size > room && first.start >= shop.now) {
        return Err((
            first.operation,
            format!(
                "Machine {:?} has no `batch_size` that holds its batch. Raise it, or split the `batch`.",
                machine.id
            ),
        ));
    }
    let Some(ended) = ended else { return Ok(()) };
    let duration = machine.open_time(ended.start, ended.end);
    for piece in members {
        let operation = &mut shop.operations[piece.operation];
        let mode = &mut shop.modes[operation.modes.start];
        (operation.fixed, mode.duration, mode.law) = (Some(ended), duration, None);
    }
    Ok(())
}

/// Gives the work that has begun its units, its end, and the setup that there was room for.
fn settle_the_past(shop: &mut Shop, mut pieces: Vec<Piece>) {
    pieces.retain(|piece| piece.start < shop.now);
    for piece in &mut pieces {
        piece.end =
            shop.operations[piece.operation].fixed.filter(|fixed| fixed.has_end).map_or(OPEN_END, |fixed| fixed.end);
    }
    let batches: Vec<Option<u32>> = pieces.iter().map(|piece| piece.seat().batch).collect();
    for (mut piece, batch) in complete(shop, Schedule { pieces }).pieces.into_iter().zip(batches) {
        let operation = &mut shop.operations[piece.operation];
        operation.fixed = operation.fixed.map(|fixed| Fixed { end: piece.end, past_setup: Some(piece.setup), ..fixed });
        piece.seat.iter_mut().for_each(|seat| seat.batch = batch);
        operation.seat = piece.seat;
        if piece.end <= shop.now {
            shop.modes[operation.modes.start].law = None;
        }
    }
    for job in &mut shop.jobs {
        let is_over = |at: usize| shop.operations[at].fixed.is_some_and(|it| it.has_started() && it.end <= shop.now);
        // What is complete can no longer meet or miss anything.
        job.deadline = job.deadline.filter(|_| !job.operations.clone().all(is_over));
    }
}
