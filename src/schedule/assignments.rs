//! Infers what a client's schedule leaves open: batches, alternatives, units, setups, and the people and tools of each
//! operation. The choices are made batch by batch in order of time, and are never revised.

use std::collections::{BTreeMap, HashMap};

use super::staffing::{Drawback, Held, staff};
use super::timing::SetupState;
use crate::model::{
    Amount, Assignment, During, Feature, Hours, Mode, OperationId, ResourceUse, Schedule, ScheduledOperation, Shop,
    Time, UnitId,
};

/// An operation with this `end` ends when its work is done.
pub const OPEN_END: Time = Time::MIN;

/// Groups operations that have no `batch` and start together on a batch machine into batches, by first fit. Then it
/// numbers all batches anew.
pub fn form_batches(shop: &Shop, operations: &mut [ScheduledOperation]) {
    let mut open = HashMap::<_, Vec<(u32, Amount)>>::new();
    let mut named = HashMap::new();
    let mut count = 0..;
    for scheduled in operations {
        let operation = &shop.operations[scheduled.operation];
        let room = shop.machines[scheduled.machine].batch_size;
        let batch = match (scheduled.assignment().batch, room) {
            (Some(batch), _) => {
                *named.entry((scheduled.machine, scheduled.assignment().unit, batch)).or_insert_with(|| count.next())
            }
            (None, Some(room))
                if scheduled.end != scheduled.start && scheduled.mode(shop).is_some_and(|mode| mode.occupies) =>
            {
                let batches = open
                    .entry((
                        scheduled.machine,
                        scheduled.assignment().unit,
                        scheduled.start,
                        scheduled.end,
                        operation.family,
                    ))
                    .or_default();
                let place = batches.iter().position(|batch| batch.1 + operation.size <= room).unwrap_or(batches.len());
                batches.extend((place == batches.len()).then(|| count.next().map(|number| (number, 0))).flatten());
                batches[place].1 += operation.size;
                Some(batches[place].0)
            }
            _ => continue,
        };
        scheduled.assignment.get_or_insert_default().batch = batch;
    }
}

/// The schedule with all the assignments and setups that its times imply.
pub fn complete(shop: &Shop, schedule: Schedule) -> Schedule {
    let mut schedule = infer_assignments(shop, schedule);
    for scheduled in &mut schedule.operations {
        let as_fixed = shop.operations[scheduled.operation].fixed.filter(|fixed| fixed.start == scheduled.start);
        scheduled.setup = as_fixed.and_then(|fixed| fixed.past_setup).unwrap_or(scheduled.setup);
    }
    schedule
}

/// As [`complete`], for a shop in which the setups of work that has begun are not known yet.
pub fn infer_assignments(shop: &Shop, mut schedule: Schedule) -> Schedule {
    let operations = &mut schedule.operations;
    for scheduled in operations.iter_mut() {
        if let Some(fixed) = shop.operations[scheduled.operation].assignment.as_deref() {
            let own = scheduled.assignment.get_or_insert_default();
            own.unit = own.unit.or(fixed.unit);
            own.setup = own.setup.or(fixed.setup);
            own.held = own.held.take().or_else(|| fixed.held.clone());
        }
    }
    form_batches(shop, operations);
    let mut order: Vec<usize> = (0..operations.len()).collect();
    order.sort_by_key(|&index| {
        (operations[index].start, operations[index].assignment().unit.is_none(), operations[index].assignment().batch)
    });
    let batch_numbers: Vec<Option<u32>> = operations.iter().map(|scheduled| scheduled.assignment().batch).collect();

    let mut assigner = Assigner::new(shop, operations);
    for members in order.chunk_by(|&a, &b| batch_numbers[a].is_some() && batch_numbers[a] == batch_numbers[b]) {
        let mut batch: Vec<ScheduledOperation> =
            members.iter().map(|&index| std::mem::take(&mut operations[index])).collect();
        assigner.assignment(&mut batch);
        members.iter().zip(batch).for_each(|(&index, scheduled)| operations[index] = scheduled);
    }
    schedule
}

/// Lets the setups that a completed `earlier` schedule had begun by `now` keep their starts. No other setup is planned
/// before `now`. `given` has the setup starts that the schedule's rows stated themselves.
pub fn allow_begun_setups(shop: &mut Shop, earlier: &Schedule, given: &HashMap<OperationId, Time>) {
    let now = shop.now;
    for batch in earlier.batches().iter().filter(|_| shop.has(Feature::Setups)).collect::<Vec<_>>() {
        let derived = || (batch.first().setup > 0 && batch.first().start >= now).then(|| batch.setup_span(shop).0);
        let Some(begun) = given.get(&batch.first().operation).copied().or_else(derived) else { continue };
        let unit = batch.first().unit(shop);
        let stays = batch.held.iter().any(|resource_use| resource_use.during == During::Both);
        for mode_id in batch.members.iter().filter_map(|scheduled| scheduled.mode_id(shop)).collect::<Vec<_>>() {
            let mode = &mut shop.modes[mode_id];
            mode.setup_floor = begun.clamp(0, mode.setup_floor);
            mode.setup_begun_on = (begun < now).then_some(unit);
            // A setup by someone who stays for the work waits for its job, so the job must have been there already.
            let operation = &mut shop.operations[mode.operation];
            if stays && operation.earliest == now && operation.fixed.is_none() {
                operation.earliest = mode.setup_floor.max(shop.jobs[operation.job].release);
            }
        }
    }
}

struct Assigner<'a> {
    shop: &'a Shop,
    /// For each unit of a machine, the end of its last batch and the state that this leaves.
    last: Vec<(Time, SetupState)>,
    /// The uses of people and tools. The key is the unit and the start, and the value the end and the operation.
    taken: BTreeMap<(UnitId, Time), (Time, OperationId)>,
}

/// A batch with one choice of modes, on one unit.
struct Trial<'a> {
    modes: Vec<&'a Mode>,
    unit: UnitId,
    work: Time,
    setup: Time,
}

impl<'a> Assigner<'a> {
    fn new(shop: &'a Shop, operations: &[ScheduledOperation]) -> Self {
        let last = shop.machine_unit_ids().map(|unit| (0, SetupState::initial(shop, unit))).collect();
        let mut assigner = Self { shop, last, taken: BTreeMap::new() };
        operations.iter().for_each(|scheduled| assigner.take(scheduled));
        assigner
    }

    fn take(&mut self, scheduled: &ScheduledOperation) {
        for resource_use in scheduled.held() {
            let (from, to) = span(resource_use.during, scheduled.assignment().setup, (scheduled.start, scheduled.end));
            if from < to {
                self.taken.insert((resource_use.unit, from), (to, scheduled.operation));
            }
        }
    }

    /// If another batch uses the unit within the span, the end of that use.
    fn clash(&self, unit: UnitId, (from, to): (Time, Time), batch: &[ScheduledOperation]) -> Option<Time> {
        let mut uses = self.taken.range((unit, Time::MIN)..(unit, to)).rev().map(|entry| entry.1);
        uses.find(|it| batch.iter().all(|scheduled| scheduled.operation != it.1))
            .map(|it| it.0)
            .filter(|&until| until > from && from < to)
    }

    fn assignment(&mut self, batch: &mut [ScheduledOperation]) {
        let shop = self.shop;
        let Some(modes) = batch.iter().map(|scheduled| scheduled.mode(shop)).collect::<Option<Vec<_>>>() else {
            return batch.iter_mut().for_each(|scheduled| scheduled.end = scheduled.end.max(scheduled.start));
        };
        let first = &batch[0];
        let is_open = |mode: &&Mode| {
            mode.machine == first.machine && first.assignment().alternative.is_none() && batch.len() == 1
        };
        let others = shop.modes_of(first.operation).iter().filter(is_open).skip(1).map(|mode| vec![mode]);
        let staffed = std::iter::once(modes).chain(others).map(|modes| {
            let trial = self.on_best_unit(batch, modes);
            let (held, misfits) = self.staffed(batch, &trial);
            (misfits, trial, held)
        });
        let Some((_, trial, held)) = staffed.min_by_key(|choice| choice.0) else { return };

        let all: Vec<ResourceUse> = held.iter().flatten().copied().collect();
        let end = self.end(batch, &trial, &all);
        let is_attended = trial.setup > 0 && all.iter().any(|resource_use| resource_use.during.setup());
        let setup = is_attended.then(|| self.setup_span(batch, &trial, &all).unwrap_or_else(|latest| latest));
        let machine = &shop.machines[first.machine];
        if end > first.start && !machine.is_unlimited {
            let state = SetupState::after(shop, first.operation, || batch.iter().map(|it| it.operation).collect());
            self.last[trial.unit] = (end.max(self.last[trial.unit].0), state);
        }
        for ((scheduled, mode), held) in batch.iter_mut().zip(&trial.modes).zip(held) {
            let assignment = Assignment {
                alternative: mode.alternative.filter(|_| mode.has_twin),
                unit: scheduled
                    .assignment()
                    .unit
                    .or(Some(shop.units[trial.unit].number).filter(|_| !machine.more_units.is_empty())),
                batch: scheduled.assignment().batch,
                setup,
                held: (mode.team > 0 || !held.is_empty()).then(|| held.to_vec()),
            };
            scheduled.setup = trial.setup;
            scheduled.assignment = assignment.boxed();
            scheduled.end = if scheduled.end == OPEN_END { end } else { scheduled.end };
            self.take(scheduled);
        }
    }

    fn end(&self, batch: &[ScheduledOperation], trial: &Trial, held: &[ResourceUse]) -> Time {
        if batch[0].end == OPEN_END { self.end_of_work(&batch[0], trial, held).1 } else { batch[0].end }
    }

    fn end_of_work(&self, scheduled: &ScheduledOperation, trial: &Trial, held: &[ResourceUse]) -> (Time, Time) {
        let calendars = self.shop.calendars(trial.unit, held, During::Work);
        Hours(&calendars)
            .run(scheduled.start, trial.work, false)
            .unwrap_or((scheduled.start + 1, scheduled.start + trial.work))
    }

    /// Chooses a unit that is free, is open for as long as the batch's times imply, and can be set up in time. Among
    /// those, it takes the one with the least setup.
    fn on_best_unit(&self, batch: &[ScheduledOperation], modes: Vec<&'a Mode>) -> Trial<'a> {
        let shop = self.shop;
        let scheduled = &batch[0];
        let mut trial = Trial {
            work: modes.iter().map(|mode| mode.duration).max().unwrap_or(0),
            modes,
            unit: UnitId::new(0),
            setup: 0,
        };
        let mut best = None;
        for unit in shop
            .units_of(scheduled.machine)
            .filter(|&unit| scheduled.assignment().unit.is_none() || unit == scheduled.unit(shop))
        {
            let (free, ref state) = self.last[unit];
            let room =
                Hours(&shop.calendars(unit, &[], During::Work)).open_time(free.min(scheduled.start), scheduled.start);
            let wanted = trial.modes.iter().map(|mode| state.setup_for(shop, mode)).max().unwrap_or(0);
            // A forbidden change of family has no real length.
            let is_forbidden = shop.machines[scheduled.machine].forbids(wanted);
            let wanted = wanted - if is_forbidden { shop.machines[scheduled.machine].forbidden_setup } else { 0 };
            let setup = match shop.operations[scheduled.operation].has_started() {
                _ if scheduled.end == scheduled.start => 0,
                true => wanted.min(room),
                false => wanted,
            };
            trial.unit = unit;
            let (opens, end) = self.end_of_work(scheduled, &trial, &[]);
            let is_off = opens > scheduled.start || (scheduled.end != OPEN_END && end > scheduled.end);
            let rank =
                (free > scheduled.start, is_off, is_forbidden || room < wanted, setup != scheduled.setup, setup, -free);
            if best.is_none_or(|(best, _, _)| rank < best) {
                best = Some((rank, unit, setup));
            }
        }
        (trial.unit, trial.setup) = best.map_or((scheduled.machine.first_unit(), 0), |(_, unit, setup)| (unit, setup));
        trial
    }

    /// The people and tools that each member holds, and how badly they fit the batch's times and needs.
    fn staffed(&self, batch: &[ScheduledOperation], trial: &Trial) -> (Vec<Held>, usize) {
        let shop = self.shop;
        let drawback = |resource_use: ResourceUse| {
            let scheduled = &batch[0];
            let held = [resource_use];
            let setup = (trial.setup > 0 && resource_use.during.setup()).then(|| self.setup_span(batch, trial, &held));
            let (opens, end) = self.end_of_work(scheduled, trial, &held);
            let span =
                span(resource_use.during, setup.and_then(Result::ok), (scheduled.start, self.end(batch, trial, &held)));
            let is_busy =
                setup.is_some_and(|setup| setup.is_err()) || self.clash(resource_use.unit, span, batch).is_some();
            let is_off = resource_use.during.work()
                && (opens > scheduled.start || (scheduled.end != OPEN_END && end > scheduled.end));
            // Among the people who fit, prefer the one whose pauses explain the given end, or else the one who is done
            // first.
            let gap = if !resource_use.during.work() {
                0
            } else if scheduled.end == OPEN_END {
                end - scheduled.start
            } else {
                (scheduled.end - end).abs()
            };
            Drawback {
                delay: (Time::from(is_busy) << 61) + (Time::from(is_off) << 60) + gap,
                displaces: false,
                is_busy: is_busy || is_off,
            }
        };
        let mut all = Vec::new();
        let mut shared = batch.iter().flat_map(ScheduledOperation::held).copied().collect::<Vec<_>>();
        let mut misfits = 0;
        for (scheduled, mode) in batch.iter().zip(&trial.modes) {
            let team = &shop.teams[mode.team as usize];
            let mut held = staff(shop, team, &[], &shared, drawback).unwrap_or_else(|| Held::from_slice(&team.example));
            held.retain(|resource_use| trial.setup > 0 || resource_use.during.work());
            if let Some(given) = &scheduled.assignment().held {
                misfits += 4 * given.iter().filter(|resource_use| !held.contains(resource_use)).count();
                // Work that has begun is accepted as reported, so its remaining needs are filled even if nobody fits.
                if !shop.operations[scheduled.operation].has_started() {
                    held = Held::from_slice(given);
                }
            }
            misfits += held.iter().filter(|&&resource_use| drawback(resource_use).is_busy).count();
            shared.extend_from_slice(&held);
            all.push(held);
        }
        misfits +=
            2 * usize::from(batch[0].end != OPEN_END && self.end_of_work(&batch[0], trial, &shared).1 != batch[0].end);
        (all, misfits)
    }

    /// When the people who are `held` can do the setup. If they cannot, the error is the latest span in which it could
    /// run.
    fn setup_span(
        &self,
        batch: &[ScheduledOperation],
        trial: &Trial,
        held: &[ResourceUse],
    ) -> Result<(Time, Time), (Time, Time)> {
        let scheduled = &batch[0];
        let calendars = self.shop.calendars(trial.unit, held, During::Setup);
        let run = |from: Time| Hours(&calendars).run(from, trial.setup, false);
        let clash = |span| held.iter().filter(|it| it.during.setup()).find_map(|it| self.clash(it.unit, span, batch));
        let latest = Hours(&calendars).latest_start(scheduled.start, trial.setup, false);
        let latest = run(latest).filter(|span| span.1 <= scheduled.start).unwrap_or((latest, scheduled.start));
        if let Some((start, end)) = scheduled.assignment().setup {
            let given = if end == OPEN_END { run(start).unwrap_or(latest) } else { (start, end) };
            return if clash(given).is_none() && run(start).is_some_and(|it| it.1 <= given.1.min(scheduled.start)) {
                Ok(given)
            } else {
                Err(given)
            };
        }
        let stays = held.iter().any(|resource_use| resource_use.during == During::Both);
        let mut from =
            self.last[trial.unit].0.max(if stays { latest.0 } else { trial.modes[0].setup_floor.min(latest.0) });
        while let Some(span) = run(from).filter(|span| span.1 <= scheduled.start) {
            match clash(span) {
                Some(until) => from = until,
                None => return Ok(span),
            }
        }
        Err(latest)
    }
}

fn span(during: During, setup: Option<(Time, Time)>, work: (Time, Time)) -> (Time, Time) {
    match during {
        During::Work => work,
        During::Setup => setup.unwrap_or_default(),
        During::Both => (setup.map_or(work.0, |setup| setup.0), work.1),
    }
}
