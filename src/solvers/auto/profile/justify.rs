//! Annealing for the makespan. A move changes when some work would like to run, packs all work against the other end of
//! the plan, and packs it back. Without the change that never lengthens a plan (Valls, Ballestín and Quintanilla 2005).

use rand::RngExt;
use rand_distr::Exp1;

use super::packing::Packer;
use super::pools::Pools;
use crate::model::{ActivityList, OperationId};
use crate::simulation::Random;
use crate::solvers::auto::engine::{Context, Goal, Scored, Worker, draw, effort};

#[derive(Clone, Copy)]
enum Move {
    Operation,
    Job,
}

const MOVES: [(Move, u32); 2] = [(Move::Operation, 5), (Move::Job, 3)];
/// The first and the last temperature, in typical durations.
const HOTTEST: f64 = 0.25;
const COLDEST: f64 = 0.03;
/// Packing back seldom gains more typical durations than this.
const MOST_GAIN: u32 = 2;

#[derive(Clone)]
struct Packed {
    starts: Vec<u32>,
    backward: bool,
    length: u32,
}

struct Search<'a> {
    pools: &'a Pools<'a>,
    packer: Packer<'a>,
    /// Each operation's priority in the next packing.
    keys: Vec<i32>,
    list: Vec<u64>,
    typical: i32,
}

pub fn justify(
    context: &Context,
    goal: &Goal,
    pools: &Pools,
    start: &ActivityList,
    heat: f64,
    worker: &mut Worker,
) -> Scored {
    let count = pools.work.len();
    let typical = (context.typical_duration / pools.cell).max(1) as i32;
    let mut search =
        Search { pools, packer: Packer::new(pools), keys: vec![0; count], list: (0..count as u64).collect(), typical };
    let mut current = Packed { starts: vec![0; count], backward: false, length: 0 };
    let list = start.mode_ids.iter().map(|&mode_id| context.shop.modes[mode_id].operation.index());
    current.length = search.packer.pack(list, false, u32::MAX, &mut current.starts).unwrap_or(0);
    let mut best = current.clone();
    let mut mirrored = current.clone();
    let mut proposed = current.clone();
    let bound = (goal.least_makespan(context.shop) / pools.cell) as u32;
    while best.length > bound && worker.spend(0) {
        let temperature = f64::from(typical) * COLDEST * libm::pow(HOTTEST / COLDEST, heat * (1.0 - worker.progress()));
        let most = current.length + (temperature * worker.random.sample::<f64, _>(Exp1)) as u32;
        search.mirror(&current);
        search.change(draw(&MOVES, &mut worker.random), !current.backward, &mut worker.random);
        if !search.pack(!current.backward, most + MOST_GAIN * typical as u32, &mut mirrored, worker) {
            continue;
        }
        if mirrored.length <= most {
            std::mem::swap(&mut current, &mut mirrored);
        } else {
            search.mirror(&mirrored);
            if search.pack(current.backward, most, &mut proposed, worker) {
                std::mem::swap(&mut current, &mut proposed);
            }
        }
        if current.length < best.length {
            best = current.clone();
        }
    }
    if best.backward {
        best.starts.iter_mut().zip(&pools.work).for_each(|(start, work)| *start = best.length - *start - work.length);
    }
    goal.conclude(context, pools.plan(&best.starts), worker)
}

impl Search<'_> {
    /// Sets the priorities for a packing from the other end.
    fn mirror(&mut self, packed: &Packed) {
        for ((key, start), work) in self.keys.iter_mut().zip(&packed.starts).zip(&self.pools.work) {
            *key = (packed.length - start - work.length) as i32;
        }
    }

    fn change(&mut self, candidate: Move, backward: bool, random: &mut Random) {
        let shop = self.pools.shop;
        let keys = &mut self.keys;
        let operation = random.random_range(0..keys.len());
        let own = shop.job_of(OperationId::new(operation)).operations.clone();
        let reach = self.typical << random.random_range(0..4);
        let by = random.random_range(-reach..=reach);
        match candidate {
            Move::Operation => {
                // The operations of its own job that it would pass move with it.
                let old = keys[operation];
                let new = keys[operation] + by;
                for at in own.indices() {
                    let rank = if backward { operation as i32 - at as i32 } else { at as i32 - operation as i32 };
                    keys[at] = match keys[at] {
                        key if by > 0 && key >= old && rank >= 0 => key.max(new + rank),
                        key if by < 0 && key <= old && rank <= 0 => key.min(new + rank),
                        key => key,
                    };
                }
            }
            Move::Job => keys[own.indices()].iter_mut().for_each(|key| *key += by),
        }
    }

    /// Returns false if the plan is longer than `most`.
    fn pack(&mut self, backward: bool, most: u32, packed: &mut Packed, worker: &mut Worker) -> bool {
        for entry in &mut self.list {
            let operation = *entry as u32;
            *entry = u64::from(self.keys[operation as usize] as u32 ^ 1 << 31) << 32 | u64::from(operation);
        }
        self.list.sort_unstable();
        let length =
            self.packer.pack(self.list.iter().map(|&entry| entry as u32 as usize), backward, most, &mut packed.starts);
        packed.backward = backward;
        packed.length = length.unwrap_or(u32::MAX);
        worker.evaluations += 1;
        worker.spent += effort::of(self.list.len(), effort::profile::PLACED + effort::profile::SORTED);
        length.is_some()
    }
}
