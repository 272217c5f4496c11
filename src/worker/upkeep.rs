//! Housekeeping that needs no worker. Any number of processes may do it at once.

use std::time::Duration;

use super::Signal;
use crate::store::Store;

pub async fn delete_old_runs(store: Store, retention: Duration, stop: Signal) {
    let interval = retention.clamp(Duration::from_secs(1), Duration::from_secs(15));
    while stop.stays_down_for(interval).await {
        match store.delete_runs_ended_before(retention).await {
            Ok(0) => {}
            Ok(count) => tracing::info!(count, "deleted runs past their retention"),
            Err(error) => tracing::warn!(%error, "runs past their retention were not deleted"),
        }
    }
}

/// A worker would end these runs when it claims them, but there may be none left.
pub async fn end_cancelled_orphans(store: Store, stop: Signal) {
    while stop.stays_down_for(Duration::from_secs(1)).await {
        match store.end_cancelled_orphans().await {
            Ok(0) => {}
            Ok(count) => tracing::info!(count, "ended cancelled runs whose workers had died"),
            Err(error) => tracing::debug!(%error, "cancelled runs without a worker were not looked for"),
        }
    }
}
