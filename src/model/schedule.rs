//! What users get.

use std::collections::HashMap;

use super::{Calendars, During, Holding, Hours, Mode, Outcome, Shop, Time};

/// Where in a factory an operation runs, beyond its machine. In what a user sends, any part may be left open.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Seat {
    pub alternative: Option<u16>,
    /// Among its machine's units.
    pub unit: Option<u32>,
    /// A number that the members of a batch on one machine share.
    pub batch: Option<u32>,
    /// Start and end of a setup that holds people or tools. Other setups have no time of their own.
    pub setup: Option<(Time, Time)>,
    pub held: Option<Vec<Holding>>,
}

impl Seat {
    pub const OPEN: &Self = &Self { alternative: None, unit: None, batch: None, setup: None, held: None };

    /// Most shops have none, and their pieces stay small.
    pub fn boxed(self) -> Option<Box<Self>> {
        (&self != Self::OPEN).then(|| Box::new(self))
    }
}

/// An operation, or part of a split one, on a machine.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Piece {
    pub operation: usize,
    pub machine: usize,
    pub start: Time,
    pub end: Time,
    /// The working time that the machine spends on setting up for it, or for its batch.
    pub setup: Time,
    /// 0 when it is not held.
    pub not_before: Time,
    pub seat: Option<Box<Seat>>,
}

impl Piece {
    pub fn is_skipped(&self) -> bool {
        self.end <= self.start
    }

    pub fn seat(&self) -> &Seat {
        self.seat.as_deref().unwrap_or(Seat::OPEN)
    }

    pub fn held(&self) -> &[Holding] {
        self.seat().held.as_deref().unwrap_or_default()
    }

    /// Its mode's number; `None` if the operation cannot be done so.
    pub fn step(&self, shop: &Shop) -> Option<u32> {
        let named = |mode: &Mode| self.seat().alternative.zip(mode.alternative).is_none_or(|(a, b)| a == b);
        let fits = |&mode: &usize| shop.modes[mode].machine == self.machine && named(&shop.modes[mode]);
        shop.operations[self.operation].modes.clone().find(fits).map(|mode| mode as u32)
    }

    pub fn mode<'a>(&self, shop: &'a Shop) -> Option<&'a Mode> {
        self.step(shop).map(|step| &shop.modes[step as usize])
    }

    /// Its machine's unit in the shop's numbering; the first, if it names none that exists.
    pub fn unit(&self, shop: &Shop) -> u32 {
        shop.units_of(self.machine).nth(self.seat().unit.unwrap_or(0) as usize).unwrap_or(self.machine as u32)
    }
}

/// What a machine takes at once: one piece, or the members of a batch.
#[derive(Clone, Debug)]
pub struct Load<'a> {
    pub members: Vec<&'a Piece>,
    /// All that they hold, each once.
    pub held: Vec<Holding>,
}

impl<'a> Load<'a> {
    pub fn first(&self) -> &'a Piece {
        self.members[0]
    }

    pub fn setup_calendars<'s>(&self, shop: &'s Shop) -> Calendars<'s> {
        shop.calendars(self.first().unit(shop), &self.held, During::Setup)
    }

    pub fn work_calendars<'s>(&self, shop: &'s Shop) -> Calendars<'s> {
        let fixed = self.members.iter().find(|piece| shop.operations[piece.operation].fixed.is_some());
        shop.work_calendars(fixed.unwrap_or(&self.first()).operation, self.first().unit(shop), &self.held)
    }

    /// The time in which its work goes on.
    pub fn work(&self, shop: &Shop) -> Time {
        Hours(&self.work_calendars(shop)).open_time(self.first().start, self.first().end.max(self.first().start))
    }

    /// Start and end of its setup: as planned where it holds someone, and else as late as can be.
    pub fn setup_span(&self, shop: &Shop) -> (Time, Time) {
        let piece = self.first();
        piece.seat().setup.unwrap_or_else(|| {
            let calendars = self.setup_calendars(shop);
            let start = Hours(&calendars).latest_start(piece.start, piece.setup, false);
            (start, Hours(&calendars).run(start, piece.setup, false).map_or(start, |span| span.1.min(piece.start)))
        })
    }

    /// From when to when a unit is held.
    pub fn span_of(&self, shop: &Shop, during: During) -> (Time, Time) {
        let piece = self.first();
        match during {
            During::Work => (piece.start, piece.end),
            During::Setup => self.setup_span(shop),
            During::Both => (self.setup_span(shop).0, piece.end),
        }
    }
}

/// Pieces, each listed behind all that it waits for.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Schedule {
    pub pieces: Vec<Piece>,
}

impl Schedule {
    /// So much later. Only for pieces without seats.
    pub fn shifted(mut self, by: Time) -> Self {
        self.pieces.iter_mut().for_each(|piece| (piece.start, piece.end) = (piece.start + by, piece.end + by));
        self
    }

    /// In the order of their first members.
    pub fn loads(&self) -> Vec<Load<'_>> {
        let (mut loads, mut batches) = (Vec::<Load>::with_capacity(self.pieces.len()), HashMap::new());
        for piece in &self.pieces {
            let key = piece.seat().batch.map(|batch| (piece.machine, piece.seat().unit.unwrap_or(0), batch));
            let place = key.map_or(loads.len(), |key| *batches.entry(key).or_insert(loads.len()));
            match loads.get_mut(place) {
                Some(load) => {
                    load.members.push(piece);
                    load.held.extend_from_slice(piece.held());
                }
                None => loads.push(Load { members: vec![piece], held: piece.held().to_vec() }),
            }
        }
        for load in &mut loads {
            load.held.sort_unstable();
            load.held.dedup();
        }
        loads
    }

    /// Per job.
    pub fn completions(&self, shop: &Shop) -> Vec<Time> {
        let mut completions = vec![0; shop.jobs.len()];
        for piece in &self.pieces {
            let completion = &mut completions[shop.operations[piece.operation].job];
            *completion = piece.end.max(*completion);
        }
        completions
    }

    pub fn outcome(&self, shop: &Shop) -> Outcome {
        let mut outcome = Outcome { completions: self.completions(shop), ..Outcome::default() };
        let (mut last_ends, mut is_paid) = (vec![0; shop.machine_units().len()], vec![false; shop.operations.len()]);
        for piece in &self.pieces {
            if !std::mem::replace(&mut is_paid[piece.operation], true) {
                outcome.cost += piece.mode(shop).map_or(0.0, |mode| mode.cost);
            }
        }
        for load in self.loads().iter().filter(|load| load.first().end > load.first().start) {
            let (piece, busy) = (load.first(), load.work(shop) + load.first().setup);
            outcome.setup += piece.setup;
            outcome.cost += shop.charge(piece.machine, busy);
            if !shop.machines[piece.machine].is_unlimited {
                let last_end = &mut last_ends[piece.unit(shop) as usize];
                (*last_end, outcome.idle) = (piece.end.max(*last_end), outcome.idle - busy);
            }
        }
        outcome.idle += shop.units.iter().zip(last_ends).map(|(unit, end)| unit.open_until(end)).sum::<Time>();
        outcome.changes = shop.earlier.as_ref().map_or(0, |earlier| earlier.changed_by(shop, self).len() as i64);
        outcome
    }
}

/// Per operation, the piece that starts first.
pub fn first_pieces<'a>(shop: &Shop, pieces: &'a [Piece]) -> Vec<Option<&'a Piece>> {
    let mut firsts = vec![None::<&Piece>; shop.operations.len()];
    for piece in pieces {
        firsts[piece.operation] = firsts[piece.operation].filter(|first| first.start <= piece.start).or(Some(piece));
    }
    firsts
}
