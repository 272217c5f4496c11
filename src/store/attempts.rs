//! What workers do to runs. Every write names the lease under which the run was started.

use std::time::Duration;

use super::database::{Transaction, arguments};
use super::queue::HELD;
use super::run::COLUMNS;
use super::{Lease, Progress, Result, Run, RunError, Status, Store};
use crate::run::results::StoredResult;

pub enum Ending {
    Succeeded(StoredResult),
    Cancelled(Option<StoredResult>),
    Failed(RunError),
}

impl Transaction {
    /// Also changes the run's plan and queues its webhook, so that both happen if and only if its end is stored.
    pub(super) async fn end_run(&mut self, id: &str, status: Status, error: Option<&RunError>) -> Result<Option<Run>> {
        let sql = format!(
            "UPDATE runs SET status = $2, error = $3, finished_at = $now WHERE id = $1 RETURNING webhook_url, {COLUMNS}"
        );
        let error = error.map(serde_json::to_string).transpose()?;
        let Some(row) = self.run(&sql, arguments![id, status.name(), error.as_deref()]).await?.pop() else {
            return Ok(None);
        };
        let run = Run::from_row(&row)?;
        self.settle(&run).await?;
        if let Some(url) = row.get("webhook_url")? {
            self.announce(&run, url).await?;
        }
        Ok(Some(run))
    }
}

impl Store {
    /// Stores the progress, and the best so far if there is a new one. Says whether the run is to be cancelled, or
    /// `None` if the lease is lost.
    pub async fn report(
        &self,
        lease: &Lease,
        progress: &Progress,
        time_used: Duration,
        best: Option<&StoredResult>,
    ) -> Result<Option<bool>> {
        let id = &lease.run_id;
        let progress = serde_json::to_string(progress)?;
        let mut transaction = self.database.begin(size(best)).await?;
        let sql = format!(
            "UPDATE runs SET progress = $3, time_used = $4, reported_at = $now WHERE {HELD} RETURNING cancel_requested"
        );
        let values = arguments![id, lease.number, &progress, time_used.as_millis() as i64];
        let Some(row) = transaction.run(&sql, values).await?.pop() else {
            return Ok(None);
        };
        if let Some(best) = best {
            transaction.replace_result(id, best).await?;
        }
        transaction.commit().await?;
        self.changed(id);
        Ok(Some(row.get::<i64>("cancel_requested")? == 1))
    }

    /// Stores how the run ended. Returns `None` if the lease is lost. It is safe to repeat. A run that has
    /// taken facts into a version which is no longer in force does not end, but is queued again.
    pub async fn finish(&self, lease: &Lease, ending: &Ending) -> Result<Option<Run>> {
        let (status, result, error) = match ending {
            Ending::Succeeded(result) => (Status::Succeeded, Some(result), None),
            Ending::Cancelled(result) => (Status::Cancelled, result.as_ref(), None),
            Ending::Failed(error) => (Status::Failed, None, Some(error)),
        };
        let progress = result.map(|result| Progress {
            fraction: 1.0,
            phase: status.name().into(),
            best: Some(result.best.clone()),
        });
        let id = &lease.run_id;
        let progress = progress.as_ref().map(serde_json::to_string).transpose()?;
        let mut transaction = self.database.begin(size(result)).await?;
        let sql = format!("UPDATE runs SET progress = COALESCE($3, progress) WHERE {HELD} RETURNING id");
        if transaction.run(&sql, arguments![id, lease.number, progress.as_deref()]).await?.is_empty() {
            return Ok(None);
        }
        if let Some(result) = result {
            transaction.replace_result(id, result).await?;
        }
        let run = if status == Status::Succeeded && transaction.requeue_if_outdated(id).await? {
            Some(transaction.read_run(id).await?)
        } else {
            transaction.end_run(id, status, error).await?
        };
        transaction.commit().await?;
        self.changed(id);
        // A plan's next run may have been waiting for this one.
        _ = self.enqueued.send(());
        Ok(run)
    }

    /// Queues the run again, in its old place and with its best so far. False if the lease is lost.
    pub async fn hand_back(&self, lease: &Lease, time_used: Duration, best: Option<&StoredResult>) -> Result<bool> {
        let id = &lease.run_id;
        let mut transaction = self.database.begin(size(best)).await?;
        let sql = format!(
            "UPDATE runs SET status = 'queued', attempt = attempt - 1, time_used = $3 WHERE {HELD} RETURNING id"
        );
        if transaction.run(&sql, arguments![id, lease.number, time_used.as_millis() as i64]).await?.is_empty() {
            return Ok(false);
        }
        if let Some(best) = best {
            transaction.replace_result(id, best).await?;
        }
        transaction.call_workers().await?;
        transaction.commit().await?;
        self.changed(id);
        Ok(true)
    }
}

fn size(result: Option<&StoredResult>) -> usize {
    result.map_or(0, |result| result.summary.len() + result.solutions.iter().map(String::len).sum::<usize>())
}
