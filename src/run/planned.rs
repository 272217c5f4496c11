//! A run's plan with its instance, which replans, quotes and explanations start from.

use std::collections::BTreeMap;

use serde_json::Value;
use serde_json::value::RawValue;

use super::request::{Lineage, Settings, WarmStartSpec};
use super::results::{StoredSolution, Values};
use super::rows::{self, RowSpec, Strictness};
use crate::instance::{Instance, read_document, read_solved};
use crate::json::schema::conform;
use crate::json::{At, Faults, Typed, number};
use crate::model::{Job, JobId, Objective, Outcome, RouteChoice, Schedule, Shop, rounded};

#[derive(Clone)]
pub struct Planned {
    pub instance: Instance,
    pub shop: Shop,
    pub schedule: Schedule,
    pub values: Values,
    /// The settings as its request gave them.
    pub settings: Settings,
    pub lineage: Option<Lineage>,
    /// Whether it belongs to a plan in force. There a freeze holds until its end, and new work may not delay it.
    pub freeze_lasts: bool,
    /// It stays unparsed, since few callers need its many rows.
    warm_start: Option<Box<RawValue>>,
}

impl Planned {
    /// Reads a stored request and one of its stored solutions.
    pub fn stored(request: &str, solution: &str) -> Result<Self, String> {
        let parse = |text: &str| serde_json::from_str::<Value>(text).map_err(|error| error.to_string());
        let mut fields: BTreeMap<String, &RawValue> =
            serde_json::from_str(request).map_err(|error| error.to_string())?;
        let stored: StoredSolution = serde_json::from_str(solution).map_err(|error| error.to_string())?;
        let instance = Instance::from_json(&parse(fields.remove("instance").map_or("null", RawValue::get))?);
        let instance = instance.ok_or("the stored request has no instance")?;
        let shop = read_solved(&instance, stored.resolution()).map_err(|faults| faults.to_string())?;
        let warm_start = fields.remove("warm_start").map(RawValue::to_owned);
        let rest = fields.into_iter().map(|(name, value)| Ok((name, parse(value.get())?)));
        let mut rest = Value::Object(rest.collect::<Result<_, String>>()?);
        Ok(Self {
            lineage: Lineage::take_from(&mut rest),
            settings: Settings::from_json(&rest).unwrap_or_default(),
            schedule: stored.schedule(&shop),
            values: stored.values,
            instance,
            shop,
            freeze_lasts: false,
            warm_start,
        })
    }

    /// Reads a result, or one solution, as clients get it.
    pub fn printed(document: &Value, result: &Value) -> Result<Self, Faults> {
        let (shop, _) = read_document(document)?;
        let root = At::root(result);
        let solution = if root.has("solution") { root.field("solution") } else { root };
        let schedule = read_schedule(&shop, &solution)?;
        let mut settings = Settings::from_json(&result["settings"]).unwrap_or_default();
        // A result shows a plain warm start's default of 0, which must not replace a replan's own default.
        settings.change_cost = settings.change_cost.filter(|&cost| cost != 0.0);
        let departed = Vec::from_json(&result["departed_jobs"]).unwrap_or_default();
        Ok(Self {
            instance: Instance::from_json(document).unwrap_or_default(),
            shop,
            schedule,
            values: Values(solution["values"].as_object().cloned().unwrap_or_default()),
            settings,
            lineage: Some(Lineage { departed, ..Lineage::default() }),
            freeze_lasts: false,
            warm_start: None,
        })
    }

    /// What its request says of the plan that it started from, if there was one.
    pub fn warm_start(&self) -> Option<WarmStartSpec> {
        WarmStartSpec::from_json(&serde_json::from_str(self.warm_start.as_ref()?.get()).ok()?)
    }
}

/// What a plan's `values` come to without the jobs that do not `stay`, so that they can be compared with a later plan's.
/// An estimate for random durations falls by what those jobs cost at mean durations.
pub fn values_of_jobs(shop: &Shop, schedule: &Schedule, values: &Values, stays: impl Fn(JobId) -> bool) -> Values {
    if shop.jobs.ids().all(&stays) {
        return values.clone();
    }
    let mut operations = schedule.operations.clone();
    operations.retain(|scheduled| stays(shop.operations[scheduled.operation].job));
    let mut outcome = Schedule { operations }.outcome(shop);
    outcome.completions = shop.jobs.ids().filter(|&job| stays(job)).map(|job| outcome.completions[job]).collect();
    let jobs: Vec<Job> = shop.jobs.with_ids().filter(|&(id, _)| stays(id)).map(|(_, job)| job.clone()).collect();
    // Objectives read a shop's jobs, but not their operations, so these need no new numbers.
    let smaller = Shop { jobs: jobs.into(), ..shop.clone() };
    let whole = schedule.outcome(shop);
    let value = |objective: Objective, given: f64| {
        let at_means = |shop: &Shop, outcome: &Outcome| objective.reported(shop, objective.value(shop, outcome));
        let of_the_rest = if smaller.jobs.is_empty() { 0.0 } else { at_means(&smaller, &outcome) };
        let for_chance = if shop.is_random() { given - at_means(shop, &whole) } else { 0.0 };
        rounded(of_the_rest + for_chance).max(0.0)
    };
    let entry = |(name, given): (&String, &Value)| match Objective::named(name).zip(given.as_f64()) {
        Some((objective, given)) if objective != Objective::PlanChanges => {
            (name.clone(), number(value(objective, given)))
        }
        _ => (name.clone(), given.clone()),
    };
    Values(values.0.iter().map(entry).collect())
}

/// The rows of a solution, which must have every operation of the shop and no other.
fn read_schedule(shop: &Shop, solution: &At) -> Result<Schedule, Faults> {
    let mut faults = Faults::default();
    let listed = solution.field("operations");
    if listed.is_null() {
        faults.add_general("There are no `operations`. Give the result of an earlier run.");
        return Err(faults);
    }
    conform(&listed, rows::ROWS, &mut faults);
    if faults.stop_reading() {
        return Err(faults);
    }
    let typed: Option<Vec<RowSpec>> = Vec::from_json(&listed);
    let read = rows::read(solution.entries("operations", &typed), shop, Strictness::Strict, &mut faults);
    let mut is_listed = vec![false; shop.operations.len()];
    read.schedule.operations.iter().for_each(|scheduled| is_listed[scheduled.operation] = true);
    let routes = RouteChoice::of_schedule(shop, &read.schedule);
    let missing =
        shop.operations.ids().find(|&at| is_listed[at] != routes.includes(shop, at)).map(|it| match is_listed[it] {
            true => format!("{} is not on the route that its job takes", shop.describe(it)),
            false => format!("it lacks {}", shop.describe(it)),
        });
    let misplaced = read
        .schedule
        .operations
        .iter()
        .find(|scheduled| scheduled.mode(shop).is_none() || scheduled.end < scheduled.start);
    let misplaced = misplaced.map(|scheduled| format!("{} cannot run so", shop.describe(scheduled.operation)));
    if let Some(why) = read.unknown.into_iter().map(|row| row.reason).chain(missing).chain(misplaced).next() {
        faults
            .add(&listed, format!("This is no plan for the instance: {why}. Give the instance that it was made for."));
    }
    faults.finish(Some(read.schedule)).map(|(schedule, _)| schedule)
}
