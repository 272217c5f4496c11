//! Deletes runs past their retention. Any number of processes may do it.

use std::time::Duration;

use super::Signal;
use crate::store::Store;

pub async fn run(store: Store, retention: Duration, stop: Signal) {
    let interval = retention.clamp(Duration::from_secs(1), Duration::from_secs(15));
    while stop.stays_down_for(interval).await {
        match store.delete_runs_ended_before(retention).await {
            Ok(0) => {}
            Ok(count) => tracing::info!(count, "deleted runs past their retention"),
            Err(error) => tracing::warn!(%error, "runs past their retention were not deleted"),
        }
    }
}
