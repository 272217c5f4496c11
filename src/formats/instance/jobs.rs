//! Reads the jobs.

use std::collections::HashMap;

use serde_json::Map;

use super::laws::read_uncertainty;
use super::operations::JobTerms;
use super::{MOST_MODES, Reader};
use crate::formats::At;
use crate::formats::fault::{shortened, suggestion};
use crate::model::{Job, Metadata, Time};

impl Reader<'_> {
    pub(super) fn read_jobs(&mut self, instance: &At) {
        let uncertainty = instance.get("uncertainty").and_then(|at| read_uncertainty(&at, self.faults));
        let (jobs, mut numbers) = (instance.field("jobs"), HashMap::new());
        for at in jobs.items().take(super::MOST_OPERATIONS) {
            let id = at.field("id").name();
            if let Some(id) = &id
                && numbers.insert(id.clone(), self.shop.jobs.len()).is_some()
            {
                self.faults.add(&at.field("id"), "Another job has the same id. Rename or remove one.");
            }
            let (release, quantity) = (self.read_release(&at).unwrap_or(0), at.number("quantity"));
            let (family, first) = (self.family(&at.field("family")), self.shop.operations.len());
            self.read_operations(&at, &JobTerms { family, release, quantity, uncertainty: uncertainty.as_ref() });
            self.shop.jobs.push(Job {
                id: id.unwrap_or_default(),
                release,
                due: self.times.any_point(&at.field("due"), self.faults),
                deadline: self.times.any_point(&at.field("deadline"), self.faults),
                quantity,
                metadata: read_metadata(&at),
                weight: at.number("weight").unwrap_or(1.0),
                earliness_weight: at.number("earliness_weight").unwrap_or(1.0),
                operations: first..self.shop.operations.len(),
                after: Vec::new(),
                followers: Vec::new(),
            });
        }
        if self.shop.modes.len() > MOST_MODES {
            self.faults.add(
                &jobs,
                format!(
                    "The operations have more than the limit of {MOST_MODES} alternatives in all. Plan a shorter \
                     period."
                ),
            );
        }
        for (job, at) in jobs.items().enumerate().take(self.shop.jobs.len()) {
            self.read_after(job, &at.field("after"), &numbers);
        }
    }

    /// An order may well have been released before the clock's start.
    pub(super) fn read_release(&mut self, owner: &At) -> Option<Time> {
        let at = owner.field("release");
        if at.value.is_string() { self.times.any_point(&at, self.faults) } else { self.times.point(&at, self.faults) }
    }

    fn read_after(&mut self, job: usize, after: &At, numbers: &HashMap<String, usize>) {
        let mut earlier = Vec::new();
        for (at, id) in after.items().filter_map(|at| Some((at, at.name()?))) {
            match numbers.get(&id) {
                Some(&other) => earlier.push(other),
                None => {
                    let hint = suggestion(
                        &id,
                        self.shop.jobs.iter().map(|job| job.id.as_str()).filter(|_| self.faults.count < 100).take(500),
                    );
                    self.faults.add(
                        &at,
                        format!(
                            "There is no job {:?}. If it is complete, remove it from `after`.{hint}",
                            shortened(&id)
                        ),
                    );
                }
            }
        }
        earlier.sort_unstable();
        earlier.dedup();
        earlier.iter().for_each(|&other| self.shop.jobs[other].followers.push(job));
        self.shop.jobs[job].after = earlier;
    }
}

pub fn read_metadata(owner: &At) -> Metadata {
    let fields = owner.value["metadata"].as_object()?.iter().filter(|field| !field.1.is_null());
    Some(Box::new(fields.map(|(name, value)| (name.clone(), value.clone())).collect::<Map<_, _>>()))
        .filter(|it| !it.is_empty())
}
