//! The units that each operation holds, or last held.

use crate::model::{During, OperationId, ResourceUse, Shop, UnitId};

/// One vector, with room for each operation's largest team.
#[derive(Clone)]
pub struct ResourceUses {
    all: Vec<ResourceUse>,
    /// Per operation: where its part begins, and how much of that is in use.
    parts: Vec<(u32, u32)>,
    old_parts: Vec<(OperationId, u32)>,
    old_resource_uses: Vec<ResourceUse>,
}

impl ResourceUses {
    pub fn new(shop: &Shop) -> Self {
        let mut parts = Vec::with_capacity(shop.operations.len());
        let mut size = 0;
        for (index, operation) in shop.operations.with_ids() {
            let of_teams = shop.modes_of(index).iter().map(|mode| shop.teams[mode.team as usize].example.len());
            parts.push((size as u32, 0));
            size += of_teams
                .chain(operation.assignment.as_ref().and_then(|assignment| Some(assignment.held.as_ref()?.len())))
                .max()
                .unwrap_or(0);
        }
        let all = vec![ResourceUse { unit: UnitId::new(0), during: During::Both }; size];
        Self { all, parts, old_parts: Vec::new(), old_resource_uses: Vec::new() }
    }

    #[inline]
    pub fn of(&self, operation: OperationId) -> &[ResourceUse] {
        let (first, count) = self.parts[operation];
        &self.all[first as usize..][..count as usize]
    }

    #[inline]
    pub fn set(&mut self, operation: OperationId, held: &[ResourceUse]) {
        let (first, count) = self.parts[operation];
        if self.of(operation) != held {
            self.old_parts.push((operation, count));
            self.old_resource_uses.extend_from_slice(&self.all[first as usize..][..count as usize]);
            self.all[first as usize..][..held.len()].copy_from_slice(held);
            self.parts[operation].1 = held.len() as u32;
        }
    }

    pub fn commit(&mut self) {
        self.old_parts.clear();
        self.old_resource_uses.clear();
    }

    pub fn undo(&mut self) {
        for (operation, count) in self.old_parts.drain(..).rev() {
            let first = self.parts[operation].0;
            let kept = self.old_resource_uses.len() - count as usize;
            self.all[first as usize..][..count as usize].copy_from_slice(&self.old_resource_uses[kept..]);
            self.old_resource_uses.truncate(kept);
            self.parts[operation].1 = count;
        }
    }
}
