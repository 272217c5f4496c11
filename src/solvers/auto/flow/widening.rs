//! Beams of growing width. Each worker has a guide of its own.

use super::beam::{beam, beam_effort, most_width};
use super::columns::Columns;
use super::guides::{FlowTime, Guide, Makespan, Waste};
use super::prices::{learn_prices, machine_weights};
use crate::model::{ActivityList, Feature, JobId, MachineId};
use crate::schedule::Timer;
use crate::solvers::auto::engine::{Scored, Stages};
use crate::solvers::construct::flow::Matrix;

/// A beam that took less effort than this says nothing about the speed of wider ones.
const SPARE_EFFORT: u64 = 10_000_000;

/// The percent of the effort that beams get. Local search gets a share of its own only if the effort is enough for the
/// given number of passes, each of which tries every job at every place.
const SHARE: u64 = 65;
const SHARE_IF_LARGE: u64 = 90;
const FEWEST_PASSES: u64 = 4000;

pub fn widening_beams(stages: &mut Stages, for_makespan: bool, effort: u64) {
    let context = stages.context;
    let shop = stages.context.shop;
    let matrix = Matrix::new(shop, |machine| context.first_free(MachineId::new(machine)));
    if !Columns::suits(&matrix) {
        return;
    }
    let is_large = shop.operations.len() as u64 * shop.jobs.len() as u64 * FEWEST_PASSES > effort;
    let columns = Columns::new(&matrix);
    let effort = effort / 100 * if is_large { SHARE_IF_LARGE } else { SHARE };
    if !for_makespan {
        widen(stages, &columns, effort, |_, variant| FlowTime::new(variant));
    } else if matrix.gaps.is_some() || shop.has(Feature::Releases) {
        let weights = machine_weights(&matrix);
        let prices = learn_prices(stages, &columns, effort / 5);
        widen(stages, &columns, effort / 5 * 4, |_, variant| Waste { prices: &prices[variant], weights: &weights });
    } else {
        let seed = context.task.seed;
        widen(stages, &columns, effort, |best, variant| {
            let end = Timer::outcome(shop, &best.plan).completions.into_iter().max().unwrap_or(0);
            Makespan::new(&columns, ((end - shop.origin) / matrix.unit) as f32, variant, seed)
        });
    }
}

/// Runs beams that are each about eight times as wide as the last, up to the widest that `effort` allows.
fn widen<G: Guide>(stages: &mut Stages, columns: &Columns, effort: u64, guide: impl Fn(&Scored, usize) -> G + Sync) {
    let context = stages.context;
    let goal = stages.goal;
    let end = stages.rounds.spent() + effort;
    let mut per_width = beam_effort(columns, &guide(&stages.best, 0));
    for halvings in (0..6).rev() {
        let began = stages.rounds.spent();
        let width = (end.saturating_sub(began) / per_width).min(most_width(columns)) >> (3 * halvings);
        if width == 0 {
            continue;
        }
        stages.round(2 * width * per_width + SPARE_EFFORT, |best, worker| {
            let order = beam(columns, &guide(best, worker.index), width as usize, worker);
            order.map_or_else(
                || best.clone(),
                |order: Vec<usize>| {
                    goal.conclude(
                        context,
                        ActivityList::of_jobs(context.shop, order.into_iter().map(JobId::new)),
                        worker,
                    )
                },
            )
        });
        if let spent = stages.rounds.spent() - began
            && spent > SPARE_EFFORT
        {
            per_width = (spent / width).max(1);
        }
    }
}
