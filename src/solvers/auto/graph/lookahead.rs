//! Most shifts are far too costly to accept. With the longest path from every operation to every job's completion, a
//! job per vector lane, their cost is known without making them (Mati, Dauzère-Pérès and Lahlou 2011).

use fearless_simd::{Level, dispatch};

use super::chains::{Graph, JOB, Node};
use super::times::Times;
use crate::model::{JobId, ShopKind, Time};
use crate::simulation::{LANES, Lanes};
use crate::solvers::auto::engine::{Context, Goal};

const NO_PATH: f32 = -1e18;

pub struct Lookahead {
    level: Level,
    /// For each node, the longest paths from its start to each job's completion.
    tails: Vec<Lanes>,
    pub is_stale: bool,
    /// Lanes count in this many ticks.
    grain: f32,
    origin: Time,
    prices: Lanes,
    dates: Lanes,
    completions: Lanes,
}

impl Lookahead {
    /// It suits a small, plain job shop whose goal is a sum over its jobs.
    pub fn suits(context: &Context, goal: &Goal) -> bool {
        let shop = context.shop;
        let is_small = shop.jobs.len() <= LANES && Times::can_sweep(context);
        is_small && shop.kind == ShopKind::Job && !context.may_hold && Times::summed_objective(context, goal).is_some()
    }

    pub fn new(graph: &Graph, times: &Times, grain: Time) -> Self {
        let grain = grain as f32;
        let mut tails = vec![Lanes::splat(NO_PATH); graph.links.len()];
        let mut prices = Lanes::ZERO;
        let mut dates = Lanes::ZERO;
        for (job, &(price, date)) in times.prices.iter().enumerate() {
            tails[graph.job_head(JobId::new(job)) as usize].0[job] = 0.0;
            prices.0[job] = price as f32 * grain;
            dates.0[job] = date.saturating_sub(graph.shop.origin) as f32 / grain;
        }
        Self {
            level: Level::new(),
            tails,
            is_stale: true,
            grain,
            origin: graph.shop.origin,
            prices,
            dates,
            completions: Lanes::ZERO,
        }
    }

    /// About the least that the goal rises if the operations of `segment`, neighbours on a machine between the two
    /// nodes `around`, ran in that order.
    pub fn rise(
        &mut self,
        graph: &Graph,
        times: &Times,
        segment: impl ExactSizeIterator<Item = Node>,
        around: [Node; 2],
        effort: &mut u64,
    ) -> f64 {
        *effort += (40 + 10 * segment.len() + if self.is_stale { 4 * graph.order.len() } else { 0 }) as u64;
        dispatch!(self.level, _simd => {
        let grain = 1.0 / self.grain;
        let origin = self.origin;
        let tails = &mut self.tails[..];
                    let scaled = |time: Time| Lanes::splat(time as f32 * grain);
                    if std::mem::take(&mut self.is_stale) {
                        for &node in graph.order.iter().rev() {
                            let [a, b, _] = graph.links[node as usize].after;
                            let duration = scaled(graph.durations[node as usize]);
                            tails[node as usize] = tails[a as usize].max(tails[b as usize]) + duration;
                        }
                        for (lane, &end) in self.completions.0.iter_mut().zip(&times.outcome.completions) {
                            *lane = (end - origin) as f32 * grain;
                        }
                    }

        let mut end = times.ends[around[0] as usize];
        let mut old = Lanes::ZERO;
        let mut new = Lanes::ZERO;
                    for node in segment {
        let links = &graph.links[node as usize];
        let duration = graph.durations[node as usize];
                        old = old.max(tails[node as usize] + scaled(times.ends[node as usize] - duration - origin));
                        end = end.max(times.ends[links.before[JOB] as usize]) + duration;
                        new = new.max(tails[links.after[JOB] as usize] + scaled(end - origin));
                    }
                    new = new.max(tails[around[1] as usize] + scaled(end - origin));
                    // Only a job whose longest path runs through the segment can complete sooner.
                    let mut rises = Lanes::ZERO;
                    for lane in 0..LANES {
        let now = self.completions.0[lane];
        let date = self.dates.0[lane];
                        let floor = if old.0[lane] + 0.5 < now && now > date { now } else { date };
                        let new = if new.0[lane] > floor { new.0[lane] } else { floor };
                        rises.0[lane] = self.prices.0[lane] * (new - if now > date { now } else { date });
                    }
                    rises.sums().0
                })
    }
}
