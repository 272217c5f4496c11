//! Annealing on the sequences.

use rand::RngExt;
use rand_distr::Exp1;

use super::model::{Model, NO_DATE};
use super::moves::{self, Scene};
use super::plans::Planned;
use super::sequences::{Change, Prices, Sequences};
use crate::model::{ActivityList, Feature, Objective, Time};
use crate::simulation::Random;
use crate::solvers::auto::engine::{Context, Goal, Improver, Scored, Worker, draw, effort, freezing, relink};

/// How often in a run the temperature is updated.
const STEPS: u64 = 200;
/// For a sum, the first temperature is this share of the cost scale for each job that a delay makes more costly, within
/// these limits. Changeovers make barriers higher.
const HEAT_PER_JOB: f64 = 0.16;
const LEAST_HEAT: f64 = 0.5;
const MOST_HEAT: f64 = 8.0;
const HEAT_WITH_CHANGEOVERS: f64 = 1.5;
/// The price of a tick beyond a deadline, in ticks of lateness.
const VIOLATION_PRICE: f64 = 10.0;
/// Behind the last batch that costs anything there is little to gain, so this share of the draws there is repeated.
const REDRAWN: f64 = 0.7;
/// The effort after which a new run pays more than going on, for each way to cut a sequence in three places.
const EFFORT_PER_THREE_CUTS: u64 = 2000;

/// How a run cools, and for a maximum how it prices lateness. A maximum hides all progress but at one batch, so the
/// search pays for each tick that a station is busy, and for all lateness beyond a target that lies below the best so
/// far.
#[derive(Clone, Copy)]
struct Settings {
    /// The first temperature as a share of the scale, and as a multiple of the last.
    heat: f64,
    cooling: f64,
    /// The target lies below the best by up to this many times the temperature.
    depth: f64,
    /// The price of a tick beyond the target.
    excess: f64,
}

const FOR_A_SUM: Settings = Settings { heat: 1.0, cooling: 100.0, depth: 1.0, excess: 0.0 };
const FOR_A_MAXIMUM: Settings = Settings { heat: 3.0, cooling: 100.0, depth: 30.0, excess: 1.0 };
/// For the makespan without batches. The order on a station then matters only by its changeovers.
const FOR_WORKLOADS: Settings = Settings { heat: 2.5, cooling: 10.0, depth: 1.0, excess: 1.5 };

#[derive(Clone, Copy)]
enum Move {
    OrOpt,
    Swap,
    CrossExchange,
    ExchangeMembers,
    Repack,
    Split,
}

pub struct BottleneckSearch<'a>(pub &'a Model<'a>);

impl Improver for BottleneckSearch<'_> {
    fn natural_effort(&self, _: &Context, _: &Goal) -> u64 {
        (self.0.visits.len() as u64).saturating_pow(3).saturating_mul(EFFORT_PER_THREE_CUTS)
    }

    fn improve(&self, context: &Context, goal: &Goal, start: &ActivityList, heat: f64, worker: &mut Worker) -> Scored {
        let batches = SequenceAnnealing::new(context, goal, self.0, start).run(heat, worker);
        worker.spent += effort::of(context.shop.operations.len(), effort::timetable::BATCH_MOVED);
        goal.conclude(context, self.0.plan(&batches).unwrap_or_else(|| start.clone()), worker)
    }

    fn cross(
        &self,
        context: &Context,
        mother: &ActivityList,
        father: &ActivityList,
        worker: &mut Worker,
    ) -> ActivityList {
        // A list between two others would lose their batches and units.
        if context.shop.is_factory() { mother.clone() } else { relink(context.shop, mother, father, worker) }
    }
}

struct SequenceAnnealing<'a> {
    context: &'a Context<'a>,
    goal: &'a Goal,
    sequences: Sequences<'a>,
    /// The size of a small change in the cost.
    scale: f64,
    settings: Settings,
    /// How far below the least lateness so far the target lies.
    margin: Time,
    best: Vec<Planned>,
    /// The violation and the value of the best.
    record: (Time, f64),
}

impl<'a> SequenceAnnealing<'a> {
    fn new(context: &'a Context<'a>, goal: &'a Goal, model: &'a Model<'a>, start: &ActivityList) -> Self {
        let settings = match goal.sole() {
            Some(Objective::Makespan) if !model.has_batches() => FOR_WORKLOADS,
            _ if model.is_for_maximum => FOR_A_MAXIMUM,
            _ => FOR_A_SUM,
        };
        let typical = context.typical_duration as f64;
        let (scale, prices) = if model.is_for_maximum {
            (typical, Prices { target: NO_DATE, excess: settings.excess, violation: VIOLATION_PRICE, busy: 1.0 })
        } else {
            let violation = goal.violation_price(context);
            (goal.cost_scale(context), Prices { target: NO_DATE, excess: settings.excess, violation, busy: 0.0 })
        };
        let sequences = Sequences::new(model, model.batches_of(start), prices);
        let mut annealer = Self {
            context,
            goal,
            sequences,
            scale,
            settings,
            margin: context.grain,
            best: Vec::new(),
            record: (Time::MAX, 0.0),
        };
        annealer.note();
        annealer
    }

    /// For how many jobs a delay at the beginning of the usual station costs something.
    fn waiting_jobs(&self) -> f64 {
        let slope: f64 = self.sequences.all.iter().map(|it| it.progress[it.batches.len()].slope).sum();
        slope / self.sequences.all.len() as f64 * self.context.typical_duration as f64 / self.scale
    }

    fn shares(&self) -> Vec<(Move, u32)> {
        let model = self.sequences.model;
        let table = [
            (Move::OrOpt, 30, true),
            (Move::Swap, if model.has_changeovers() { 1 } else { 5 }, true),
            (Move::CrossExchange, 50, model.stations.len() > 1),
            (Move::ExchangeMembers, 50, model.has_batches()),
            (Move::Repack, 15, model.has_batches()),
            (Move::Split, 10, model.has_batches()),
        ];
        table.into_iter().filter(|entry| entry.2).map(|(kind, share, _)| (kind, share)).collect()
    }

    fn hottest(&self) -> f64 {
        let model = self.sequences.model;
        if model.is_for_maximum {
            return self.settings.heat * self.scale;
        }
        let heat = self.settings.heat * (HEAT_PER_JOB * self.waiting_jobs()).clamp(LEAST_HEAT, MOST_HEAT);
        self.scale * heat * if model.has_changeovers() { HEAT_WITH_CHANGEOVERS } else { 1.0 }
    }

    /// The value at which the run may end. Only an exact model's value can be compared with the goal's bound, and a
    /// sum only if it has all jobs.
    fn least_value(&self) -> f64 {
        let model = self.sequences.model;
        match model.is_for_maximum {
            true if model.is_exact => self.goal.least_makespan(model.shop) as f64,
            false if model.is_exact && !model.shop.has(Feature::Fixed) => self.goal.floor(),
            true => f64::NEG_INFINITY,
            false => 0.0,
        }
    }

    fn run(mut self, heat: f64, worker: &mut Worker) -> Vec<Planned> {
        let model = self.sequences.model;
        let shares = self.shares();
        let least = self.least_value();
        let coldest = self.hottest() / self.settings.cooling;
        let depth = libm::pow(self.settings.depth, worker.random.random());
        let per_move = effort::bottleneck::MOVE + u64::from(model.has_changeovers()) * effort::bottleneck::CUTS;
        let mut change = Change::default();
        let mut temperature = 0.0;
        let mut next_step = 0;
        while self.record > (0, least) && worker.spend(per_move) {
            if worker.spent >= next_step {
                next_step = worker.spent + (worker.budget / STEPS).max(effort::of(model.visits.len(), 100));
                let left = 1.0 - worker.progress();
                temperature = coldest * libm::pow(self.settings.cooling, heat * left) * freezing(worker.progress());
                self.margin = self.context.grain.max((depth * temperature) as Time);
                self.set_target();
            }
            if self.draw_move(&shares, &mut change, &mut worker.random).is_some() {
                worker.evaluations += 1;
                let tolerance = temperature * worker.random.sample::<f64, _>(Exp1);
                if self.sequences.rise_within(&change, tolerance).is_some() {
                    self.sequences.apply(&change);
                    worker.spent += self.note();
                }
            }
            worker.spent += std::mem::take(&mut self.sequences.timed) * effort::bottleneck::TIMED
                + effort::of(change.new.len(), effort::bottleneck::FORMED);
        }
        self.best
    }

    #[inline]
    fn draw_move(&self, shares: &[(Move, u32)], change: &mut Change, random: &mut Random) -> Option<()> {
        change.clear();
        let station = random.random_range(0..self.sequences.all.len() as u32) as usize;
        let progress = &self.sequences.all[station].progress;
        let count = Some(progress.len() - 1).filter(|&count| count > 0)?;
        let mut place = random.random_range(0..count as u32) as usize;
        if progress[place].slope == progress[count].slope && progress[count].slope > 0.0 && random.random_bool(REDRAWN)
        {
            place = random.random_range(0..=place as u32) as usize;
        }
        let kind = draw(shares, random);
        let scene = &mut Scene { sequences: &self.sequences, change, random, station, place };
        match kind {
            Move::OrOpt => moves::or_opt(scene),
            Move::Swap => moves::swap(scene),
            Move::CrossExchange => moves::cross_exchange(scene),
            Move::ExchangeMembers => moves::exchange_members(scene),
            Move::Repack => moves::repack(scene),
            Move::Split => moves::split(scene),
        }
    }

    /// Keeps the present sequences if they are the best so far. Returns the effort.
    fn note(&mut self) -> u64 {
        let sequences = &self.sequences;
        let values = sequences.all.iter().map(|sequence| sequence.value);
        let value = if sequences.model.is_for_maximum { values.fold(f64::MIN, f64::max) } else { values.sum() };
        let reached = (sequences.all.iter().map(|sequence| sequence.violation).sum(), value);
        if reached >= self.record {
            return sequences.all.len() as u64;
        }
        self.record = reached;
        self.best.clear();
        for (station, sequence) in sequences.all.iter().enumerate() {
            for (batch, state) in sequence.batches.iter().zip(&sequence.progress[1..]) {
                self.best.push(Planned { station, start: state.end - batch.duration, members: batch.members.clone() });
            }
        }
        self.set_target();
        effort::of(self.best.len(), effort::bottleneck::TIMED)
    }

    fn set_target(&mut self) {
        if self.sequences.model.is_for_maximum && self.record.0 == 0 {
            self.sequences.prices.target = self.record.1 as Time - self.margin;
            self.sequences.retime_all();
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;
    use crate::solvers::auto::tests::{from_the_rules, one_stage};

    fn total_cost(sequences: &Sequences) -> f64 {
        sequences.all.iter().map(|sequence| sequence.progress[sequence.batches.len()].cost).sum()
    }

    /// Makes many moves of every kind. Each must be priced at what it turns out to cost, and must not be dropped by a
    /// bound. At the end, the timing rule must give the plan the search's own value.
    fn check_moves(instance: Value, objective: &str) {
        from_the_rules(json!({"instance": instance, "objectives": [objective]}), |context, goal, start, worker| {
            let model = Model::new(context, goal, &start.plan).unwrap();
            assert!(model.is_exact);
            let mut annealer = SequenceAnnealing::new(context, goal, &model, &start.plan);
            let shares = annealer.shares();
            let mut change = Change::default();
            let mut made = 0;
            for _ in 0..3000 {
                if annealer.draw_move(&shares, &mut change, &mut worker.random).is_some() {
                    let sequences = &mut annealer.sequences;
                    let before = total_cost(sequences);
                    let rise = sequences.rise_within(&change, f64::INFINITY).unwrap();
                    let rounding = 1e-9 * (before + rise).max(1.0);
                    assert!(sequences.rise_within(&change, rise + rounding).is_some());
                    sequences.apply(&change);
                    assert!((total_cost(sequences) - before - rise).abs() < rounding);
                    made += 1;
                }
            }
            annealer.record = (Time::MAX, 0.0);
            annealer.note();
            let per_unit = if model.is_for_maximum { context.shop.resolution.0 as f64 } else { 1.0 };
            let timed = context.score(model.plan(&annealer.best).unwrap()).values[0];
            assert!(made > 500 && (timed - annealer.record.1 / per_unit).abs() < 1e-6 * timed, "{made} moves, {timed}");
        });
    }

    #[test]
    fn moves_in_long_sequences_cost_what_the_timing_rule_says() {
        let objectives =
            ["total_weighted_tardiness", "total_completion_time", "weighted_tardy_jobs", "max_tardiness", "makespan"];
        for (seed, objective) in (0..20).zip(objectives.iter().cycle()) {
            check_moves(one_stage(seed, 200, seed % 2 == 0, seed % 4 < 2), objective);
        }
    }
}
