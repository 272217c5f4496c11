//! Iterative beam search (Libralesso, Focke, Secardin and Jost 2022): builds many orders side by side, job by job,
//! and keeps the most promising at each length.

use fearless_simd::{Level, dispatch};

use super::columns::Columns;
use super::guides::Guide;
use crate::simulation::{LANES, Lanes};
use crate::solvers::auto::engine::Worker;

/// The effort for each unit of a beam's width.
pub fn beam_effort(columns: &Columns, guide: &impl Guide) -> u64 {
    columns.jobs as u64 * node_effort(columns, guide)
}

fn node_effort(columns: &Columns, guide: &impl Guide) -> u64 {
    (150 + columns.chunks * (60 + guide.effort_per_cell() * columns.machines) + 6 * columns.machines) as u64
}

/// A wider beam would take too much memory, or hold more orders than are worth trying.
pub fn most_width(columns: &Columns) -> u64 {
    const MOST_NODES: u64 = 6_000_000;
    let by_memory = MOST_NODES / columns.jobs.max(4 * columns.machines) as u64;
    by_memory.min(4u64.saturating_pow(columns.jobs as u32 / 3))
}

#[derive(Clone, Copy)]
struct Child {
    score: f32,
    parent: u32,
    job: u32,
}

impl Child {
    fn order(&self, other: &Self) -> std::cmp::Ordering {
        self.score.total_cmp(&other.score).then((self.parent, self.job).cmp(&(other.parent, other.job)))
    }
}

fn scrambled(job: u32) -> u64 {
    let mixed = (u64::from(job) + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (mixed ^ mixed >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9).rotate_left(27)
}

/// The best order that survives; `None` if the budget ends or the guide prunes them all.
pub fn beam(columns: &Columns, guide: &impl Guide, width: usize, worker: &mut Worker) -> Option<Vec<usize>> {
    let level = Level::new();
    let effort = node_effort(columns, guide);
    // A hash of each node's set of jobs, and a table of the sets that have been met among the children.
    let mut sets = vec![0u64];
    let mut met = vec![0u64; if guide.merges() { (8 * width).next_power_of_two() } else { 0 }];
    let mut states = guide.root(columns);
    let mut next_states = Vec::new();
    let size = states.len();
    let mut unplaced = columns.all_jobs();
    let mut next_unplaced = Vec::new();
    let mut scores = vec![Lanes::ZERO; columns.chunks];
    let mut levels: Vec<Vec<Child>> = Vec::new();

    for placed in 0..columns.jobs {
        let mut children = Vec::new();
        let mut bar = f32::INFINITY;
        let keep_best = |children: &mut Vec<Child>| {
            let worst = children.select_nth_unstable_by(width - 1, Child::order).1.score;
            children.truncate(width);
            worst
        };
        for (parent, (state, free)) in (0..).zip(states.chunks(size).zip(unplaced.chunks(columns.chunks))) {
            dispatch!(level, _simd => guide.score_children(columns, state, free, placed, &mut scores));
            for (chunk, scores) in scores.iter().enumerate() {
                let mut worthy = free[chunk] & dispatch!(level, _simd => scores.below(bar));
                while worthy != 0 {
                    let lane = worthy.trailing_zeros() as usize;
                    children.push(Child { score: scores.0[lane], parent, job: (chunk * LANES + lane) as u32 });
                    worthy &= worthy - 1;
                }
            }
            if children.len() >= 2 * width {
                bar = keep_best(&mut children);
            }
            worker.evaluations += (columns.jobs - placed) as u64;
            if !worker.spend(effort) {
                return None;
            }
        }
        if children.len() > width {
            keep_best(&mut children);
        }
        // The best parents come first, so that the score which a child must beat falls early.
        children.sort_unstable_by(Child::order);
        if guide.merges() {
            let set_of = |child: &Child| sets[child.parent as usize].wrapping_add(scrambled(child.job));
            children.retain(|child| {
                let key = set_of(child) ^ scrambled(!child.job);
                let slots = met.len();
                std::mem::replace(&mut met[key as usize & (slots - 1)], key) != key
            });
            sets = children.iter().map(set_of).collect();
        }
        children.shrink_to_fit();
        for child in &children {
            let parent = child.parent as usize;
            let job = child.job as usize;
            let from = next_states.len();
            next_states.extend_from_slice(&states[parent * size..][..size]);
            guide.place(columns, &mut next_states[from..], job, placed);
            let words = unplaced[parent * columns.chunks..][..columns.chunks].iter().enumerate();
            next_unplaced.extend(words.map(|(chunk, word)| word & !(u64::from(chunk == job / LANES) << (job % LANES))));
        }
        states = std::mem::take(&mut next_states);
        unplaced = std::mem::take(&mut next_unplaced);
        levels.push(children);
    }

    let mut order = std::collections::VecDeque::new();
    let mut at = 0;
    for (placed, level) in levels.iter().enumerate().rev() {
        let child = level.get(at)?;
        if guide.is_at_back(placed) {
            order.push_back(child.job as usize)
        } else {
            order.push_front(child.job as usize)
        }
        at = child.parent as usize;
    }
    Some(order.into())
}
