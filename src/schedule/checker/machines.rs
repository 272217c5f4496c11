//! Each machine's queue: its batches and its setups.

use super::Checker;
use crate::model::{Amount, Family, Hours, Load, Piece, Time, quantity};

impl Checker<'_> {
    /// The loads on one unit, in order of time.
    pub(super) fn check_machine(&mut self, queue: &[&Load]) {
        let shop = self.shop;
        let (mut latest, mut last_skipped) = (None::<&Load>, 0);
        for &load in queue {
            let (piece, machine) = (load.first(), &shop.machines[load.first().machine]);
            self.check_batch(load);
            let is_excused =
                |other: &Piece| (self.has_happened(piece) || piece.is_skipped()) && self.has_happened(other);
            let free = latest.map_or(0, |latest| latest.first().end);
            let family = latest.map_or(shop.initial_family(piece.unit(shop)), |latest| {
                shop.operations[latest.first().operation].family
            });
            if let Some(other) = latest.map(Load::first).filter(|other| piece.start < other.end && !is_excused(other)) {
                let reason =
                    || format!("{} leaves {}", shop.describe(other.operation), shop.describe_unit(piece.unit(shop)));
                self.report_early("machine_overlap", piece, other.end, reason);
            } else if !self.has_happened(piece) && !piece.is_skipped() {
                self.check_setup(load, family, free.max(last_skipped));
            }
            if piece.is_skipped() {
                last_skipped = piece.start;
            } else if piece.end >= free && !machine.is_unlimited {
                latest = Some(load);
            }
        }
    }

    fn check_batch(&mut self, load: &Load) {
        let (shop, first) = (self.shop, load.first());
        let (machine, family) = (&shop.machines[first.machine], shop.operations[first.operation].family);
        let size: Amount = load.members.iter().map(|member| shop.operations[member.operation].size).sum();
        let Some(second) = load.members.get(1) else { return };
        let is_odd = |other: &&&Piece| {
            (other.start, other.end, shop.operations[other.operation].family) != (first.start, first.end, family)
        };
        let (odd, with) = (load.members.iter().find(is_odd), shop.describe(first.operation));
        match (machine.batch_size, odd) {
            (None, _) => self.report(
                "batch",
                second.operation,
                format!("is in a batch, but machine {:?} takes none", machine.id),
            ),
            (_, Some(odd)) => self.report(
                "batch",
                odd.operation,
                format!("is in a batch with {with}, but differs in family, start or end"),
            ),
            (Some(room), _) if size > room && !self.has_happened(first) => {
                let (size, room) = (quantity(size), quantity(room));
                self.report(
                    "batch",
                    first.operation,
                    format!("is in a batch of {size}, but machine {:?} takes {room}", machine.id),
                );
            }
            _ => {}
        }
    }

    /// The unit is set up for `family`, and `free` from then on.
    fn check_setup(&mut self, load: &Load, family: Family, free: Time) {
        let (shop, piece) = (self.shop, load.first());
        let machine = &shop.machines[piece.machine];
        let own = load.members.iter().filter_map(|member| member.mode(shop)).map(|mode| mode.setup).max().unwrap_or(0);
        let setup = own + machine.setup(family, shop.operations[piece.operation].family);
        if setup == 0 {
            return;
        }
        let (from, to) = piece.seat().setup.unwrap_or((free, piece.start));
        let (from, to) = (from.max(free), to.min(piece.start));
        let room = Hours(&load.setup_calendars(shop)).open_time(from, to.max(from));
        if room < setup {
            let (room, setup) = (self.length(room), self.length(setup));
            let what = format!("needs a setup of {setup} on machine {:?}, which has {room} for it", machine.id);
            self.report("setup", piece.operation, what);
        } else if piece.seat().setup.is_some_and(|span| span != (from, to)) {
            self.report("setup", piece.operation, format!("is set up while machine {:?} works", machine.id));
        }
    }
}
