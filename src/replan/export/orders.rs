//! Applies what a fresh export changes in the list of orders from `now` on.

use std::collections::{HashMap, HashSet};

use super::matching::as_exported;
use super::routings::{JobMerger, Notes, follow, with_own_batches};
use super::{Difference, ListChanges};
use crate::json::Faults;
use crate::replan::revision::{JobOrigin, Revision};
use crate::run::request::Lineage;
use crate::run::rows::RowSpec;

impl Difference<'_> {
    /// `rows` are those of the earlier plan, which follow their operations to their new positions.
    pub fn change_orders(
        &self,
        revision: &mut Revision,
        rows: &mut Vec<RowSpec>,
        lineage: &Lineage,
        faults: &mut Faults,
    ) {
        let counted = self.change_stock(revision, lineage);
        let changes = ListChanges::between(&self.exports.last.jobs, &self.exports.fresh.jobs);
        let instance = &mut revision.instance;
        let positions: HashMap<String, usize> = instance.jobs.iter().map(|job| job.id.to_string()).zip(0..).collect();
        let machines = instance.machines.as_deref().unwrap_or_default();
        let mut merger = JobMerger {
            difference: self,
            machines,
            counted,
            has_lots: false,
            moves: HashMap::new(),
            notes: Notes::default(),
        };
        for (last, fresh) in changes.added_or_changed() {
            let id = fresh.id.as_str();
            let was_finished =
                || lineage.departed.iter().any(|it| it == id) && !lineage.cancelled.iter().any(|it| it == id);
            match (positions.get(id), last) {
                (Some(&position), _) => merger.merge(&mut instance.jobs[position], last, fresh),
                (None, None) if !was_finished() => {
                    instance.jobs.push(with_own_batches(fresh));
                    revision.origins.push(JobOrigin::default());
                }
                // An export lags behind the floor, so news of its progress is to be expected.
                (None, Some(last)) if as_exported(last) == as_exported(fresh) => {}
                (None, _) => _ = merger.notes.departed.add(|| format!("job {id:?}")).about_job(id),
            }
        }
        let JobMerger { moves, notes, .. } = merger;
        notes.warn(faults);
        rows.retain_mut(|row| follow(row, &moves));
        let ids: HashSet<String> = instance.jobs.iter().map(|job| job.id.to_string()).collect();
        instance.jobs.iter_mut().for_each(|job| _ = job.stop_waiting_for(|id| !ids.contains(id)));
        revision.sort_lots();
        self.remove_unused(revision, faults);
    }
}
