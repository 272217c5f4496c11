//! Reads the jobs, and which of them wait for which.

use serde_json::Map;

use super::Reader;
use super::distributions::read_uncertainty;
use super::lots;
use super::operations::JobTerms;
use crate::instance::{Instance, JobSpec, MOST_MODES, MOST_OPERATIONS};
use crate::json::Name;
use crate::json::{self, At, TimeValue, entries, field, shortened};
use crate::model::{EnumerateAs, IdRange, Job, JobId, Metadata, Route, ShopKind, Time};

impl Reader<'_> {
    /// `cancelled` is as in [`super::ReadOptions`].
    pub(super) fn read_jobs(&mut self, instance: &At<Instance>, cancelled: &[JobId]) {
        let uncertainty = field!(instance.uncertainty).present().and_then(|at| read_uncertainty(&at, self.faults));
        let jobs = || instance.jobs().enumerate_as::<JobId>().take(MOST_OPERATIONS);
        let is_listed = |number: &JobId| cancelled.binary_search(number).is_err();
        for (number, at) in jobs().filter(|(number, _)| is_listed(number)) {
            if let Some(id) = at.value.id.given()
                && self.job_numbers.insert(id.into(), number).is_some()
            {
                self.faults.add(&field!(at.id), "Another job has the same id. Rename or remove one.");
            }
        }
        for (_, at) in jobs() {
            let release = self.read_release(field!(at.release)).unwrap_or(0);
            let family = self.family(&at.family);
            let first = self.shop.operations.next_id();
            let terms = JobTerms { family, release, uncertainty: uncertainty.as_ref() };
            let routes = self.read_routes(&at, &terms);
            self.shop.jobs.push(Job {
                id: at.id.to_string(),
                release,
                due: self.times.any_point(&field!(at.due), self.faults),
                deadline: self.times.any_point(&field!(at.deadline), self.faults),
                quantity: at.quantity,
                metadata: read_metadata(&at.metadata),
                weight: at.weight.unwrap_or(1.0),
                earliness_weight: at.earliness_weight.unwrap_or(1.0),
                operations: IdRange { start: first, end: self.shop.operations.next_id() },
                routes,
                lots: lots::count(&at),
                has_scrap: at.all_operations().any(|operation| operation.r#yield.is_some_and(|share| share < 1.0)),
                ..Job::default()
            });
        }
        if self.shop.modes.len() > MOST_MODES {
            let detail = format!(
                "The operations have more than the limit of {MOST_MODES} alternatives in all. Plan a shorter period."
            );
            self.faults.add(&field!(instance.jobs), detail);
        }
        jobs().for_each(|(job, at)| self.read_after(job, &at));
    }

    /// Reads the job's `operations`, or those of each of its `routes`.
    fn read_routes(&mut self, job: &At<JobSpec>, terms: &JobTerms) -> Vec<Route> {
        self.check_lots(job);
        let has_operations = !job.operations.is_empty() || self.faults.has_one_at(&field!(job.operations));
        if job.routes.is_empty() {
            if !has_operations && !self.faults.has_one_at(job) && !self.faults.has_one_at(&field!(job.routes)) {
                let detail = "`operations` is missing. Add it: the job's steps, in route order. Or give `routes`.";
                self.faults.add(&field!(job.operations), detail);
            }
            self.read_operations(job, 0, &Vec::from_iter(entries!(job.operations)), terms);
            return Vec::new();
        }
        if has_operations {
            self.faults.add(&field!(job.operations), "`operations` cannot stand beside `routes`. Make it one of them.");
        } else if self.shop.kind != ShopKind::Job {
            let kind = self.shop.kind.name();
            let detail =
                format!("The jobs of {kind} shops have no `routes`. Set `shop` to `job`, or use `alternatives`.");
            self.faults.add(&field!(job.routes), detail);
        }
        let mut routes = Vec::<Route>::new();
        for (number, at) in entries!(job.routes).enumerate() {
            if at.id.given().is_some_and(|id| routes.iter().any(|route| route.id == id)) {
                self.faults.add(&field!(at.id), "Another route of the job has the same id. Rename one.");
            }
            let start = self.shop.operations.next_id();
            self.read_operations(job, number, &Vec::from_iter(entries!(at.operations)), terms);
            routes.push(Route {
                id: at.id.to_string(),
                operations: IdRange { start, end: self.shop.operations.next_id() },
            });
        }
        let is_fixed =
            |route: &&Route| self.shop.operations.slice(&route.operations).iter().any(|it| it.fixed.is_some());
        if let [first, second, ..] = Vec::from_iter(routes.iter().filter(is_fixed))[..] {
            let detail = format!(
                "It has fixed work on routes {:?} and {:?}, but takes only one. Release the work on one of them.",
                first.id, second.id
            );
            self.faults.add(&field!(job.routes), detail);
        }
        routes
    }

    /// A date may lie before the clock's start, since an order may well have been released by then.
    pub(super) fn read_release(&mut self, at: At<Option<TimeValue>>) -> Option<Time> {
        match at.value {
            Some(TimeValue::Text(_)) => self.times.any_point(&at, self.faults),
            _ => self.times.point(&at, self.faults),
        }
    }

    /// The job that an entry of an `after` names.
    pub(super) fn awaited_job(&mut self, at: &At<Name>, own: JobId) -> Option<JobId> {
        let id = at.given()?;
        let found = self.job_numbers.get(id).copied();
        if found.is_none() {
            let others = self.job_numbers.iter().filter(|entry| *entry.1 != own);
            let hint = self.faults.suggest(id, others.map(|entry| entry.0.as_str()));
            let detail =
                format!("There is no job {:?}. If it is complete, remove it from `after`.{hint}", shortened(id));
            self.faults.add(at, detail);
        }
        found
    }

    fn read_after(&mut self, job: JobId, at: &At<JobSpec>) {
        let mut earlier: Vec<JobId> = entries!(at.after).filter_map(|entry| self.awaited_job(&entry, job)).collect();
        earlier.sort_unstable();
        earlier.dedup();
        earlier.iter().for_each(|&other| self.shop.jobs[other].followers.push(job));
        self.shop.jobs[job].after = earlier;
    }
}

pub fn read_metadata(given: &Option<json::Metadata>) -> Metadata {
    let fields = given.as_ref()?.0.iter().filter(|(_, value)| !value.is_null());
    let fields: Map<_, _> = fields.map(|(name, value)| (name.clone(), value.clone())).collect();
    (!fields.is_empty()).then(|| Box::new(fields))
}
