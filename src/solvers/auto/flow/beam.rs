//! Iterative beam search (Libralesso, Focke, Secardin and Jost 2022): builds many orders side by side, job by job,
//! and keeps the most promising at each length.

use crate::solvers::auto::engine::{Scored, Stages, Worker};
use fearless_simd::{Level, dispatch};

use super::guides::{Columns, FlowTime, Guide, Makespan};
use crate::model::Plan;
use crate::simulation::{LANES, Lanes};
use crate::solvers::flow::Matrix;

/// Beams four times as wide as the last, up to the widest that `effort` allows. Each worker has a guide of its own.
pub fn widening_beams(stages: &mut Stages, for_makespan: bool, effort: u64) {
    /// Bounds the memory for tracing orders back.
    const MOST_NODES: u64 = 6_000_000;
    let (context, goal) = (stages.context, stages.goal);
    let matrix = Matrix::new(context.shop);
    let columns = Columns::new(&matrix);
    let per_width = matrix.jobs as u64 * node_effort(&columns, for_makespan);
    let most = (MOST_NODES / matrix.jobs as u64)
        .min(MOST_NODES / 4 / matrix.machines as u64)
        .min(4u64.saturating_pow(matrix.jobs as u32 / 3));
    let widest = (effort / 4 * 3 / per_width).min(most);
    for width in (0..12).rev().map(|steps| widest >> (2 * steps)).filter(|&width| width > 0) {
        let search = |best: &Scored, worker: &mut Worker| {
            let order = if for_makespan {
                let ends = crate::schedule::Timer::outcome(context.shop, &best.plan).completions;
                let makespan = ((ends.into_iter().max().unwrap_or(0) - context.shop.origin) / matrix.unit) as f32;
                beam(&columns, &Makespan::new(&columns, makespan, worker.index), width as usize, true, worker)
            } else {
                beam(&columns, &FlowTime::new(worker.index), width as usize, false, worker)
            };
            order.map_or_else(
                || best.clone(),
                |order| goal.conclude(context, Plan::of_jobs(context.shop, order), worker),
            )
        };
        stages.round(2 * width * per_width, search);
    }
}

fn node_effort(columns: &Columns, for_makespan: bool) -> u64 {
    let per_cell = if for_makespan { 14 } else { 6 };
    (150 + columns.chunks * (60 + per_cell * columns.machines) + 6 * columns.machines) as u64
}

#[derive(Clone, Copy)]
struct Child {
    score: f32,
    parent: u32,
    job: u32,
}

/// The best order that survives; `None` if the budget ends or the guide prunes them all.
fn beam<G: Guide>(
    columns: &Columns,
    guide: &G,
    width: usize,
    for_makespan: bool,
    worker: &mut Worker,
) -> Option<Vec<usize>> {
    let (level, effort) = (Level::new(), node_effort(columns, for_makespan));
    let (mut states, mut next_states) = (guide.root(columns), Vec::new());
    let size = states.len();
    let (mut unplaced, mut next_unplaced) = (columns.all_jobs(), Vec::new());
    let mut scores = vec![Lanes::ZERO; columns.chunks];
    let mut levels: Vec<Vec<Child>> = Vec::new();

    for placed in 0..columns.jobs {
        let (mut children, mut bar) = (Vec::new(), f32::INFINITY);
        let keep_best = |children: &mut Vec<Child>| {
            let rank = |child: &Child| (child.parent, child.job);
            let order = |a: &Child, b: &Child| a.score.total_cmp(&b.score).then(rank(a).cmp(&rank(b)));
            let worst = children.select_nth_unstable_by(width - 1, order).1.score;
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
        // The best parents come first, so that the bar falls early.
        children.sort_unstable_by_key(|child| (child.score.to_bits(), child.parent, child.job));
        children.shrink_to_fit();
        for child in &children {
            let (parent, job, from) = (child.parent as usize, child.job as usize, next_states.len());
            next_states.extend_from_slice(&states[parent * size..][..size]);
            guide.place(columns, &mut next_states[from..], job, placed);
            let words = unplaced[parent * columns.chunks..][..columns.chunks].iter().enumerate();
            next_unplaced.extend(words.map(|(chunk, word)| word & !(u64::from(chunk == job / LANES) << (job % LANES))));
        }
        (states, unplaced) = (std::mem::take(&mut next_states), std::mem::take(&mut next_unplaced));
        levels.push(children);
    }

    let (mut order, mut at) = (std::collections::VecDeque::new(), 0);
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
