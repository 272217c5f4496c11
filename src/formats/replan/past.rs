//! Writes into the draft what has begun by `now`, what starts again, and the pins.

use std::collections::HashMap;

use serde_json::Value;

use super::draft::{Draft, Left, Step, remove};
use super::way::Way;
use crate::formats::instance::{NEVER_BOOKED, Times};

use crate::formats::rows::place_of;
use crate::formats::{At, Faults, Tally};
use crate::model::{During, Hours, Piece, Schedule, Shop, Time};
use crate::schedule::{Playback, Report, play, work_left};

/// The earlier plan in the shop that the events leave, up to `now`.
pub struct Past<'a> {
    pub shop: &'a Shop,
    pub earlier: &'a Schedule,
    pub now: Time,
    pub as_planned: bool,
}

impl Past<'_> {
    fn step(&self, operation: usize) -> Step {
        (self.shop.operations[operation].job, self.shop.position(operation))
    }

    fn reports(&self, draft: &Draft, faults: &mut Faults) -> Vec<Report> {
        let (mut reports, mut reversed) = (vec![Report::default(); self.shop.operations.len()], Tally::default());
        let mut machines: Vec<usize> =
            self.shop.operations.iter().map(|it| self.shop.modes[it.modes.start].machine).collect();
        self.earlier.pieces.iter().for_each(|piece| machines[piece.operation] = piece.machine);
        for (&(job, position), told) in &draft.told {
            let index = self.shop.jobs[job].operations.start + position;
            let machine = told.machine.as_ref().and_then(|id| draft.machines.get(id).copied());
            let way = Way::of(draft, self.shop, (job, position), machine.unwrap_or(machines[index]));
            reports[index] =
                Report { machine, remaining: told.remaining.map(|left| way.time_for(left)), ..told.report };
            if told.report.start.zip(told.report.end).is_some_and(|(start, end)| end < start) {
                reversed.note(|| self.shop.describe(index));
            }
        }
        reversed.warn(faults, "Work was booked as finished before it started, and was taken as done then", "");
        reports
    }

    /// Returns what it has made of each operation.
    pub fn write(&self, draft: &mut Draft, faults: &mut Faults) -> Vec<Playback> {
        let (shop, reports) = (self.shop, self.reports(draft, faults));
        let played = play(shop, self.earlier, &reports, self.now, self.as_planned);
        let [mut never_booked, mut redone] = [(); 2].map(|()| Tally::default());
        let mut batches = HashMap::new();
        for (index, (own, report)) in played.iter().zip(&reports).enumerate() {
            let step = self.step(index);
            let before = &draft.operation(step)["fixed"];
            let has_own_length = !before["end"].is_null() || !before["remaining"].is_null();
            let Some(piece) = own.piece.as_ref().filter(|_| !own.is_reset) else {
                if own.piece.is_some() && !report.is_afresh {
                    redone.note(|| shop.describe(index));
                }
                if own.is_reset && (own.piece.is_some() || report.is_afresh) {
                    remove(draft.operation(step), "fixed");
                }
                continue;
            };
            let mut piece = piece.clone();
            let count = batches.len() as u32;
            let together = (piece.unit(shop), piece.seat().batch, piece.start, piece.end);
            let is_batched = shop.machines[piece.machine].batch_size.is_some() && piece.end > piece.start;
            piece.seat.get_or_insert_default().batch = is_batched.then(|| *batches.entry(together).or_insert(count));
            let mut fixed = Value::Object(place_of(shop, &piece));
            if own.is_running {
                remove(&mut fixed, "end");
                fixed["running"] = true.into();
                let left =
                    report.remaining.or((has_own_length && piece.end > self.now).then(|| self.work_after_now(&piece)));
                left.inspect(|&left| fixed["remaining"] = draft.time(left));
            }
            draft.operation(step)["fixed"] = fixed;
            if own.is_never_booked {
                never_booked.note(|| shop.describe(index));
            }
        }
        never_booked.warn(faults, NEVER_BOOKED, "");
        redone.warn(faults, "Work that follows a restart had begun, and is planned anew too", "");
        self.shorten_restarts(draft);
        self.write_pins(draft, &played, faults);
        played
    }

    /// Without the repairs that are expected in it.
    fn work_after_now(&self, piece: &Piece) -> Time {
        let calendars = self.shop.calendars(piece.unit(self.shop), piece.held(), During::Work);
        let is_random = self.shop.modes_of(piece.operation)[0].law.is_some();
        let breakdowns = self.shop.machines[piece.machine].breakdowns.filter(|_| is_random);
        (Hours(&calendars).open_time(self.now, piece.end) as f64 / breakdowns.map_or(1.0, |it| it.slowdown())).round()
            as Time
    }

    fn shorten_restarts(&self, draft: &mut Draft) {
        let restarts: Vec<(Step, Left)> =
            draft.told.iter().filter_map(|(&step, told)| Some((step, told.restart_with?))).collect();
        let mut machines = HashMap::new();
        machines.extend(
            self.earlier.pieces.iter().filter(|_| !restarts.is_empty()).map(|it| (self.step(it.operation), it.machine)),
        );
        for (step, left) in restarts {
            let first = self.shop.modes_of(self.shop.jobs[step.0].operations.start + step.1)[0].machine;
            let way = Way::of(draft, self.shop, step, machines.get(&step).copied().unwrap_or(first));
            way.shorten(draft.operation(step), self.shop, left);
        }
    }

    fn write_pins(&self, draft: &mut Draft, played: &[Playback], faults: &mut Faults) {
        let [mut too_late, mut unpinned, mut passed] = [(); 3].map(|()| Tally::default());
        for (index, own) in played.iter().enumerate() {
            let (step, name) = (self.step(index), || self.shop.describe(index));
            let (pin, has_begun) =
                (draft.told.get(&step).and_then(|it| it.pin.clone()), own.piece.is_some() && !own.is_reset);
            let operation = draft.operation(step);
            match pin {
                Some(_) if has_begun => too_late.note(name),
                Some(Value::Null) if remove(operation, "fixed").is_none_or(|fixed| fixed.is_null()) => {
                    unpinned.note(name)
                }
                Some(Value::Null) | None => {}
                Some(pin) => operation["fixed"] = pin,
            }
            let start = Times::of_shop(self.shop).point(&At::root(&operation["fixed"]["start"]), faults);
            if !has_begun && start.is_some_and(|start| start < self.now) {
                remove(operation, "fixed");
                passed.note(name);
            }
        }
        too_late.warn(faults, "Work that has begun was neither pinned nor unpinned", "");
        unpinned.warn(faults, "There was no pin to release", "");
        passed.warn(faults, "Pins were released, as their start has passed and the work has not begun", "");
    }

    /// For a plan that splits its operations: nothing is fixed, and each keeps the duration that it has left.
    pub fn write_split(&self, draft: &mut Draft, faults: &mut Faults) -> Vec<Playback> {
        let left = work_left(self.shop, self.earlier, &self.reports(draft, faults), self.now, self.as_planned);
        let mut played = vec![Playback::default(); left.len()];
        for (index, left) in left.into_iter().enumerate() {
            let (step, machine) = (self.step(index), self.shop.modes_of(index)[0].machine);
            if left != self.shop.shortest(index) {
                Way::of(draft, self.shop, step, machine).shorten(
                    draft.operation(step),
                    self.shop,
                    Left::Duration(left),
                );
            }
            played[index].piece = (left == 0).then(|| Piece { operation: index, machine, ..Piece::default() });
        }
        self.shorten_restarts(draft);
        self.write_pins(draft, &played, faults);
        played
    }
}
