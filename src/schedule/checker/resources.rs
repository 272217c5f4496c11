//! People, tools and materials.

use super::{Checker, Entry};
use crate::model::{Holding, Load, Mode, Need, Piece, Shop, Time, quantity};

impl Checker<'_> {
    /// The units that a row holds must be its needs', no more and no fewer.
    pub(super) fn check_needs(&mut self, entry: Entry, mode: &Mode) {
        let (shop, piece) = (self.shop, entry.piece);
        let applies = |need: &&Need| piece.setup > 0 || need.during.work();
        let needs: Vec<&Need> = shop.teams[mode.team as usize].needs.iter().filter(applies).collect();
        let mut held: Vec<Holding> =
            piece.held().iter().copied().filter(|it| piece.setup > 0 || it.during.work()).collect();
        held.sort_unstable();
        held.dedup();
        let mut dealt = vec![Vec::new(); needs.len()];
        for holding in held {
            if !deal(shop, holding, &needs, &mut dealt, &mut vec![false; needs.len()]) {
                let (unit, during) = (shop.describe_unit(holding.unit), holding.during.name());
                return self.report(
                    "needs",
                    piece.operation,
                    format!("holds {unit} during `{during}`, but has no need of it"),
                );
            }
        }
        if let Some((need, dealt)) = needs.iter().zip(&dealt).find(|(need, dealt)| dealt.len() < need.amount) {
            let (amount, pool, during) = (need.amount, &shop.pools[need.pool].name, need.during.name());
            let what = format!("needs {amount} of {pool} during `{during}`, but holds {}", dealt.len());
            self.report("needs", piece.operation, what);
        }
    }

    /// No unit serves two at once, unless that has already happened.
    pub(super) fn check_units(&mut self, loads: &[Load]) {
        let shop = self.shop;
        let mut uses: Vec<(u32, (Time, Time), &Piece)> = Vec::new();
        for load in loads {
            uses.extend(
                load.held.iter().map(|holding| (holding.unit, load.span_of(shop, holding.during), load.first())),
            );
        }
        uses.retain(|(_, (from, to), _)| from < to);
        uses.sort_by_key(|&(unit, span, _)| (unit, span));
        for of_unit in uses.chunk_by(|a, b| a.0 == b.0) {
            let mut latest = &of_unit[0];
            for next in &of_unit[1..] {
                let (&(unit, (from, to), piece), &(_, (_, free), other)) = (next, latest);
                if from < free && !(self.has_happened(piece) && self.has_happened(other)) {
                    let (unit, other, from, free) =
                        (shop.describe_unit(unit), shop.describe(other.operation), self.at(from), self.at(free));
                    self.report(
                        "resource_overlap",
                        piece.operation,
                        format!("takes {unit} at {from}, which {other} holds until {free}"),
                    );
                }
                latest = if to > free { next } else { latest };
            }
        }
    }

    pub(super) fn check_materials(&mut self, by_operation: &[Vec<Entry>]) {
        let shop = self.shop;
        let firsts = by_operation.iter().filter_map(|entries| Some(entries.first()?.piece));
        let mut takers: Vec<&Piece> =
            firsts.filter(|piece| !shop.operations[piece.operation].consumes.is_empty()).collect();
        takers.sort_by_key(|piece| piece.start);
        let mut taken = vec![0; shop.materials.len()];
        for piece in takers {
            for &(number, amount) in &shop.operations[piece.operation].consumes {
                let material = &shop.materials[number];
                let receipts = material.supplied.partition_point(|&(at, _)| at <= piece.start);
                let come = material.supplied[..receipts].last().map_or(0, |supplied| supplied.1);
                taken[number] += amount;
                if taken[number] > come && !self.has_happened(piece) {
                    let (at, short) = (self.at(piece.start), quantity(taken[number] - come));
                    self.report(
                        "material",
                        piece.operation,
                        format!("starts at {at}, when material {:?} is {short} short", material.id),
                    );
                }
            }
        }
    }
}

/// Gives the holding to a need, if need be in place of one that can go to another.
fn deal(shop: &Shop, holding: Holding, needs: &[&Need], dealt: &mut [Vec<Holding>], is_tried: &mut [bool]) -> bool {
    for (index, need) in needs.iter().enumerate() {
        let serves = need.during == holding.during && shop.pools[need.pool].units.binary_search(&holding.unit).is_ok();
        if !serves || std::mem::replace(&mut is_tried[index], true) {
            continue;
        }
        if dealt[index].len() < need.amount {
            dealt[index].push(holding);
            return true;
        }
        if let Some(place) = (0..need.amount).find(|&place| deal(shop, dealt[index][place], needs, dealt, is_tried)) {
            dealt[index][place] = holding;
            return true;
        }
    }
    false
}
