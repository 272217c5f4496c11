//! What is reported to a plan. A report is stored with the run that will take it in, before its sender gets an answer.

use std::sync::Arc;

use super::{Locked, PLAN_COLUMNS, PLANS, PlanInfo};
use crate::instance::Instance;
use crate::json::{Typed, Warning};
use crate::replan::intake::Report;
use crate::store::database::{Row, Transaction, arguments};
use crate::store::run::COLUMNS;
use crate::store::runs::DELETION_BYTES;
use crate::store::{Creation, Error, Idempotency, Outline, Result, Run, Store};

/// Its documents are in JSON.
pub struct NewReport {
    pub body: String,
    pub export: Option<String>,
    /// How the export's file was read, if the plan is to remember that.
    pub file_options: Option<String>,
    pub warnings: Vec<Warning>,
}

impl NewReport {
    pub fn of_facts(body: &serde_json::Value) -> Self {
        Self { body: body.to_string(), export: None, file_options: None, warnings: Vec::new() }
    }

    pub(in crate::store) fn size(&self) -> usize {
        self.body.len() + self.export.as_ref().map_or(0, String::len)
    }
}

/// Documents in JSON, which the caller parses away from the async threads.
pub struct StoredReport {
    body: String,
    pub export_id: Option<String>,
    export: Option<String>,
    warnings: Vec<Warning>,
}

impl StoredReport {
    pub fn parse(&self) -> Result<Report> {
        let export = self.export.as_deref().map(parse_export).transpose()?.map(Arc::new);
        Ok(Report { body: serde_json::from_str(&self.body)?, export, warnings: self.warnings.clone() })
    }
}

fn parse_export(document: &str) -> Result<Instance> {
    Instance::from_json(&serde_json::from_str(document)?)
        .ok_or_else(|| Error::Unreadable("an export is no object".into()))
}

/// A plan at one moment, with the reports that it has not taken in.
pub struct Backlog {
    pub plan: PlanInfo,
    pub reports: Vec<StoredReport>,
    /// The last export of the version in force, if it was asked for or a report needs it.
    last_export: Option<String>,
}

impl Backlog {
    pub fn last_export(&self) -> Result<Option<Instance>> {
        self.last_export.as_deref().map(parse_export).transpose()
    }

    pub fn size(&self) -> usize {
        let of_report = |report: &StoredReport| report.body.len() + report.export.as_ref().map_or(0, String::len);
        self.reports.iter().map(of_report).sum::<usize>() + self.last_export.as_ref().map_or(0, String::len)
    }
}

/// Which of the reports that wait are wanted.
#[derive(Clone, Copy)]
pub enum Selection {
    None,
    /// Those of the run that is taking reports in.
    OfIntake,
    All,
}

pub(super) struct Inserted {
    pub export_id: Option<String>,
}

impl Transaction {
    /// Returns `None` if its key is taken.
    pub(super) async fn insert_report(
        &mut self,
        plan: &str,
        run: &str,
        report: &NewReport,
        idempotency: Option<&Idempotency>,
    ) -> Result<Option<Inserted>> {
        let export_id = match &report.export {
            Some(document) => Some(self.insert_export(plan, document).await?),
            None => None,
        };
        let sql = "UPDATE plans SET last_report = last_report + 1, file_options = COALESCE($2, file_options) WHERE id \
                   = $1 RETURNING last_report";
        let number: i64 = self.one(sql, arguments![plan, report.file_options.as_deref()]).await?.get("last_report")?;
        let (key, fingerprint) = idempotency.map(|given| (given.key.as_str(), given.fingerprint.as_str())).unzip();
        let warnings = serde_json::to_string(&report.warnings)?;
        let sql = "INSERT INTO reports (plan_id, number, run_id, body, export_id, warnings, idempotency_key, \
                   fingerprint) VALUES ($1, $2, $3, $4, $5, $6, $7, $8) ON CONFLICT (idempotency_key) DO NOTHING \
                   RETURNING number";
        let values = arguments![plan, number, run, &report.body, export_id.as_deref(), &warnings, key, fingerprint];
        Ok(self.run(sql, values).await?.pop().map(|_| Inserted { export_id }))
    }

    /// The id of the run that gathers the plan's new reports, which is queued if there is none. It has no request until
    /// a worker makes one, and until then it is described like the version in force.
    pub(super) async fn next_run(&mut self, plan: &mut Locked) -> Result<String> {
        if let Some(id) = &plan.next_run {
            return Ok(id.clone());
        }
        let (id, now) = self.new_id().await?;
        let current = self.one("SELECT outline FROM runs WHERE id = $1", arguments![&plan.current_run]).await?;
        let outline = Outline { parent_id: Some(plan.current_run.clone()), note: None, ..current.json("outline")? };
        let sql = "INSERT INTO runs (id, status, label, priority, outline, created_at, plan_id) SELECT $1, 'queued', \
                   label, priority, $2, $3, $4 FROM runs WHERE id = $5";
        self.run(sql, arguments![&id, &serde_json::to_string(&outline)?, now, &plan.id, &plan.current_run]).await?;
        self.run("UPDATE plans SET next_run = $2 WHERE id = $1", arguments![&plan.id, &id]).await?;
        self.call_workers().await?;
        Ok(plan.next_run.insert(id).clone())
    }

    pub(in crate::store) async fn read_run(&mut self, id: &str) -> Result<Run> {
        Run::from_row(&self.one(&format!("SELECT {COLUMNS} FROM runs WHERE id = $1"), arguments![id]).await?)
    }
}

impl Store {
    /// Returns `None` if there is no such plan. At most `most_waiting` reports gather for one run.
    pub async fn add_report(
        &self,
        plan: &str,
        report: &NewReport,
        idempotency: Option<&Idempotency>,
        most_waiting: u32,
    ) -> Result<Option<Creation>> {
        let mut transaction = self.database.begin(report.size()).await?;
        let Some(mut plan) = transaction.lock_plan(plan).await? else { return Ok(None) };
        let is_new_run = plan.next_run.is_none();
        let run_id = transaction.next_run(&mut plan).await?;
        let sql = "SELECT count(*) AS waiting FROM reports WHERE run_id = $1";
        let waiting: i64 = transaction.one(sql, arguments![&run_id]).await?.get("waiting")?;
        let has_room = waiting < i64::from(most_waiting);
        if !has_room || transaction.insert_report(&plan.id, &run_id, report, idempotency).await?.is_none() {
            drop(transaction);
            return Ok(Some(self.earlier_report(idempotency).await?.unwrap_or(Creation::QueueFull)));
        }
        let run = transaction.read_run(&run_id).await?;
        transaction.commit().await?;
        if is_new_run {
            _ = self.enqueued.send(());
        }
        Ok(Some(Creation::Created(run)))
    }

    /// The run that has taken in the report with this key, or will.
    pub async fn earlier_report(&self, idempotency: Option<&Idempotency>) -> Result<Option<Creation>> {
        let Some(given) = idempotency else { return Ok(None) };
        let of_report = |column: &str| format!("(SELECT {column} FROM reports WHERE idempotency_key = $1)");
        let sql = format!(
            "SELECT {} AS fingerprint, {COLUMNS} FROM runs WHERE id = {}",
            of_report("fingerprint"),
            of_report("run_id")
        );
        self.database.read(&sql, arguments![&given.key]).await?.first().map(|row| given.repeats(row)).transpose()
    }

    /// One statement reads the plan and its reports, so that none is missed between two versions.
    pub async fn waiting_reports(
        &self,
        plan: &str,
        selection: Selection,
        wants_export: bool,
    ) -> Result<Option<Backlog>> {
        let runs = match selection {
            Selection::None => "FALSE",
            Selection::OfIntake => "reports.run_id = intake_run",
            Selection::All => "reports.run_id IN (intake_run, next_run)",
        };
        let from = format!(
            "FROM {PLANS} LEFT JOIN reports ON {runs} LEFT JOIN exports ON exports.id = reports.export_id WHERE \
             plans.id = $1"
        );
        let size = format!("SELECT octet_length(body) + COALESCE(octet_length(document), 0) AS bytes {from}");
        let bytes = self.database.measure(&size, arguments![plan]).await?;
        let sql = format!(
            "SELECT {PLAN_COLUMNS}, plan_runs.export_id AS last_export, body, reports.export_id, document, warnings \
             {from} ORDER BY number"
        );
        let rows = self.database.read_large(bytes, &sql, arguments![plan]).await?;
        let Some(first) = rows.first() else { return Ok(None) };
        let reports: Vec<StoredReport> =
            rows.iter().filter_map(|row| stored_report(row).transpose()).collect::<Result<_>>()?;
        let last_export = if wants_export || reports.iter().any(|report| report.export.is_some()) {
            self.export(first.get("last_export")?).await?
        } else {
            None
        };
        Ok(Some(Backlog { plan: PlanInfo::from_row(first)?, reports, last_export }))
    }

    async fn export(&self, id: &str) -> Result<Option<String>> {
        let size = "SELECT octet_length(document) AS bytes FROM exports WHERE id = $1";
        let bytes = self.database.measure(size, arguments![id]).await?;
        let rows =
            self.database.read_large(bytes, "SELECT document FROM exports WHERE id = $1", arguments![id]).await?;
        rows.first().map(|row| row.get("document")).transpose()
    }

    /// Deletes the exports that neither a version nor a report refers to any longer.
    pub(in crate::store) async fn delete_unused_exports(&self) -> Result<()> {
        let sql = "DELETE FROM exports WHERE NOT EXISTS (SELECT 1 FROM plan_runs WHERE export_id = exports.id) AND NOT \
                   EXISTS (SELECT 1 FROM reports WHERE export_id = exports.id)";
        self.database.write_large(DELETION_BYTES, sql, &[]).await.map(drop)
    }
}

fn stored_report(row: &Row) -> Result<Option<StoredReport>> {
    let Some(body) = row.get("body")? else { return Ok(None) };
    let (export_id, export) = (row.get("export_id")?, row.get("document")?);
    Ok(Some(StoredReport { body, export_id, export, warnings: row.json("warnings")? }))
}
