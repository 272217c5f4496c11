//! How runs are tied to their plan, and what their ends do to it.
//!
//! A plan has at most two runs for its facts: one that is taking reports in, and the next, which gathers those that
//! come meanwhile. The next is not started before the other has ended.

use serde_json::{Value, json};

use super::reports::Selection;
use super::{Backlog, Locked, NewReport};
use crate::json::{Warning, WarningCode};
use crate::replan::FinishedJob;
use crate::store::database::{Transaction, arguments};
use crate::store::queue::HELD;
use crate::store::{Lease, NewRun, Result, Run, Status, Store};

/// After a run has failed, the next waits for so many milliseconds, twice as long after each further failure.
const FIRST_PAUSE: i64 = 250;
const LONGEST_PAUSE: i64 = 60_000;

/// What a new run is meant to be to its plan.
#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    /// It comes into force when it ends, if its parent still is.
    Pending,
    Draft,
}

/// What ties a new run to its plan.
pub struct Tie {
    pub standing: Standing,
    pub by: Option<String>,
    pub finished: Vec<FinishedJob>,
    /// The request that it was made from, unless it takes in stored reports.
    pub report: Option<NewReport>,
    /// The last of their exports that it has taken in.
    pub export_id: Option<String>,
}

impl Tie {
    pub fn new(standing: Standing, by: Option<String>, report: Option<NewReport>) -> Self {
        Self { standing, by, report, finished: Vec::new(), export_id: None }
    }
}

/// What a worker needs to make the request of a run that takes reports in.
pub struct ClaimedBacklog {
    pub backlog: Backlog,
    /// How many runs have failed with these reports.
    pub failures: usize,
}

impl Transaction {
    /// Ties a run to its plan, if its chain has one.
    pub(in crate::store) async fn tie(&mut self, id: &str, run: &NewRun) -> Result<()> {
        let Some((tie, plan)) = run.tie.as_ref().zip(run.plan_id.as_deref()) else { return Ok(()) };
        if self.lock_plan(plan).await?.is_none() {
            return Ok(());
        }
        let own_export = match &tie.report {
            Some(report) => self.insert_report(plan, id, report, None).await?.and_then(|inserted| inserted.export_id),
            None => None,
        };
        let sql = "INSERT INTO plan_runs (run_id, plan_id, standing, note, author, created_at, parent_id, is_on_draft, \
                   finished, export_id) VALUES ($1, $2, $3, $4, $5, $now, $6, (SELECT count(*) FROM plan_runs WHERE \
                   run_id = $6 AND standing IN ('draft', 'pending')), $7, $8)";
        let standing = if tie.standing == Standing::Draft { "draft" } else { "pending" };
        let (note, parent) = (run.outline.note.as_deref(), run.outline.parent_id.as_deref());
        let finished = serde_json::to_string(&tie.finished)?;
        let export_id = own_export.as_deref().or(tie.export_id.as_deref());
        self.run(sql, arguments![id, plan, standing, note, tie.by.as_deref(), parent, &finished, export_id])
            .await
            .map(drop)
    }

    /// Queues a run again that has taken reports in, if the version that it started from is no longer in force. It will
    /// then be made anew. Returns whether that was so.
    pub(in crate::store) async fn requeue_if_outdated(&mut self, id: &str) -> Result<bool> {
        let sql = "SELECT plan_id, parent_id FROM plan_runs WHERE run_id = $1 AND standing = 'pending'";
        let Some(row) = self.run(sql, arguments![id]).await?.pop() else { return Ok(false) };
        let Some(plan) = self.lock_plan(row.get("plan_id")?).await? else { return Ok(false) };
        if plan.intake_run.as_deref() != Some(id) || plan.current_run == row.get::<&str>("parent_id")? {
            return Ok(false);
        }
        for table in ["results", "requests", "plan_runs"] {
            self.run(&format!("DELETE FROM {table} WHERE run_id = $1"), arguments![id]).await?;
        }
        let sql =
            "UPDATE runs SET status = 'queued', attempt = attempt - 1, progress = NULL, time_used = 0 WHERE id = $1";
        self.run(sql, arguments![id]).await?;
        self.call_workers().await.map(|()| true)
    }

    /// Does to its plan what the end of a run means.
    pub(in crate::store) async fn settle(&mut self, run: &Run) -> Result<()> {
        let is_replan = run.plan_id != run.id;
        let Some(mut plan) = (if is_replan { self.lock_plan(&run.plan_id).await? } else { None }) else {
            return Ok(());
        };
        let takes_reports = [&plan.intake_run, &plan.next_run].into_iter().flatten().any(|id| *id == run.id);
        if takes_reports {
            return self.settle_intake(&mut plan, run).await;
        }
        let sql = "SELECT standing, EXISTS (SELECT 1 FROM results WHERE run_id = $1) AS has_result FROM plan_runs \
                   WHERE run_id = $1";
        let Some(row) = self.run(sql, arguments![&run.id]).await?.pop() else { return Ok(()) };
        if run.status == Status::Failed || !row.get::<bool>("has_result")? {
            return self.run("DELETE FROM plan_runs WHERE run_id = $1", arguments![&run.id]).await.map(drop);
        }
        if row.get::<&str>("standing")? != "pending" {
            return Ok(());
        }
        let why = match run.status {
            Status::Succeeded if run.outline.parent_id.as_ref() == Some(&plan.current_run) => {
                return self.put_in_force(&mut plan, std::slice::from_ref(&run.id), None).await;
            }
            Status::Succeeded => "its parent is not the version in force",
            _ => "it was cancelled",
        };
        self.run("UPDATE plan_runs SET standing = 'draft' WHERE run_id = $1", arguments![&run.id]).await?;
        let message = format!("This replan is only a draft, since {why}. Publish it to put its events in force.");
        self.add_warning(&run.id, Warning::new(WarningCode::NotInForce, message)).await
    }

    async fn settle_intake(&mut self, plan: &mut Locked, run: &Run) -> Result<()> {
        plan.intake_run.take_if(|id| *id == run.id);
        plan.next_run.take_if(|id| *id == run.id);
        let failures = match run.status {
            Status::Succeeded => 0,
            Status::Failed => plan.failures + 1,
            _ => plan.failures,
        };
        let pause =
            if run.status == Status::Failed { (FIRST_PAUSE << (failures - 1).min(16)).min(LONGEST_PAUSE) } else { 0 };
        let sql =
            "UPDATE plans SET intake_run = $2, next_run = $3, failures = $4, paused_until = $now + $5 WHERE id = $1";
        self.run(sql, arguments![&plan.id, plan.intake_run.as_deref(), plan.next_run.as_deref(), failures, pause])
            .await?;
        if run.status == Status::Succeeded {
            self.put_in_force(plan, std::slice::from_ref(&run.id), None).await?;
        } else {
            let next = self.next_run(plan).await?;
            self.run("UPDATE reports SET run_id = $2 WHERE run_id = $1", arguments![&run.id, &next]).await?;
            self.run("DELETE FROM plan_runs WHERE run_id = $1", arguments![&run.id]).await?;
        }
        self.call_workers().await
    }

    async fn add_warning(&mut self, id: &str, warning: Warning) -> Result<()> {
        let row = self.one("SELECT summary FROM results WHERE run_id = $1", arguments![id]).await?;
        let mut summary: Value = row.json("summary")?;
        for (list, entry) in [("warnings", json!(warning.message)), ("warning_details", json!(warning))] {
            summary[list].as_array_mut().into_iter().for_each(|list| list.insert(0, entry.clone()));
        }
        self.run("UPDATE results SET summary = $2 WHERE run_id = $1", arguments![id, &summary.to_string()])
            .await
            .map(drop)
    }
}

impl Store {
    /// Closes a run to new reports, and returns those that it has. Returns `None` if it is no plan's run for facts.
    pub async fn begin_intake(&self, lease: &Lease) -> Result<Option<ClaimedBacklog>> {
        let sql = "UPDATE plans SET intake_run = $1, next_run = NULLIF(next_run, $1) WHERE id = (SELECT plan_id FROM \
                   runs WHERE id = $1) AND $1 = COALESCE(intake_run, next_run) RETURNING id, failures";
        let Some(row) = self.database.write(sql, arguments![&lease.run_id]).await?.pop() else { return Ok(None) };
        let failures = row.get::<i64>("failures")? as usize;
        let backlog = self.waiting_reports(row.get("id")?, Selection::OfIntake, false).await?;
        Ok(backlog.map(|backlog| ClaimedBacklog { backlog, failures }))
    }

    /// Gives a run that takes reports in its request. Returns false if the lease is lost. It is safe to repeat.
    pub async fn store_request(&self, lease: &Lease, run: &NewRun) -> Result<bool> {
        let id = &lease.run_id;
        let mut transaction = self.database.begin(run.request.len()).await?;
        let sql = format!(
            "UPDATE runs SET outline = $3, label = $4, priority = $5, webhook_url = $6, reported_at = $now WHERE \
             {HELD} RETURNING id"
        );
        let outline = serde_json::to_string(&run.outline)?;
        let values =
            arguments![id, lease.number, &outline, run.label.as_deref(), run.priority, run.webhook_url.as_deref()];
        if transaction.run(&sql, values).await?.is_empty() {
            return Ok(false);
        }
        let sql = "INSERT INTO requests (run_id, document) VALUES ($1, $2) ON CONFLICT DO NOTHING RETURNING run_id";
        if !transaction.run(sql, arguments![id, &run.request]).await?.is_empty() {
            transaction.tie(id, run).await?;
        }
        transaction.commit().await.map(|()| true)
    }
}
