//! The jobs that have left the shop: those that a replan remembers, and the record of the finished ones.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::playback::Playback;
use super::pruning::completion;
use crate::model::Shop;
use crate::run::request::Lineage;
use crate::run::results::{Number, stamp, units};

/// A job that has left the shop is remembered until so many others have left after it.
const MOST_DEPARTED: usize = 2000;

/// A job that has left the shop because its work is done.
#[derive(Clone, Serialize, Deserialize, ToSchema)]
pub struct FinishedJob {
    pub id: String,
    pub completion: Number,
    /// With a clock: the completion as a time stamp.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub completion_at: Option<String>,
    pub due: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub due_at: Option<String>,
    /// By how much it missed its due date, or 0.
    pub tardiness: Number,
}

/// Adds the jobs that leave to those that the `parent` remembers. Returns a lineage with these fields alone, and the
/// jobs that are finished, in order of completion.
pub fn record(parent: Lineage, shop: &Shop, played: &[Playback], leaves: &[bool]) -> (Lineage, Vec<FinishedJob>) {
    let Lineage { mut departed, mut cancelled, .. } = parent;
    let just_departed = leaves.iter().filter(|&&leaves| leaves).count();
    departed.drain(..(departed.len() + just_departed).saturating_sub(MOST_DEPARTED).min(departed.len()));
    let mut finished = Vec::new();
    for job in shop.jobs.ids().filter(|&job| leaves[job]).map(|job| &shop.jobs[job]) {
        departed.push(job.id.clone());
        cancelled.retain(|id| *id != job.id);
        let Some(end) = completion(job, played) else {
            cancelled.push(job.id.clone());
            continue;
        };
        finished.push(FinishedJob {
            id: job.id.clone(),
            completion: units(shop, end),
            completion_at: stamp(shop, end),
            due: job.due.map(|due| units(shop, due)),
            due_at: job.due.and_then(|due| stamp(shop, due)),
            tardiness: units(shop, job.due.map_or(0, |due| (end - due).max(0))),
        });
    }
    cancelled.drain(..cancelled.len().saturating_sub(MOST_DEPARTED));
    finished.sort_by(|a, b| a.completion.0.total_cmp(&b.completion.0));
    (Lineage { departed, cancelled, just_departed, ..Lineage::default() }, finished)
}
