//! What workers do to runs. Every write names the lease under which the run was started.

use super::database::{Transaction, arguments};
use super::run::COLUMNS;
use super::{Delivery, Progress, Result, Run, RunError, Status, Store, now};
use crate::formats::results::StoredResult;

/// How many workers a run may take down.
const MOST_STRIKES: i64 = 3;
const HELD: &str = "id = $1 AND lease = $2 AND status = 'running'";

#[derive(Clone, Debug)]
pub struct Lease {
    pub run_id: String,
    number: i64,
}

#[derive(Debug)]
pub enum Claim {
    Started {
        lease: Lease,
        request: String,
        waited_seconds: f64,
        is_restart: bool,
    },
    /// Its last worker vanished, and it is not to be started again.
    Ended(Box<Run>),
    /// The run is gone, has ended, or has a newer queue entry.
    Nothing,
}

pub enum Ending {
    Succeeded(StoredResult),
    Cancelled(Option<StoredResult>),
    Failed(RunError),
}

impl Transaction {
    /// Also queues the run's webhook, so that its end is announced if and only if it is stored.
    pub(super) async fn end_run(&mut self, id: &str, status: Status, error: Option<&RunError>) -> Result<Option<Run>> {
        let sql = format!(
            "UPDATE runs SET status = $2, error = $3, finished_at = $4 WHERE id = $1 RETURNING webhook_url, {COLUMNS}"
        );
        let error = error.map(serde_json::to_string).transpose()?;
        let Some(row) = self.run(&sql, arguments![id, status.name(), error.as_deref(), now()]).await?.pop() else {
            return Ok(None);
        };
        let run = Run::from_row(&row)?;
        if let Some(url) = row.get("webhook_url")? {
            self.announce(&run, url).await?;
        }
        Ok(Some(run))
    }
}

impl Store {
    /// Whether the run has lost so many workers that its next start is its last.
    pub async fn is_on_last_chance(&self, id: &str) -> Result<bool> {
        let sql = "SELECT id FROM runs WHERE id = $1 AND status = 'running' AND strikes = $2";
        Ok(!self.database.read(sql, arguments![id, MOST_STRIKES - 2]).await?.is_empty())
    }

    /// A delivery for a run that is still `running` means that its worker has gone silent. The new lease shuts that one
    /// out.
    pub async fn claim(&self, delivery: &Delivery) -> Result<Claim> {
        const CLAIM: &str = "UPDATE runs SET lease = lease + 1, attempt = attempt + 1, reported_at = $3, strikes = \
                             strikes + CASE WHEN status = 'running' THEN 1 ELSE 0 END, started_at = \
                             COALESCE(started_at, $3), status = 'running' WHERE id = $1 AND ticket = $2 AND status IN \
                             ('queued', 'running') RETURNING lease, strikes, cancel_requested, created_at, (SELECT \
                             document FROM requests WHERE run_id = $1) AS request";
        let (id, mut transaction) = (&delivery.run_id, self.database.begin().await?);
        let Some(row) = transaction.run(CLAIM, arguments![id, delivery.ticket, now()]).await?.pop() else {
            return Ok(Claim::Nothing);
        };
        let lost = RunError {
            code: "worker_lost".into(),
            detail: format!(
                "Its worker died {MOST_STRIKES} times while solving it, perhaps for lack of memory. See the workers' \
                 logs."
            ),
        };
        let ending = match (row.get::<i64>("cancel_requested")?, row.get::<i64>("strikes")?) {
            (1, _) => Some((Status::Cancelled, None)),
            (_, MOST_STRIKES..) => Some((Status::Failed, Some(&lost))),
            _ => None,
        };
        let claim = if let Some((status, error)) = ending {
            transaction.run("UPDATE runs SET attempt = attempt - 1 WHERE id = $1", arguments![id]).await?;
            transaction.end_run(id, status, error).await?.map_or(Claim::Nothing, |run| Claim::Ended(run.into()))
        } else {
            let lease = Lease { run_id: id.clone(), number: row.get("lease")? };
            let waited_seconds = (now() - row.get::<i64>("created_at")?) as f64 / 1e3;
            Claim::Started { is_restart: lease.number > 1, lease, request: row.get("request")?, waited_seconds }
        };
        transaction.commit().await?;
        self.changed(id);
        Ok(claim)
    }

    /// Stores the progress, and the best so far if there is a new one. Says whether the run is to be cancelled, or
    /// `None` if the lease is lost.
    pub async fn report(
        &self,
        lease: &Lease,
        progress: &Progress,
        best: Option<&StoredResult>,
    ) -> Result<Option<bool>> {
        let (id, progress, mut transaction) =
            (&lease.run_id, serde_json::to_string(progress)?, self.database.begin().await?);
        let sql = format!("UPDATE runs SET progress = $3, reported_at = $4 WHERE {HELD} RETURNING cancel_requested");
        let Some(row) = transaction.run(&sql, arguments![id, lease.number, &progress, now()]).await?.pop() else {
            return Ok(None);
        };
        if let Some(best) = best {
            transaction.replace_result(id, best).await?;
        }
        transaction.commit().await?;
        self.changed(id);
        Ok(Some(row.get::<i64>("cancel_requested")? == 1))
    }

    /// `None` if the lease is lost. Safe to repeat.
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
        let (id, progress) = (&lease.run_id, progress.as_ref().map(serde_json::to_string).transpose()?);
        let mut transaction = self.database.begin().await?;
        let sql = format!("UPDATE runs SET progress = COALESCE($3, progress) WHERE {HELD} RETURNING id");
        if transaction.run(&sql, arguments![id, lease.number, progress.as_deref()]).await?.is_empty() {
            return Ok(None);
        }
        if let Some(result) = result {
            transaction.replace_result(id, result).await?;
        }
        let run = transaction.end_run(id, status, error).await?;
        transaction.commit().await?;
        self.changed(id);
        Ok(run)
    }

    /// Queues the run again with its best so far, under a new ticket that voids the old entry. False if the lease is
    /// lost.
    pub async fn hand_back(&self, lease: &Lease, best: Option<&StoredResult>) -> Result<bool> {
        let (id, mut transaction) = (&lease.run_id, self.database.begin().await?);
        let sql = format!(
            "UPDATE runs SET status = 'queued', attempt = attempt - 1, ticket = ticket + 1 WHERE {HELD} RETURNING \
             ticket, priority"
        );
        let Some(row) = transaction.run(&sql, arguments![id, lease.number]).await?.pop() else { return Ok(false) };
        if let Some(best) = best {
            transaction.replace_result(id, best).await?;
        }
        transaction.enqueue(&Delivery { run_id: id.clone(), ticket: row.get("ticket")? }, row.get("priority")?).await?;
        transaction.commit().await?;
        self.changed(id);
        _ = self.enqueued.send(());
        Ok(true)
    }

    /// A worker that finds its run taken over is alive, so the run did not kill it.
    pub async fn pardon(&self, lease: &Lease) -> Result<()> {
        let sql = "UPDATE runs SET strikes = strikes - 1 WHERE id = $1 AND lease > $2 AND strikes > 0 AND finished_at \
                   IS NULL";
        self.database.write(sql, arguments![&lease.run_id, lease.number]).await.map(drop)
    }
}
