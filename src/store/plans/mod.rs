//! Plans in force.
//!
//! This file makes, lists and deletes them. `reports` keeps what is reported to a plan, `intake` serves the worker that
//! takes reports in, and `versions` changes what is in force.
//!
//! Every change of a plan first locks its row, so changes happen one after the other in all processes. A transaction
//! that changes a run as well locks the run before the plan.

mod intake;
mod reports;
mod versions;

use serde::Serialize;
use utoipa::ToSchema;

pub use self::intake::{ClaimedBacklog, Standing, Tie};
pub use self::reports::{Backlog, NewReport, Selection, StoredReport};
pub use self::versions::Refusal;
use super::database::{Argument, Row, Transaction, arguments};
use super::run::stamp;
use super::runs::DELETION_BYTES;
use super::{Result, Status, Store};
use crate::replan::FinishedJob;

/// A plan, as lists show it.
#[derive(Debug, Serialize, ToSchema)]
pub struct PlanInfo {
    /// The `plan_id` of its runs.
    pub id: String,
    pub name: Option<String>,
    /// The id of the run in force.
    pub current: String,
    /// The point of that run's front that is in force.
    pub solution: u32,
    /// The number of the version in force. The first is 1.
    pub version: i64,
    /// The runs that will take in the facts which wait, in their order.
    pub pending: Vec<String>,
    pub created_at: String,
}

/// A version of a plan, or a draft.
#[derive(Debug, Serialize, ToSchema)]
pub struct PlanEntry {
    pub run_id: String,
    /// The number of a version.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub version: Option<i64>,
    pub status: Status,
    pub note: Option<String>,
    pub by: Option<String>,
    /// The run that it was made from.
    pub parent_id: Option<String>,
    /// Whether it is a draft that was in force until it was undone.
    pub is_undone: bool,
    /// When a version came into force, or when a draft was asked for.
    pub created_at: String,
}

pub struct NewPlan<'a> {
    pub id: &'a str,
    pub run_id: &'a str,
    pub solution: u32,
    pub name: Option<&'a str>,
    pub note: Option<&'a str>,
    pub by: Option<&'a str>,
    pub webhook_url: Option<&'a str>,
    /// The instance that its chain of runs began with, and how its file was read. Both are in JSON.
    pub export: &'a str,
    pub file_options: &'a str,
}

/// Where a finished job stands in its plan's record: the version that it left with, and its place there.
pub type FinishedPosition = (i64, i64);

const PLAN_COLUMNS: &str = "plans.id, name, current_run, point, plans.version, intake_run, next_run, plans.created_at";
const PLANS: &str = "plans JOIN plan_runs ON plan_runs.run_id = plans.current_run";

impl PlanInfo {
    fn from_row(row: &Row) -> Result<Self> {
        let pending: [Option<String>; 2] = [row.get("intake_run")?, row.get("next_run")?];
        Ok(Self {
            id: row.get("id")?,
            name: row.get("name")?,
            current: row.get("current_run")?,
            solution: row.get::<i64>("point")? as u32,
            version: row.get("version")?,
            pending: pending.into_iter().flatten().collect(),
            created_at: stamp(row.get("created_at")?)?,
        })
    }
}

impl PlanEntry {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            run_id: row.get("run_id")?,
            version: row.get("version")?,
            status: serde_json::from_value(row.get::<&str>("status")?.into())?,
            note: row.get("note")?,
            by: row.get("author")?,
            parent_id: row.get("parent_id")?,
            is_undone: row.get::<&str>("standing")? == "undone",
            created_at: stamp(row.get("created_at")?)?,
        })
    }
}

/// A plan's row, which the transaction has locked.
struct Locked {
    id: String,
    current_run: String,
    version: i64,
    intake_run: Option<String>,
    next_run: Option<String>,
    failures: i64,
}

impl Transaction {
    async fn lock_plan(&mut self, id: &str) -> Result<Option<Locked>> {
        let sql = "UPDATE plans SET failures = failures WHERE id = $1 RETURNING current_run, version, intake_run, \
                   next_run, failures";
        let Some(row) = self.run(sql, arguments![id]).await?.pop() else { return Ok(None) };
        Ok(Some(Locked {
            id: id.into(),
            current_run: row.get("current_run")?,
            version: row.get("version")?,
            intake_run: row.get("intake_run")?,
            next_run: row.get("next_run")?,
            failures: row.get("failures")?,
        }))
    }

    async fn insert_export(&mut self, plan: &str, document: &str) -> Result<String> {
        let (id, _) = self.new_id().await?;
        let sql = "INSERT INTO exports (id, plan_id, document) VALUES ($1, $2, $3)";
        self.run(sql, arguments![&id, plan, document]).await?;
        Ok(id)
    }
}

impl Store {
    /// Returns false if the chain has a plan already, or if the run is gone.
    pub async fn create_plan(&self, plan: &NewPlan<'_>) -> Result<bool> {
        let NewPlan { id, run_id, solution, name, note, by, webhook_url, export, file_options } = *plan;
        let mut transaction = self.database.begin(export.len()).await?;
        let sql = "INSERT INTO plans (id, name, created_at, webhook_url, file_options, current_run, version) SELECT \
                   $1, $2, $now, $3, $4, id, 1 FROM runs WHERE id = $5 ON CONFLICT DO NOTHING RETURNING id";
        if transaction.run(sql, arguments![id, name, webhook_url, file_options, run_id]).await?.is_empty() {
            return Ok(false);
        }
        let export_id = transaction.insert_export(id, export).await?;
        let sql = "INSERT INTO plan_runs (run_id, plan_id, standing, version, point, note, author, created_at, \
                   export_id) VALUES ($1, $2, 'version', 1, $3, $4, $5, $now, $6)";
        transaction.run(sql, arguments![run_id, id, i64::from(solution), note, by, &export_id]).await?;
        transaction.commit().await.map(|()| true)
    }

    pub async fn plan(&self, id: &str) -> Result<Option<PlanInfo>> {
        let sql = format!("SELECT {PLAN_COLUMNS} FROM {PLANS} WHERE plans.id = $1");
        self.database.read(&sql, arguments![id]).await?.first().map(PlanInfo::from_row).transpose()
    }

    /// Newest first.
    pub async fn plans(&self, before: Option<&str>, limit: u32) -> Result<Vec<PlanInfo>> {
        let sql = format!("SELECT {PLAN_COLUMNS} FROM {PLANS} WHERE plans.id < $1 ORDER BY plans.id DESC LIMIT $2");
        let rows =
            self.database.read(&sql, arguments![before.unwrap_or(super::AFTER_EVERY_ID), i64::from(limit)]).await?;
        rows.iter().map(PlanInfo::from_row).collect()
    }

    /// The versions with numbers below `before`, newest first.
    pub async fn versions(&self, plan: &str, before: i64, limit: u32) -> Result<Vec<PlanEntry>> {
        self.entries("version < $3 ORDER BY version", arguments![plan, i64::from(limit), before]).await
    }

    /// Newest first.
    pub async fn drafts(&self, plan: &str, limit: u32) -> Result<Vec<PlanEntry>> {
        self.entries("standing IN ('draft', 'undone') ORDER BY run_id", arguments![plan, i64::from(limit)]).await
    }

    async fn entries(&self, selection: &str, values: &[Argument<'_>]) -> Result<Vec<PlanEntry>> {
        let sql = format!(
            "SELECT run_id, version, status, note, author, plan_runs.parent_id, standing, plan_runs.created_at FROM \
             plan_runs JOIN runs ON runs.id = run_id WHERE plan_runs.plan_id = $1 AND {selection} DESC LIMIT $2"
        );
        self.database.read(&sql, values).await?.iter().map(PlanEntry::from_row).collect()
    }

    /// The jobs that have left the shop before the one at `before`, the last first.
    pub async fn finished_jobs(
        &self,
        plan: &str,
        before: FinishedPosition,
        limit: u32,
    ) -> Result<Vec<(FinishedPosition, FinishedJob)>> {
        let sql = "SELECT version, place, document FROM finished_jobs WHERE plan_id = $1 AND (version, place) < ($2, \
                   $3) ORDER BY version DESC, place DESC LIMIT $4";
        let rows = self.database.read(sql, arguments![plan, before.0, before.1, i64::from(limit)]).await?;
        rows.iter().map(|row| Ok(((row.get("version")?, row.get("place")?), row.json("document")?))).collect()
    }

    /// How the plan's last export was read, in JSON.
    pub async fn file_options(&self, plan: &str) -> Result<Option<String>> {
        let rows = self.database.read("SELECT file_options FROM plans WHERE id = $1", arguments![plan]).await?;
        rows.first().map(|row| row.get("file_options")).transpose()
    }

    /// Its runs stay, but those that were to take in facts are cancelled.
    pub async fn delete_plan(&self, id: &str) -> Result<bool> {
        let sql = "DELETE FROM plans WHERE id = $1 RETURNING intake_run, next_run";
        let Some(row) = self.database.write_large(DELETION_BYTES, sql, arguments![id]).await?.pop() else {
            return Ok(false);
        };
        for run in [row.get::<Option<&str>>("intake_run")?, row.get("next_run")?].into_iter().flatten() {
            self.cancel(run).await?;
        }
        Ok(true)
    }
}
