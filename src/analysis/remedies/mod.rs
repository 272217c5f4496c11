//! What would get a late job on time, or the most late jobs.
//!
//! `measures` lists what could help: overtime, or material that comes earlier. `search` gives a set of measures
//! generously, sees which jobs that saves, and then takes away all that they do not need. This file tries such sets,
//! and `words` describes what comes of them.

mod measures;
mod search;
#[cfg(test)]
mod tests;
mod words;

use std::time::{Duration, Instant};

use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;

use self::measures::Measure;
use self::search::{Search, Solved};
use crate::json::schema::Kind::{Name, Number as Real};
use crate::json::schema::{Shape, conform_fields, optional};
use crate::json::{At, Faults, shortened};
use crate::model::{JobId, Shop};
use crate::run::planned::Planned;
use crate::run::request::SOLUTION;
use crate::run::results::{Number, stamp, units};

const MOST_REMEDIES: usize = 5;
const USUAL_SECONDS: f64 = 5.0;
/// The rest of the time is for the answer, and for a trial that has begun to notice its end.
const SHARE_FOR_SEARCHING: f64 = 0.9;

pub const REMEDIES: Shape = Shape {
    name: "RemediesRequest",
    fields: &[
        optional("job", Name, "the job to get on time; default: as many of the late ones as possible"),
        optional("seconds", Real { least: 0.1, most: 60.0 }, "the longest time to search; default 5"),
        SOLUTION,
    ],
};

#[derive(Serialize, ToSchema)]
pub struct Remedies {
    /// What was found, or why nothing helps.
    summary: String,
    /// Least drastic first: by the jobs that they delay, then by their overtime, then by their changes.
    remedies: Vec<Remedy>,
}

#[derive(Serialize, ToSchema)]
pub struct Remedy {
    summary: String,
    /// A draft with just these events is the very plan that is described here. They make each saved job's due date its
    /// deadline.
    #[schema(schema_with = events_schema)]
    events: Vec<Value>,
    /// The late jobs that it gets on time.
    saved_jobs: Vec<String>,
    /// The jobs that end after both their due dates and their planned completions.
    delayed_jobs: Vec<String>,
    /// The latest completion of the saved jobs.
    completion: Number,
    #[serde(skip_serializing_if = "Option::is_none")]
    completion_at: Option<String>,
    /// The late jobs of the whole plan.
    tardy_jobs: usize,
    plan_changes: usize,
    /// The length of all its overtime, for each machine and each person.
    overtime: Number,
}

fn events_schema() -> utoipa::openapi::Array {
    utoipa::openapi::Array::new(utoipa::openapi::Ref::from_schema_name("Event"))
}

/// Searches on the current rayon pool. Its time counts from `began`.
pub fn find(planned: &Planned, body: &Value, began: Instant) -> Result<Remedies, Faults> {
    let shop = &planned.shop;
    let (job, seconds) = read(body, shop)?;
    let completions = planned.schedule.completions(shop);
    let tardiness = |job: JobId| shop.jobs[job].due.map_or(0, |due| completions[job] - due);
    let mut late: Vec<JobId> =
        shop.jobs.ids().filter(|&it| tardiness(it) > 0 && job.is_none_or(|job| job == it)).collect();
    late.sort_by_key(|&job| tardiness(job));
    let search = Search::new(planned, began + Duration::from_secs_f64(seconds * SHARE_FOR_SEARCHING));
    let mut found = if late.is_empty() { Vec::new() } else { try_all(&search, &late) };
    found.sort_by_key(|it| (it.delayed.len(), it.overtime(), it.measures.len(), it.plan_changes));
    found.truncate(MOST_REMEDIES);
    let summary = words::of_answer(shop, job, &late, found.len(), search.is_out_of_time());
    Ok(Remedies { summary, remedies: found.iter().map(|solved| Remedy::new(shop, solved)).collect() })
}

fn read(body: &Value, shop: &Shop) -> Result<(Option<JobId>, f64), Faults> {
    let root = At::root(body);
    let mut faults = Faults::default();
    conform_fields(&root, REMEDIES.fields, &mut faults);
    let id = body["job"].as_str();
    let job = shop.jobs.ids().find(|&job| Some(shop.jobs[job].id.as_str()) == id);
    match (id, job) {
        (Some(id), None) => {
            let hint = faults.suggest(id, shop.jobs.iter().map(|job| job.id.as_str()));
            faults
                .add(&root.field("job"), format!("There is no job {:?}. Give one of the plan's.{hint}", shortened(id)));
        }
        (Some(id), Some(job)) if shop.jobs[job].due.is_none() => {
            faults
                .add(&root.field("job"), format!("Job {id:?} has no `due`, so it cannot be late. Give it one first."));
        }
        _ => {}
    }
    Ok(faults.finish(Some((job, body["seconds"].as_f64().unwrap_or(USUAL_SECONDS))))?.0)
}

/// Tries a new order of work first, then each set of measures, and at last a new order at the cost of other jobs.
fn try_all(search: &Search, late: &[JobId]) -> Vec<Solved> {
    let shop = &search.planned.shop;
    let hopeful: Vec<JobId> = late.iter().copied().filter(|&job| shop.jobs[job].due > Some(shop.now)).collect();
    let sets: Vec<Vec<Measure>> = measures::sets_for(search.planned, &hopeful);
    let mut found = Vec::from_iter(search.remedy(&[], &hopeful, 0, sets.len() + 1));
    let saved_anyway = found.first().map_or(0, |solved| solved.saved.len());
    if saved_anyway == hopeful.len() {
        return found;
    }
    for (tried, set) in sets.iter().enumerate() {
        let solved = search.remedy(set, &hopeful, saved_anyway, sets.len() - tried + 1);
        if let Some(solved) = solved.filter(|solved| found.iter().all(|other| !other.is_as_good_as(solved))) {
            found.retain(|other| !solved.is_as_good_as(other));
            found.push(solved);
        }
    }
    if let [only] = hopeful[..] {
        found.extend(search.at_the_cost_of_others(only));
    }
    found
}

impl Remedy {
    fn new(shop: &Shop, solved: &Solved) -> Self {
        let ids = |jobs: &mut dyn Iterator<Item = JobId>| jobs.map(|job| shop.jobs[job].id.clone()).collect();
        Self {
            summary: words::of_remedy(shop, solved),
            events: search::events(shop, &solved.measures, &solved.saved),
            saved_jobs: ids(&mut solved.saved.iter().map(|&(job, _)| job)),
            delayed_jobs: ids(&mut solved.delayed.iter().copied()),
            completion: units(shop, solved.completion),
            completion_at: stamp(shop, solved.completion),
            tardy_jobs: solved.tardy_jobs,
            plan_changes: solved.plan_changes,
            overtime: units(shop, solved.overtime()),
        }
    }
}
