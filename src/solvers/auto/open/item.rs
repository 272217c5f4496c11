//! An entry of the list. Times count from the shop's origin.

use crate::model::{MachineId, ModeId, Shop, Time};
use crate::solvers::auto::engine::Context;

/// An operation, with its job's and its machine's place in a table of both.
#[derive(Clone, Copy)]
pub struct Item {
    pub mode_id: ModeId,
    pub lines: [u32; 2],
    pub duration: Time,
}

impl Item {
    pub fn new(shop: &Shop, mode_id: ModeId) -> Self {
        let mode = &shop.modes[mode_id];
        let job = shop.operations[mode.operation].job;
        // A skipped step waits for its job alone.
        let machine = if mode.occupies { (shop.jobs.len() + mode.machine.index()) as u32 } else { job.index() as u32 };
        Self { mode_id, lines: [job.index() as u32, machine], duration: mode.duration }
    }

    /// When each job, and then each machine, is first free.
    pub fn first_free(context: &Context) -> Vec<Time> {
        let shop = context.shop;
        let releases = shop.jobs.iter().map(|job| shop.operations[job.operations.start].earliest - shop.origin);
        releases
            .chain(
                (0..shop.machines.len())
                    .map(|machine| (context.first_free(MachineId::new(machine)) - shop.origin).max(0)),
            )
            .collect()
    }

    #[inline]
    pub fn start(&self, ends: &[Time]) -> Time {
        ends[self.lines[0] as usize].max(ends[self.lines[1] as usize])
    }

    #[inline]
    pub fn place(&self, ends: &mut [Time]) {
        let end = self.start(ends) + self.duration;
        self.lines.iter().for_each(|&line| ends[line as usize] = end);
    }
}
