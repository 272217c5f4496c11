//! Finds the least of a set of measures that gets jobs on time. Every step is a trial of real events on the plan.

use std::collections::{BTreeSet, HashMap};
use std::time::Instant;

use serde_json::{Value, json};

use super::measures::{Kind, Measure, Owner, point};
use crate::model::{During, JobId, Schedule, Shop, Time};
use crate::replan::task_with;
use crate::replan::trial::Effort;
use crate::run::planned::Planned;
use crate::solvers::Task;

/// The share of a full trial's iterations for those on the way. A trial that fails takes all it has, and most do.
const SHARE_ON_THE_WAY: f64 = 0.1;
/// A set of measures may take so many times its even share of the time that is left, since most sets fail at once.
const SHARES_OF_TIME: f64 = 2.0;
/// The part of a set's time in which it is made smaller. The rest is for the full trials.
const PART_FOR_REDUCING: f64 = 0.75;
/// Lengths are narrowed down to this share of themselves. The use that the plan makes of them then settles the rest.
const PRECISION: f64 = 0.1;

/// A job, and the completion that it must keep.
type Target = (JobId, Time);

/// Measures with which a plan was found that keeps the targets.
#[derive(Clone)]
pub struct Solved {
    pub measures: Vec<Measure>,
    pub saved: Vec<Target>,
    pub delayed: Vec<JobId>,
    pub tardy_jobs: usize,
    pub plan_changes: usize,
    /// The same measures, without the overtime that this plan does not use.
    used: Vec<Measure>,
    /// The latest completion of the saved jobs.
    pub completion: Time,
}

impl Solved {
    pub fn overtime(&self) -> Time {
        let periods = self.measures.iter().filter(|measure| measure.owner().is_some());
        periods.map(|period| period.length() * period.units().unwrap_or(1) as Time).sum()
    }

    /// Whether it saves as many jobs with no more of the same kinds of measure.
    pub fn is_as_good_as(&self, other: &Self) -> bool {
        let owners = |solved: &Self| solved.measures.iter().map(Measure::owner).collect::<BTreeSet<_>>();
        self.saved.len() >= other.saved.len()
            && self.overtime() <= other.overtime()
            && owners(self).is_subset(&owners(other))
    }
}

pub fn events(shop: &Shop, measures: &[Measure], targets: &[Target]) -> Vec<Value> {
    let deadline =
        |&(job, time): &Target| json!({"type": "change_job", "job": shop.jobs[job].id, "deadline": point(shop, time)});
    measures.iter().map(|measure| measure.event(shop)).chain(targets.iter().map(deadline)).collect()
}

type Trial = fn(Effort, &Task) -> Option<Schedule>;

pub struct Search<'a> {
    pub planned: &'a Planned,
    completions: Vec<Time>,
    end: Instant,
}

impl<'a> Search<'a> {
    pub fn new(planned: &'a Planned, end: Instant) -> Self {
        Self { planned, completions: planned.schedule.completions(&planned.shop), end }
    }

    pub fn is_out_of_time(&self) -> bool {
        Instant::now() >= self.end
    }

    /// The least of the `measures` that gets more than `to_beat` of the jobs on time, without harm to any other.
    /// `sharers` is the number of calls, this one included, that share the time which is left.
    pub fn remedy(&self, measures: &[Measure], jobs: &[JobId], to_beat: usize, sharers: usize) -> Option<Solved> {
        let now = Instant::now();
        let time = self.end.duration_since(now).mul_f64((SHARES_OF_TIME / (sharers + 1) as f64).min(1.0));
        let part = |share: f64| Effort { share: SHARE_ON_THE_WAY, until: Some(now + time.mul_f64(share)) };
        let generous =
            self.save_most(measures, jobs, part(PART_FOR_REDUCING / 2.0)).filter(|it| it.saved.len() > to_beat)?;
        let steps = self.reduce(generous, part(PART_FOR_REDUCING));
        steps.iter().rev().take(2).find_map(|solved| self.confirm(solved, Effort::good_without_harm))
    }

    /// A plan in which the job is on time, though others end later for it.
    pub fn at_the_cost_of_others(&self, job: JobId) -> Option<Solved> {
        let effort = Effort { share: SHARE_ON_THE_WAY, until: Some(self.end) };
        let solved = self.solve(&[], &[self.on_time(job)], effort, Effort::within_rules)?;
        self.confirm(&solved, Effort::for_remedy)
    }

    fn on_time(&self, job: JobId) -> Target {
        (job, self.planned.shop.jobs[job].due.unwrap_or(Time::MAX))
    }

    /// Tries all jobs at once, and else adds them one by one.
    fn save_most(&self, measures: &[Measure], jobs: &[JobId], effort: Effort) -> Option<Solved> {
        let all: Vec<Target> = jobs.iter().map(|&job| self.on_time(job)).collect();
        let solve = |targets: &[Target], effort| self.solve(measures, targets, effort, Effort::without_harm);
        match all[..] {
            [] => None,
            // Whether a new order alone saves a single job is worth a full trial.
            [_] if measures.is_empty() => solve(&all, Effort { share: 1.0, ..effort }),
            [_] => solve(&all, effort),
            _ => solve(&all, effort).or_else(|| {
                all.iter().fold(None, |best: Option<Solved>, &target| {
                    let saved = best.as_ref().map_or(&[][..], |best| &best.saved);
                    solve(&[saved, &[target]].concat(), effort).or(best)
                })
            }),
        }
    }

    /// Takes away whole owners, then from all measures alike, and then from each. Returns every success on the way.
    fn reduce(&self, generous: Solved, effort: Effort) -> Vec<Solved> {
        let targets = generous.saved.clone();
        let mut steps = vec![generous];
        let current = |steps: &[Solved]| steps[steps.len() - 1].used.clone();
        let attempt = |steps: &mut Vec<Solved>, measures: Vec<Measure>| {
            let solved = self.solve(&measures, &targets, effort, Effort::without_harm);
            solved.map(|solved| steps.push(solved)).is_some()
        };
        // Finds by bisection how far the measures that are `chosen` can be shortened.
        let shorten = |steps: &mut Vec<Solved>, chosen: &dyn Fn(&Measure) -> bool| {
            let whole = current(steps);
            let (mut too_short, mut enough) =
                (0, whole.iter().filter(|it| chosen(it)).map(Measure::length).max().unwrap_or(0));
            while enough - too_short > self.grain().max((enough as f64 * PRECISION) as Time) {
                let length = ((too_short + enough) / 2 / self.grain()).max(too_short / self.grain() + 1) * self.grain();
                let shorter = whole.iter().map(|it| if chosen(it) { it.shortened(length) } else { *it }).collect();
                *if attempt(steps, shorter) { &mut enough } else { &mut too_short } = length;
            }
        };
        let without = |steps: &mut Vec<Solved>, chosen: &dyn Fn(&Measure) -> bool| {
            let (dropped, rest): (Vec<Measure>, Vec<Measure>) = current(steps).into_iter().partition(|it| chosen(it));
            dropped.is_empty() || (!rest.is_empty() && attempt(steps, rest))
        };
        for owner in current(&steps).iter().map(Measure::owner).collect::<BTreeSet<_>>() {
            without(&mut steps, &|measure| measure.owner() == owner);
        }
        shorten(&mut steps, &|measure| measure.owner().is_some());
        // The overtime of a machine and of its people only helps together, so all that is at one time goes at once.
        let mut handled: Vec<Measure> = Vec::new();
        for own in current(&steps) {
            let is_alike = |other: &Measure| match (own.owner(), other.owner()) {
                (Some(_), Some(_)) => other.start < own.end && own.start < other.end,
                _ => other.kind == own.kind,
            };
            if !handled.iter().any(is_alike) && !without(&mut steps, &is_alike) {
                shorten(&mut steps, &is_alike);
            }
            handled.push(own);
        }
        steps
    }

    /// The step in which lengths are tried: a quarter of an hour, or without a clock the finest of the shop's times.
    fn grain(&self) -> Time {
        let shop = &self.planned.shop;
        shop.clock.as_ref().map_or_else(|| shop.grain(), |clock| clock.span(jiff::SignedDuration::from_mins(15))).max(1)
    }

    /// Repeats the trial as a draft will run it, in full and with only the overtime that was used.
    fn confirm(&self, solved: &Solved, trial: Trial) -> Option<Solved> {
        let effort = Effort { until: Some(self.end), ..Effort::FULL };
        let solve = |measures: &[Measure]| self.solve(measures, &solved.saved, effort, trial);
        let mut best = solve(&solved.used)?;
        // Each pass has less overtime than the one before.
        while best.used != best.measures {
            let Some(tighter) = solve(&best.used) else { break };
            best = tighter;
        }
        Some(best)
    }

    fn solve(&self, measures: &[Measure], targets: &[Target], effort: Effort, trial: Trial) -> Option<Solved> {
        let before = &self.planned.shop;
        effort.until.filter(|&until| Instant::now() < until)?;
        let task = task_with(self.planned.clone(), &events(before, measures, targets).into()).ok()?;
        let schedule = trial(effort, &task)?;
        let shop = &task.shop;
        // Finished jobs leave with a replan, so the others may have new positions.
        let ends: HashMap<&str, Time> =
            shop.jobs.iter().map(|job| job.id.as_str()).zip(schedule.completions(shop)).collect();
        let end = |job: JobId| ends.get(before.jobs[job].id.as_str()).copied().unwrap_or(self.completions[job]);
        let is_late = |job: &JobId| before.jobs[*job].due.is_some_and(|due| end(*job) > due);
        let is_delayed = |&job: &JobId| end(job) > self.completions[job].max(before.jobs[job].due.unwrap_or(0));
        Some(Solved {
            measures: measures.to_vec(),
            saved: targets.to_vec(),
            delayed: before.jobs.ids().filter(is_delayed).collect(),
            tardy_jobs: before.jobs.ids().filter(is_late).count(),
            plan_changes: task.baseline.as_ref().map_or(0, |baseline| baseline.changed_by(shop, &schedule).len()),
            used: used_part(shop, &schedule, measures),
            completion: targets.iter().map(|&(job, _)| end(job)).max().unwrap_or(0),
        })
    }
}

/// Cuts each overtime down to the time and to the number of units that the schedule uses.
fn used_part(shop: &Shop, schedule: &Schedule, measures: &[Measure]) -> Vec<Measure> {
    let mut busy = vec![Vec::new(); shop.units.len()];
    for batch in schedule.batches() {
        busy[batch.first().unit(shop)].push(batch.span_of(shop, During::Both));
        batch.held.iter().for_each(|held| busy[held.unit].push(batch.span_of(shop, held.during)));
    }
    let used = |measure: &Measure| {
        let Kind::Overtime { owner, precedes_shift, .. } = measure.kind else { return Some(*measure) };
        let inside = |&(start, end): &(Time, Time)| {
            Some((start.max(measure.start), end.min(measure.end))).filter(|it| it.0 < it.1)
        };
        let spans: Vec<Vec<(Time, Time)>> =
            owner.units(shop).iter().map(|&unit| busy[unit].iter().filter_map(inside).collect()).collect();
        let (start, end) = spans.iter().flatten().copied().reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
        let is_counted = spans.len() > 1 && !matches!(owner, Owner::Machine(it) if shop.machines[it].is_unlimited);
        let units = is_counted.then(|| spans.iter().filter(|own| !own.is_empty()).count());
        Some(Measure { kind: Kind::Overtime { owner, units, precedes_shift }, start, end })
    };
    measures.iter().filter_map(used).collect()
}
