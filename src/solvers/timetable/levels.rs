//! The stock of each made material over time, as the timetable's operations take it and make it.
//!
//! An operation stays listed while it is lifted, so that nothing is disturbed until its new place is known. A level
//! may fall below 0 meanwhile, or for good. What takers then lack counts as a violation.

use crate::model::{Amount, Feature, ModeId, OperationId, Shop, Time};

/// The time at which work that has begun counts as having taken its material, which is before all else.
const IN_THE_PAST: Time = -1;
/// A search for material from long before its turn looks back over so many movements.
const LOOK_BACK: usize = 64;

/// A receipt, or what one operation takes or makes.
#[derive(Clone, Copy)]
pub struct Movement {
    pub at: Time,
    /// It is below 0 for what is taken.
    pub amount: Amount,
    pub operation: Option<OperationId>,
    /// The stock after it.
    pub level: Amount,
}

impl Movement {
    /// At one time, supplies come first.
    fn order(&self) -> (Time, bool, Option<OperationId>) {
        (self.at, self.amount < 0, self.operation)
    }

    /// The operation, if this is what one takes that has not begun.
    pub fn taker(&self) -> Option<OperationId> {
        self.operation.filter(|_| self.amount < 0 && self.at != IN_THE_PAST)
    }

    /// How much of what it takes is not there.
    pub fn shortage(&self) -> Amount {
        if self.level < 0 && self.taker().is_some() { -self.level.max(self.amount) } else { 0 }
    }
}

/// How an operation is listed.
#[derive(Clone, Copy, PartialEq)]
pub struct Listing {
    pub mode_id: ModeId,
    pub start: Time,
    pub end: Time,
}

/// Where to look for material.
#[derive(Clone, Copy)]
pub struct Query {
    /// No earlier time is of use, and one long before `near` is of little.
    pub arrival: Time,
    pub near: Time,
    /// Only movements from this time on can be disregarded.
    pub disregards_from: Time,
}

/// All its lists are empty in a shop that makes no material.
#[derive(Clone, Default)]
pub struct Levels {
    /// For each material, its movements in order, and the sum of their shortages.
    movements: Vec<Vec<Movement>>,
    shortages: Vec<Amount>,
    listings: Vec<Option<Listing>>,
    journal: Vec<(OperationId, Option<Listing>)>,
}

impl Levels {
    pub fn new(shop: &Shop) -> Self {
        if !shop.has(Feature::Production) {
            return Self::default();
        }
        let mut movements = vec![Vec::new(); shop.materials.len()];
        for (all, material) in movements.iter_mut().zip(&shop.materials).filter(|entry| entry.1.is_made) {
            let receipts = material.receipts().zip(&material.supplied);
            all.extend(receipts.map(|((at, amount), &(_, level))| Movement { at, amount, operation: None, level }));
        }
        let shortages = vec![0; movements.len()];
        Self { movements, shortages, listings: vec![None; shop.operations.len()], journal: Vec::new() }
    }

    /// The movements of a material from a time on.
    pub fn from(&self, material: usize, time: Time) -> &[Movement] {
        let all = &self.movements[material];
        &all[all.partition_point(|movement| movement.at < time)..]
    }

    /// What is left of a material after all its movements.
    pub fn left(&self, material: usize) -> Amount {
        self.movements[material].last().map_or(0, |last| last.level)
    }

    pub fn has_shortage(&self, material: usize) -> bool {
        self.shortages[material] > 0
    }

    #[inline]
    pub fn listing(&self, operation: OperationId) -> Option<Listing> {
        *self.listings.get(operation.index())?
    }

    /// The first time from which an amount can be taken without leaving any taker short, unless that one
    /// `is_disregarded`. It is `None` if there is too little in the end.
    pub fn earliest(
        &self,
        material: usize,
        amount: Amount,
        query: Query,
        is_disregarded: impl Fn(&Movement) -> bool,
    ) -> Option<Time> {
        let disregarded = |movement: &Movement| {
            if movement.at >= query.disregards_from && is_disregarded(movement) { movement.amount } else { 0 }
        };
        let mut so_far: Amount = self.from(material, query.disregards_from).iter().map(disregarded).sum();
        let mut earliest = None;
        for (seen, movement) in self.movements[material].iter().rev().enumerate() {
            if movement.level - so_far < amount {
                break;
            }
            earliest = Some(movement.at);
            so_far -= disregarded(movement);
            if movement.at <= query.arrival || (seen >= LOOK_BACK && movement.at <= query.near) {
                break;
            }
        }
        earliest
    }

    /// The last operation without whose output a taker that starts at `start` would be short.
    pub fn maker_for(&self, material: usize, taker: OperationId, start: Time) -> Option<OperationId> {
        let all = &self.movements[material];
        let own = all.partition_point(|movement| movement.order() < (start, true, Some(taker)));
        let mut spare = all.get(own)?.level;
        let mut supplies = all[..own].iter().rev().take(LOOK_BACK).filter(|movement| movement.amount > 0);
        let is_needed = |supply: &&Movement| {
            spare -= supply.amount;
            spare < 0
        };
        supplies.find(is_needed)?.operation
    }

    /// Lists an operation anew, or not at all. Returns by how much that raises the violation.
    pub fn list(&mut self, shop: &Shop, operation: OperationId, listing: Option<Listing>) -> Time {
        self.journal.push((operation, self.listings[operation]));
        self.replace(shop, operation, listing)
    }

    fn replace(&mut self, shop: &Shop, operation: OperationId, listing: Option<Listing>) -> Time {
        let old = std::mem::replace(&mut self.listings[operation], listing);
        let mut rise = 0;
        for (listing, is_new) in [(old, false), (listing, true)] {
            for (material, movement) in listing.into_iter().flat_map(|listing| movements_of(shop, listing)) {
                rise -= shop.materials[material].violation(self.shortages[material]);
                self.change(material, movement, is_new);
                rise += shop.materials[material].violation(self.shortages[material]);
            }
        }
        rise
    }

    /// Adds a movement if it `is_new`, and otherwise removes it.
    fn change(&mut self, material: usize, movement: Movement, is_new: bool) {
        let all = &mut self.movements[material];
        let shortage = &mut self.shortages[material];
        let mut place = all.partition_point(|other| other.order() < movement.order());
        if is_new {
            let before = place.checked_sub(1).map_or(0, |before| all[before].level);
            all.insert(place, Movement { level: before + movement.amount, ..movement });
            *shortage += all[place].shortage();
            place += 1;
        } else {
            *shortage -= all.remove(place).shortage();
        }
        for later in &mut all[place..] {
            *shortage -= later.shortage();
            later.level += if is_new { movement.amount } else { -movement.amount };
            *shortage += later.shortage();
        }
    }

    pub fn commit(&mut self) {
        self.journal.clear();
    }

    pub fn undo(&mut self, shop: &Shop) {
        while let Some((operation, listing)) = self.journal.pop() {
            self.replace(shop, operation, listing);
        }
    }
}

/// Each with its material. Their levels are not set.
fn movements_of(shop: &Shop, listing: Listing) -> impl Iterator<Item = (usize, Movement)> {
    let mode = &shop.modes[listing.mode_id];
    let flows = shop.flows_of(mode);
    let start = if shop.operations[mode.operation].has_started() { IN_THE_PAST } else { listing.start };
    let taken = flows.consumes.iter().map(move |&(material, amount)| (material, start, -amount));
    let made = flows.produces.iter().map(move |&(material, amount)| (material, listing.end, amount));
    let movement =
        |(material, at, amount)| (material, Movement { at, amount, operation: Some(mode.operation), level: 0 });
    taken.chain(made).filter(|entry| shop.materials[entry.0].is_made).map(movement)
}
