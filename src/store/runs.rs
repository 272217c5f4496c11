//! What clients do to runs.

use super::database::{Argument, Row, arguments};
use super::plans::NewReport;
use super::queue::orphaned;
use super::run::COLUMNS;
use super::{NewRun, Result, Run, Status, Store};

/// Deleting runs gets the time of a call that moves so many bytes, since their results may be large.
pub(super) const DELETION_BYTES: usize = 16 << 20;

pub(super) const NOT_IN_FORCE: &str = "NOT EXISTS (SELECT 1 FROM plans WHERE current_run = runs.id)";

pub struct Idempotency {
    pub key: String,
    /// A hash of the request's body.
    pub fingerprint: String,
}

impl Idempotency {
    /// What a request comes to whose key has come before. The row has that request's `fingerprint` and its run.
    pub(super) fn repeats(&self, row: &Row) -> Result<Creation> {
        let is_same = row.get::<&str>("fingerprint")? == self.fingerprint;
        Ok(if is_same { Creation::Repeated(Run::from_row(row)?) } else { Creation::KeyReused })
    }
}

#[derive(Debug)]
pub enum Creation {
    Created(Run),
    /// The same key came with the same body before.
    Repeated(Run),
    KeyReused,
    QueueFull,
}

#[derive(Debug, PartialEq)]
pub enum Deletion {
    Deleted,
    NotEnded,
    InForce,
    Missing,
}

#[derive(Default)]
pub struct Filter<'a> {
    pub status: Option<Status>,
    pub label: Option<&'a str>,
    pub plan: Option<&'a str>,
    /// Of each chain of replans, only the newest that has not failed, and any that failed since.
    pub is_latest: bool,
    /// Only runs older than this id.
    pub before: Option<&'a str>,
}

impl Store {
    pub async fn create_run(
        &self,
        run: &NewRun,
        idempotency: Option<&Idempotency>,
        most_queued: u32,
    ) -> Result<Creation> {
        const INSERT: &str = "INSERT INTO runs (id, status, label, priority, outline, created_at, idempotency_key, \
                              fingerprint, webhook_url, plan_id, time_used) SELECT $1, 'queued', $2, $3, $4, $5, $6, \
                              $7, $8, $9, $10 WHERE (SELECT count(*) FROM runs WHERE status = 'queued') < $11 ON \
                              CONFLICT (idempotency_key) DO NOTHING RETURNING ";
        let (id, now) = self.new_id().await?;
        let outline = serde_json::to_string(&run.outline)?;
        let (key, fingerprint) = idempotency.map(|given| (given.key.as_str(), given.fingerprint.as_str())).unzip();
        let label = run.label.as_deref();
        let webhook_url = run.webhook_url.as_deref();
        let of_report = run.tie.as_ref().and_then(|tie| tie.report.as_ref()).map_or(0, NewReport::size);
        let mut transaction = self.database.begin(run.request.len() + of_report).await?;
        let values = arguments![
            &id,
            label,
            run.priority,
            &outline,
            now,
            key,
            fingerprint,
            webhook_url,
            run.plan_id.as_deref(),
            run.time_used.as_millis() as i64,
            i64::from(most_queued)
        ];
        // Of two requests with one key, the second waits here for the first to commit, and then inserts nothing.
        let Some(row) = transaction.run(&format!("{INSERT}{COLUMNS}"), values).await?.pop() else {
            transaction.commit().await?;
            return Ok(self.earlier_creation(idempotency).await?.unwrap_or(Creation::QueueFull));
        };
        transaction
            .run("INSERT INTO requests (run_id, document) VALUES ($1, $2)", arguments![&id, &run.request])
            .await?;
        transaction.tie(&id, run).await?;
        transaction.call_workers().await?;
        transaction.commit().await?;
        _ = self.enqueued.send(());
        Ok(Creation::Created(Run::from_row(&row)?))
    }

    pub async fn earlier_creation(&self, idempotency: Option<&Idempotency>) -> Result<Option<Creation>> {
        let Some(given) = idempotency else { return Ok(None) };
        let sql = format!("SELECT fingerprint, {COLUMNS} FROM runs WHERE idempotency_key = $1");
        self.database.read(&sql, arguments![&given.key]).await?.first().map(|row| given.repeats(row)).transpose()
    }

    pub async fn run(&self, id: &str) -> Result<Option<Run>> {
        let rows = self.database.read(&format!("SELECT {COLUMNS} FROM runs WHERE id = $1"), arguments![id]).await?;
        rows.first().map(Run::from_row).transpose()
    }

    /// Newest first.
    pub async fn runs(&self, filter: &Filter<'_>, limit: u32) -> Result<Vec<Run>> {
        // Each combination is a statement of its own, so that each finds its index.
        let mut conditions = String::new();
        let mut values = vec![Argument::from(i64::from(limit))];
        for (test, value) in
            [("status =", filter.status.map(Status::name)), ("label =", filter.label), ("id <", filter.before)]
        {
            if let Some(value) = value {
                values.push(value.into());
                conditions += &format!(" AND {test} ${}", values.len());
            }
        }
        if let Some(plan) = filter.plan {
            values.push(plan.into());
            conditions += &format!(" AND (plan_id = ${0} OR id = ${0})", values.len());
        }
        if filter.is_latest {
            conditions += " AND NOT EXISTS (SELECT 1 FROM runs later WHERE later.plan_id = COALESCE(runs.plan_id, \
                           runs.id) AND later.id > runs.id AND later.status <> 'failed')";
        }
        let sql = format!("SELECT {COLUMNS} FROM runs WHERE TRUE{conditions} ORDER BY id DESC LIMIT $1");
        self.database.read(&sql, &values).await?.iter().map(Run::from_row).collect()
    }

    /// Ends a run that is queued or an orphan, and asks the worker of any other to end it.
    pub async fn cancel(&self, id: &str) -> Result<()> {
        let mut transaction = self.database.begin(0).await?;
        // This locks the row: a worker that claims the run now either went first, or will find it ended.
        let sql = format!(
            "UPDATE runs SET cancel_requested = 1 WHERE id = $1 AND status IN ('queued', 'running') RETURNING (status \
             = 'queued' OR {}) AS has_no_worker",
            orphaned()
        );
        if let Some(row) = transaction.run(&sql, arguments![id]).await?.pop()
            && row.get("has_no_worker")?
        {
            transaction.end_run(id, Status::Cancelled, None).await?;
        }
        transaction.commit().await?;
        self.changed(id);
        Ok(())
    }

    pub async fn delete_run(&self, id: &str) -> Result<Deletion> {
        let sql = format!("DELETE FROM runs WHERE id = $1 AND finished_at IS NOT NULL AND {NOT_IN_FORCE} RETURNING id");
        if !self.database.write_large(DELETION_BYTES, &sql, arguments![id]).await?.is_empty() {
            return Ok(Deletion::Deleted);
        }
        Ok(match self.run(id).await? {
            Some(run) if run.status.has_ended() => Deletion::InForce,
            Some(_) => Deletion::NotEnded,
            None => Deletion::Missing,
        })
    }
}
