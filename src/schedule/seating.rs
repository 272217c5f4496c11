//! Fills in what a schedule from outside leaves open: batches, alternatives, units, setups, and whom each row holds.
//! The choices are made one load after the other in order of time, and never revised.

use std::collections::{BTreeMap, HashMap};

use super::staffing::{Drawback, Held, staff};
use super::timing::setup_after;
use crate::model::{Amount, During, Family, Feature, Holding, Hours, Mode, Piece, Schedule, Seat, Shop, Time};

/// A piece with this `end` ends when its work is done.
pub const OPEN_END: Time = Time::MIN;

/// Puts pieces without a `batch` that start together on a batch machine into as few batches as first fit finds, and
/// numbers all batches anew.
pub fn form_batches(shop: &Shop, pieces: &mut [Piece]) {
    let mut open = HashMap::<_, Vec<(u32, Amount)>>::new();
    let (mut named, mut count) = (HashMap::new(), 0..);
    for piece in pieces {
        let (operation, room) = (&shop.operations[piece.operation], shop.machines[piece.machine].batch_size);
        let batch = match (piece.seat().batch, room) {
            (Some(batch), _) => *named.entry((piece.machine, piece.seat().unit, batch)).or_insert_with(|| count.next()),
            (None, Some(room)) if piece.end != piece.start && piece.mode(shop).is_some_and(|mode| mode.occupies) => {
                let batches = open
                    .entry((piece.machine, piece.seat().unit, piece.start, piece.end, operation.family))
                    .or_default();
                let place = batches.iter().position(|batch| batch.1 + operation.size <= room).unwrap_or(batches.len());
                batches.extend((place == batches.len()).then(|| count.next().map(|number| (number, 0))).flatten());
                batches[place].1 += operation.size;
                Some(batches[place].0)
            }
            _ => continue,
        };
        piece.seat.get_or_insert_default().batch = batch;
    }
}

/// The schedule with all that its times imply.
pub fn complete(shop: &Shop, schedule: Schedule) -> Schedule {
    let mut schedule = seated_by_times(shop, schedule);
    for piece in &mut schedule.pieces {
        let as_fixed = shop.operations[piece.operation].fixed.filter(|fixed| fixed.start == piece.start);
        piece.setup = as_fixed.and_then(|fixed| fixed.past_setup).unwrap_or(piece.setup);
    }
    schedule
}

/// As [`complete`], for a shop whose past has no setups yet.
pub fn seated_by_times(shop: &Shop, mut schedule: Schedule) -> Schedule {
    let pieces = &mut schedule.pieces;
    for piece in pieces.iter_mut() {
        if let Some(fixed) = shop.operations[piece.operation].seat.as_deref() {
            let own = piece.seat.get_or_insert_default();
            (own.unit, own.setup) = (own.unit.or(fixed.unit), own.setup.or(fixed.setup));
            own.held = own.held.take().or_else(|| fixed.held.clone());
        }
    }
    form_batches(shop, pieces);
    let mut order: Vec<usize> = (0..pieces.len()).collect();
    order.sort_by_key(|&index| (pieces[index].start, pieces[index].seat().unit.is_none(), pieces[index].seat().batch));
    let batches: Vec<Option<u32>> = pieces.iter().map(|piece| piece.seat().batch).collect();

    let mut seating = Seating::new(shop, pieces);
    for members in order.chunk_by(|&a, &b| batches[a].is_some() && batches[a] == batches[b]) {
        let mut load: Vec<Piece> = members.iter().map(|&index| std::mem::take(&mut pieces[index])).collect();
        seating.seat(&mut load);
        members.iter().zip(load).for_each(|(&index, piece)| pieces[index] = piece);
    }
    schedule
}

/// No setup is planned before `now`, but for those that a completed earlier schedule had begun by then. `given` has,
/// for some operations, when it said so.
pub fn allow_begun_setups(shop: &mut Shop, earlier: &Schedule, given: &HashMap<usize, Time>) {
    let now = shop.now;
    for load in earlier.loads().iter().filter(|_| shop.has(Feature::Setups)).collect::<Vec<_>>() {
        let derived = || (load.first().setup > 0 && load.first().start >= now).then(|| load.setup_span(shop).0);
        let Some(begun) = given.get(&load.first().operation).copied().or_else(derived) else { continue };
        for step in load.members.iter().filter_map(|piece| piece.step(shop)).collect::<Vec<_>>() {
            let mode = &mut shop.modes[step as usize];
            mode.setup_floor = begun.clamp(0, mode.setup_floor);
            // Such a setup waits for its job, which was there already.
            let stays = shop.teams[mode.team as usize].needs.iter().any(|need| need.during == During::Both);
            let operation = &mut shop.operations[mode.operation];
            if stays && operation.earliest == now && operation.fixed.is_none() {
                operation.earliest = mode.setup_floor.max(shop.jobs[operation.job].release);
            }
        }
    }
}

struct Seating<'a> {
    shop: &'a Shop,
    /// Per unit of a machine: the end and the family of its last load.
    last: Vec<(Time, Family)>,
    /// For each unit that is held, and each time from which it is: until when, and by which operation.
    taken: BTreeMap<(u32, Time), (Time, usize)>,
}

/// A load in one choice of modes, on one unit.
struct Trial<'a> {
    modes: Vec<&'a Mode>,
    unit: u32,
    work: Time,
    setup: Time,
}

impl<'a> Seating<'a> {
    fn new(shop: &'a Shop, pieces: &[Piece]) -> Self {
        let last = shop.initial_families().map(|family| (0, family)).collect();
        let mut seating = Self { shop, last, taken: BTreeMap::new() };
        pieces.iter().for_each(|piece| seating.take(piece));
        seating
    }

    fn take(&mut self, piece: &Piece) {
        for holding in piece.held() {
            let (from, to) = span(holding.during, piece.seat().setup, (piece.start, piece.end));
            if from < to {
                self.taken.insert((holding.unit, from), (to, piece.operation));
            }
        }
    }

    /// The end of a use by others that overlaps the span.
    fn clash(&self, unit: u32, (from, to): (Time, Time), load: &[Piece]) -> Option<Time> {
        let mut uses = self.taken.range((unit, Time::MIN)..(unit, to)).rev().map(|entry| entry.1);
        uses.find(|it| load.iter().all(|piece| piece.operation != it.1))
            .map(|it| it.0)
            .filter(|&until| until > from && from < to)
    }

    fn seat(&mut self, load: &mut [Piece]) {
        let shop = self.shop;
        let Some(modes) = load.iter().map(|piece| piece.mode(shop)).collect::<Option<Vec<_>>>() else {
            return load.iter_mut().for_each(|piece| piece.end = piece.end.max(piece.start));
        };
        let first = &load[0];
        let is_open =
            |mode: &&Mode| mode.machine == first.machine && first.seat().alternative.is_none() && load.len() == 1;
        let others = shop.modes_of(first.operation).iter().filter(is_open).skip(1).map(|mode| vec![mode]);
        let staffed = std::iter::once(modes).chain(others).map(|modes| {
            let trial = self.on_best_unit(load, modes);
            let (held, misfits) = self.staffed(load, &trial);
            (misfits, trial, held)
        });
        let Some((_, trial, held)) = staffed.min_by_key(|choice| choice.0) else { return };

        let all: Vec<Holding> = held.iter().flatten().copied().collect();
        let end = self.end(load, &trial, &all);
        let is_attended = trial.setup > 0 && all.iter().any(|holding| holding.during.setup());
        let setup = is_attended.then(|| self.setup_span(load, &trial, &all).unwrap_or_else(|latest| latest));
        let (machine, family) = (&shop.machines[first.machine], shop.operations[first.operation].family);
        if end > first.start && !machine.is_unlimited {
            self.last[trial.unit as usize] = (end.max(self.last[trial.unit as usize].0), family);
        }
        for ((piece, mode), held) in load.iter_mut().zip(&trial.modes).zip(held) {
            let seat = Seat {
                alternative: mode.alternative.filter(|_| mode.has_twin),
                unit: piece
                    .seat()
                    .unit
                    .or(Some(shop.units[trial.unit as usize].number).filter(|_| !machine.more_units.is_empty())),
                batch: piece.seat().batch,
                setup,
                held: (mode.team > 0 || !held.is_empty()).then(|| held.to_vec()),
            };
            (piece.setup, piece.seat) = (trial.setup, seat.boxed());
            piece.end = if piece.end == OPEN_END { end } else { piece.end };
            self.take(piece);
        }
    }

    fn end(&self, load: &[Piece], trial: &Trial, held: &[Holding]) -> Time {
        if load[0].end == OPEN_END { self.end_of_work(&load[0], trial, held).1 } else { load[0].end }
    }

    fn end_of_work(&self, piece: &Piece, trial: &Trial, held: &[Holding]) -> (Time, Time) {
        let calendars = self.shop.calendars(trial.unit, held, During::Work);
        Hours(&calendars).run(piece.start, trial.work, false).unwrap_or((piece.start + 1, piece.start + trial.work))
    }

    /// A unit that is free, open as long as the load says, and set up in time; of those, one with the least setup.
    fn on_best_unit(&self, load: &[Piece], modes: Vec<&'a Mode>) -> Trial<'a> {
        let (shop, piece) = (self.shop, &load[0]);
        let mut trial =
            Trial { work: modes.iter().map(|mode| mode.duration).max().unwrap_or(0), modes, unit: 0, setup: 0 };
        let mut best = None;
        for unit in shop.units_of(piece.machine).filter(|&unit| piece.seat().unit.is_none() || unit == piece.unit(shop))
        {
            let (free, family) = self.last[unit as usize];
            let room = Hours(&shop.calendars(unit, &[], During::Work)).open_time(free.min(piece.start), piece.start);
            let wanted = trial.modes.iter().map(|mode| setup_after(shop, family, mode)).max().unwrap_or(0);
            let setup = match shop.operations[piece.operation].has_started() {
                _ if piece.end == piece.start => 0,
                true => wanted.min(room),
                false => wanted,
            };
            trial.unit = unit;
            let (opens, end) = self.end_of_work(piece, &trial, &[]);
            let is_off = opens > piece.start || (piece.end != OPEN_END && end > piece.end);
            let rank = (free > piece.start, is_off, room < wanted, setup != piece.setup, setup, -free);
            if best.is_none_or(|(best, _, _)| rank < best) {
                best = Some((rank, unit, setup));
            }
        }
        (trial.unit, trial.setup) = best.map_or((piece.machine as u32, 0), |(_, unit, setup)| (unit, setup));
        trial
    }

    /// What each member holds, and how badly that fits the load's times and needs.
    fn staffed(&self, load: &[Piece], trial: &Trial) -> (Vec<Held>, usize) {
        let shop = self.shop;
        let drawback = |holding: Holding| {
            let (piece, held) = (&load[0], [holding]);
            let setup = (trial.setup > 0 && holding.during.setup()).then(|| self.setup_span(load, trial, &held));
            let (opens, end) = self.end_of_work(piece, trial, &held);
            let span = span(holding.during, setup.and_then(Result::ok), (piece.start, self.end(load, trial, &held)));
            let is_busy = setup.is_some_and(|setup| setup.is_err()) || self.clash(holding.unit, span, load).is_some();
            let is_off = holding.during.work() && (opens > piece.start || (piece.end != OPEN_END && end > piece.end));
            // Of those who fit, the one whose pauses explain the given end, or who is done first.
            let gap = if !holding.during.work() {
                0
            } else if piece.end == OPEN_END {
                end - piece.start
            } else {
                (piece.end - end).abs()
            };
            Drawback {
                delay: (Time::from(is_busy) << 61) + (Time::from(is_off) << 60) + gap,
                displaces: false,
                is_busy: is_busy || is_off,
            }
        };
        let (mut all, mut shared) = (Vec::new(), load.iter().flat_map(Piece::held).copied().collect::<Vec<_>>());
        let mut misfits = 0;
        for (piece, mode) in load.iter().zip(&trial.modes) {
            let team = &shop.teams[mode.team as usize];
            let mut held = staff(shop, team, &[], &shared, drawback).unwrap_or_else(|| Held::from_slice(&team.example));
            held.retain(|holding| trial.setup > 0 || holding.during.work());
            if let Some(given) = &piece.seat().held {
                misfits += 4 * given.iter().filter(|holding| !held.contains(holding)).count();
                // What has happened is not questioned, so there the rest is filled in.
                if !shop.operations[piece.operation].has_started() {
                    held = Held::from_slice(given);
                }
            }
            misfits += held.iter().filter(|&&holding| drawback(holding).is_busy).count();
            shared.extend_from_slice(&held);
            all.push(held);
        }
        misfits +=
            2 * usize::from(load[0].end != OPEN_END && self.end_of_work(&load[0], trial, &shared).1 != load[0].end);
        (all, misfits)
    }

    /// When those `held` can do the setup; failing that, as the error, when it would have to run at the latest.
    fn setup_span(&self, load: &[Piece], trial: &Trial, held: &[Holding]) -> Result<(Time, Time), (Time, Time)> {
        let (piece, calendars) = (&load[0], self.shop.calendars(trial.unit, held, During::Setup));
        let run = |from: Time| Hours(&calendars).run(from, trial.setup, false);
        let clash = |span| held.iter().filter(|it| it.during.setup()).find_map(|it| self.clash(it.unit, span, load));
        let latest = Hours(&calendars).latest_start(piece.start, trial.setup, false);
        let latest = run(latest).filter(|span| span.1 <= piece.start).unwrap_or((latest, piece.start));
        if let Some((start, end)) = piece.seat().setup {
            let given = if end == OPEN_END { run(start).unwrap_or(latest) } else { (start, end) };
            return if clash(given).is_none() && run(start).is_some_and(|it| it.1 <= given.1.min(piece.start)) {
                Ok(given)
            } else {
                Err(given)
            };
        }
        let stays = held.iter().any(|holding| holding.during == During::Both);
        let mut from = self.last[trial.unit as usize].0.max(if stays {
            latest.0
        } else {
            trial.modes[0].setup_floor.min(latest.0)
        });
        while let Some(span) = run(from).filter(|span| span.1 <= piece.start) {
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
