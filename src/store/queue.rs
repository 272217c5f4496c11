//! The queue is the runs that have not ended, by priority and then by age. A run keeps its place in it until it ends.

use std::time::Duration;

use super::database::{Row, Transaction, arguments};
use super::{Database, Result, Run, RunError, Status, Store};

/// How many workers may die while solving a run before the run is failed.
const MOST_STRIKES: i64 = 3;
/// A worker that is silent so long counts as dead, and its runs as orphans.
pub const LONGEST_SILENCE: Duration = Duration::from_secs(4);
const CHANNEL: &str = "shopwright_runs";
/// The run `$1` is still running under the lease `$2`.
pub(super) const HELD: &str = "id = $1 AND lease = $2 AND status = 'running'";
/// The run is queued, or its worker has been silent for `$1` milliseconds. A plan's next run waits for the one
/// before it.
const WAITING: &str = "finished_at IS NULL AND (status = 'queued' OR reported_at <= $now - $1) AND NOT EXISTS (SELECT \
                       1 FROM plans WHERE next_run = runs.id AND (intake_run IS NOT NULL OR paused_until > $now))";

/// The condition that a run is an orphan.
pub(super) fn orphaned() -> String {
    format!("(status = 'running' AND reported_at <= $now - {})", LONGEST_SILENCE.as_millis())
}

#[derive(Clone, Debug, PartialEq)]
pub struct Lease {
    pub run_id: String,
    pub(super) number: i64,
}

/// A run that a worker may claim, unless another is quicker.
#[derive(Debug)]
pub struct Waiting {
    pub run_id: String,
    pub priority: i64,
    /// Whether it has lost so many workers that its next start is its last.
    pub is_on_last_chance: bool,
    last_lease: i64,
    silence: i64,
}

#[derive(Debug)]
pub struct Start {
    pub lease: Lease,
    pub waited_seconds: f64,
    pub is_restart: bool,
    /// The time that its earlier attempts have used, or at its first start the time that accepting it took.
    pub time_used: Duration,
}

#[derive(Debug)]
pub enum Claim {
    Started(Start),
    /// Its last worker vanished, and it is not to be started again.
    Ended(Box<Run>),
    /// The run is no longer waiting.
    Nothing,
}

impl Transaction {
    /// Wakes other processes' workers at the commit. On SQLite they poll.
    pub(super) async fn call_workers(&mut self) -> Result<()> {
        if matches!(self, Self::Postgres(_)) {
            self.run(&format!("NOTIFY {CHANNEL}"), &[]).await?;
        }
        Ok(())
    }
}

impl Store {
    /// The first runs in line. With a `silence`, that includes running ones whose workers have been silent so long. A
    /// run on its last chance is only listed once it has been without a worker for `last_chance_wait`.
    pub async fn waiting(
        &self,
        most: usize,
        silence: Option<Duration>,
        last_chance_wait: Option<Duration>,
    ) -> Result<Vec<Waiting>> {
        const FOR_EVER: i64 = i64::MAX / 2;
        let [silence, wait] = [silence, last_chance_wait].map(|it| it.map_or(FOR_EVER, |time| time.as_millis() as i64));
        let last_chance = format!("strikes + CASE WHEN status = 'running' THEN 1 ELSE 0 END = {}", MOST_STRIKES - 1);
        let sql = format!(
            "SELECT id, priority, lease, {last_chance} AS is_on_last_chance FROM runs WHERE {WAITING} AND (NOT \
             ({last_chance}) OR reported_at <= $now - $3) ORDER BY priority DESC, id LIMIT $2"
        );
        let waiting = |row: &Row| {
            Ok(Waiting {
                run_id: row.get("id")?,
                priority: row.get("priority")?,
                is_on_last_chance: row.get("is_on_last_chance")?,
                last_lease: row.get("lease")?,
                silence,
            })
        };
        self.database.read(&sql, arguments![silence, most as i64, wait]).await?.iter().map(waiting).collect()
    }

    /// Claims a run. The new lease shuts out an earlier worker. The new ticket does the same for a process of the first
    /// release, which may still be running during an upgrade.
    pub async fn claim(&self, waiting: &Waiting) -> Result<Claim> {
        let sql = format!(
            "UPDATE runs SET lease = lease + 1, ticket = ticket + 1, attempt = attempt + 1, reported_at = $now, \
             strikes = strikes + CASE WHEN status = 'running' THEN 1 ELSE 0 END, started_at = COALESCE(started_at, \
             $now), status = 'running' WHERE id = (SELECT id FROM runs WHERE {WAITING} AND id = $2 AND lease = $3 \
             $unless_locked) RETURNING lease, strikes, cancel_requested, time_used, $now - created_at AS waited"
        );
        let id = &waiting.run_id;
        let mut transaction = self.database.begin(0).await?;
        let Some(row) = transaction.run(&sql, arguments![waiting.silence, id, waiting.last_lease]).await?.pop() else {
            return transaction.commit().await.map(|()| Claim::Nothing);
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
            Claim::Started(Start {
                is_restart: lease.number > 1,
                lease,
                waited_seconds: row.get::<i64>("waited")? as f64 / 1e3,
                time_used: Duration::from_millis(row.get::<i64>("time_used")? as u64),
            })
        };
        transaction.commit().await?;
        self.changed(id);
        Ok(claim)
    }

    /// Says that the run's worker is alive. A run whose row is locked cannot be claimed either.
    pub async fn attend(&self, lease: &Lease) -> Result<()> {
        let sql =
            format!("UPDATE runs SET reported_at = $now WHERE id = (SELECT id FROM runs WHERE {HELD} $unless_locked)");
        self.database.write(&sql, arguments![&lease.run_id, lease.number]).await.map(drop)
    }

    /// Takes back a strike. A worker that finds its run taken over is alive, so the run did not kill it.
    pub async fn pardon(&self, lease: &Lease) -> Result<()> {
        let sql = "UPDATE runs SET strikes = strikes - 1 WHERE id = $1 AND lease > $2 AND strikes > 0 AND finished_at \
                   IS NULL";
        self.database.write(sql, arguments![&lease.run_id, lease.number]).await.map(drop)
    }

    /// Passes on to `enqueued` what other processes queue, until the connection fails.
    pub async fn listen(&self) -> Result<()> {
        match &self.database {
            Database::Sqlite { .. } => std::future::pending().await,
            Database::Postgres(pool) => pool.listen(CHANNEL, || _ = self.enqueued.send(())).await,
        }
    }
}
