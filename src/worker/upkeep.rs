//! Periodic housekeeping. Every process does it; none depends on being the only one.

use std::time::Duration;

use super::Signal;
use crate::store::{Result, Store};

pub async fn run(store: Store, retention: Option<Duration>, stop: Signal) {
    let interval = retention.unwrap_or(Duration::MAX).clamp(Duration::from_secs(1), Duration::from_secs(15));
    while stop.stays_down_for(interval).await {
        if let Err(error) = tidy(&store, retention).await {
            tracing::warn!(%error, "housekeeping failed");
        }
    }
}

async fn tidy(store: &Store, retention: Option<Duration>) -> Result<()> {
    store.sweep_queue().await?;
    if let count @ 1.. = store.requeue_silent_runs(Duration::from_secs(60)).await? {
        tracing::warn!(count, "queued silent runs again");
    }
    if let Some(retention) = retention
        && let count @ 1.. = store.delete_runs_ended_before(retention).await?
    {
        tracing::info!(count, "deleted runs past their retention");
    }
    Ok(())
}
