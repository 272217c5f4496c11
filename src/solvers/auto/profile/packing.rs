//! Puts each operation of a list into the first gap that all its pools have for it, from the beginning or from the end.

use super::pools::{Pools, Work};
use crate::model::OperationId;

const WORD: u32 = u64::BITS;

pub struct Packer<'a> {
    pools: &'a Pools<'a>,
    /// Per pool, the place of its first level in a row.
    levels: Vec<usize>,
    row_length: usize,
    /// A row per `WORD` cells. A pool's k-th level has a bit for each cell in which more than k of its units are busy.
    rows: Vec<u64>,
    used_rows: usize,
}

impl<'a> Packer<'a> {
    pub fn new(pools: &'a Pools<'a>) -> Self {
        let mut levels = vec![0];
        pools.units.iter().for_each(|units| levels.push(levels[levels.len() - 1] + units.len()));
        let row_length = levels[levels.len() - 1];
        Self {
            pools,
            levels,
            row_length,
            rows: vec![0; row_length * (pools.horizon / WORD + 2) as usize],
            used_rows: 0,
        }
    }

    /// Writes the starts, which count from the end if `backward`, and returns the length. Gives up beyond `most`.
    pub fn pack(
        &mut self,
        list: impl Iterator<Item = usize>,
        backward: bool,
        most: u32,
        starts: &mut [u32],
    ) -> Option<u32> {
        let shop = self.pools.shop;
        let work = &self.pools.work[..];
        let mut length = 0;
        self.rows[..std::mem::take(&mut self.used_rows) * self.row_length].fill(0);
        for operation in list {
            let own = &work[operation];
            let end = |other: usize| starts[other] + work[other].length;
            let ready = if backward {
                shop.successors
                    .of(OperationId::new(operation))
                    .map(|next| end(next.index()) + work[next].transfer)
                    .fold(0, u32::max)
            } else {
                shop.predecessors
                    .of(OperationId::new(operation))
                    .map(|before| end(before.index()) + own.transfer)
                    .fold(own.release, u32::max)
            };
            starts[operation] = self.first_gap(own, ready);
            self.book(own, starts[operation]);
            length = length.max(starts[operation] + own.length + if backward { own.release } else { 0 });
            if length > most {
                return None;
            }
        }
        Some(length)
    }

    #[inline(always)]
    fn first_gap(&self, work: &Work, mut start: u32) -> u32 {
        let full = |row: u32| {
            let level = |&(pool, amount): &(u32, u32)| self.levels[pool as usize + 1] - amount as usize;
            work.takes.iter().fold(0, |full, it| full | self.rows[row as usize * self.row_length + level(it)])
        };
        let mut row = start / WORD;
        let mut blocked = full(row) & u64::MAX << (start % WORD);
        while start + work.length > row * WORD + blocked.trailing_zeros() {
            if blocked == 0 {
                row += 1;
                blocked = full(row);
            } else {
                let filled = blocked | (blocked - 1);
                start = row * WORD + filled.trailing_ones();
                blocked &= filled.wrapping_add(1);
            }
        }
        start
    }

    #[inline(always)]
    fn book(&mut self, work: &Work, start: u32) {
        let last = start + work.length - 1;
        self.used_rows = self.used_rows.max((last / WORD) as usize + 1);
        for row in start / WORD..=last / WORD {
            let cells =
                u64::MAX << start.saturating_sub(row * WORD) & u64::MAX >> (row * WORD + WORD - 1).saturating_sub(last);
            for &(pool, amount) in &work.takes {
                let levels = &mut self.rows[row as usize * self.row_length..]
                    [self.levels[pool as usize]..self.levels[pool as usize + 1]];
                for _ in 0..amount {
                    let mut carry = cells;
                    for level in levels.iter_mut() {
                        (*level, carry) = (*level | carry, *level & carry);
                    }
                }
            }
        }
    }
}
