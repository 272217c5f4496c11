//! Keeps the versions in force of the last few plans parsed. Every report is checked against one, and parsing it takes
//! far longer than the check.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use tokio::sync::OnceCell;

use crate::api::capacity::MemoryPermit;
use crate::api::results::planned;
use crate::api::{Code, Problem, Result};
use crate::run::planned::Planned;
use crate::store::plans::PlanInfo;

/// No request reserves their memory, so they are few.
const MOST_PLANS: usize = 4;

struct Entry {
    plan_id: String,
    /// The run and the point of its front. A stored result never changes once its run has ended.
    version: (String, u32),
    planned: Arc<OnceCell<Arc<Planned>>>,
}

/// The plan that was asked for last comes last.
#[derive(Default)]
pub struct VersionCache(Mutex<VecDeque<Entry>>);

impl VersionCache {
    fn cell(&self, plan: &PlanInfo) -> Arc<OnceCell<Arc<Planned>>> {
        let mut entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let version = (plan.current.clone(), plan.solution);
        let known = entries.iter().position(|entry| entry.plan_id == plan.id).and_then(|at| entries.remove(at));
        let planned = known.filter(|entry| entry.version == version).map(|entry| entry.planned).unwrap_or_default();
        if entries.len() == MOST_PLANS {
            entries.pop_front();
        }
        entries.push_back(Entry { plan_id: plan.id.clone(), version, planned: Arc::clone(&planned) });
        planned
    }
}

impl MemoryPermit {
    /// The plan's version in force. Of the requests that want the same one at once, only one reads it. That one
    /// reserves no memory for it, since the others hold theirs while they wait.
    pub(super) async fn in_force(&self, plan: &PlanInfo) -> Result<Arc<Planned>> {
        let read = || async {
            let fetched = self.service.store.result(&plan.current, Some(plan.solution)).await?;
            let detail = "The plan's version in force was replaced and deleted just now. Send the request again.";
            let fetched = fetched.ok_or_else(|| Problem::new(Code::PlanConflict, detail))?;
            self.compute(move || planned(&fetched).map(Arc::new)).await
        };
        self.service.versions.cell(plan).get_or_try_init(read).await.cloned()
    }
}
