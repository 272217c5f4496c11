//! Reads the jobs, and which of them wait for which.

use std::collections::HashMap;

use serde_json::Map;

use super::Reader;
use super::distributions::read_uncertainty;
use super::operations::JobTerms;
use crate::instance::{Instance, JobSpec, MOST_MODES, MOST_OPERATIONS};
use crate::json::{self, At, TimeValue, entries, field, shortened};
use crate::model::{EnumerateAs, IdRange, Job, JobId, Metadata, Time};

impl Reader<'_> {
    /// `cancelled` is as in [`super::ReadOptions`].
    pub(super) fn read_jobs(&mut self, instance: &At<Instance>, cancelled: &[JobId]) {
        let uncertainty = field!(instance.uncertainty).present().and_then(|at| read_uncertainty(&at, self.faults));
        let mut numbers = HashMap::new();
        for (number, at) in instance.jobs().enumerate_as::<JobId>().take(MOST_OPERATIONS) {
            if let Some(id) = at.value.id.given().filter(|_| cancelled.binary_search(&number).is_err())
                && numbers.insert(id, number).is_some()
            {
                self.faults.add(&field!(at.id), "Another job has the same id. Rename or remove one.");
            }
            let release = self.read_release(field!(at.release)).unwrap_or(0);
            let family = self.family(&at.family);
            let first = self.shop.operations.next_id();
            let terms = JobTerms { family, release, quantity: at.quantity, uncertainty: uncertainty.as_ref() };
            self.read_operations(&at, &terms);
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
                after: Vec::new(),
                followers: Vec::new(),
            });
        }
        if self.shop.modes.len() > MOST_MODES {
            let detail = format!(
                "The operations have more than the limit of {MOST_MODES} alternatives in all. Plan a shorter period."
            );
            self.faults.add(&field!(instance.jobs), detail);
        }
        for (job, at) in instance.jobs().enumerate_as::<JobId>().take(MOST_OPERATIONS) {
            self.read_after(job, &at, &numbers);
        }
    }

    /// A date may lie before the clock's start, since an order may well have been released by then.
    pub(super) fn read_release(&mut self, at: At<Option<TimeValue>>) -> Option<Time> {
        match at.value {
            Some(TimeValue::Text(_)) => self.times.any_point(&at, self.faults),
            _ => self.times.point(&at, self.faults),
        }
    }

    fn read_after(&mut self, job: JobId, at: &At<JobSpec>, numbers: &HashMap<&str, JobId>) {
        let mut earlier = Vec::new();
        for entry in entries!(at.after) {
            let Some(id) = entry.given() else { continue };
            if let Some(&other) = numbers.get(id) {
                earlier.push(other);
                continue;
            }
            let known = self.shop.jobs.iter().map(|job| job.id.as_str()).filter(|&known| known != id);
            let hint = self.faults.suggest(id, known);
            let detail =
                format!("There is no job {:?}. If it is complete, remove it from `after`.{hint}", shortened(id));
            self.faults.add(&entry, detail);
        }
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
