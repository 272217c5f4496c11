//! Changes what is in force: a run becomes the next version, a draft is published, or a version is undone.

use serde_json::{Value, json};

use super::{Locked, PLAN_COLUMNS, PLANS, PlanInfo};
use crate::store::database::{Transaction, arguments};
use crate::store::run::stamp;
use crate::store::{Result, Run, Store};

/// Why a plan stays as it is.
#[derive(Debug, PartialEq)]
pub enum Refusal {
    NoSuchPlan,
    NotADraft,
    /// The draft's run has not ended.
    NotEnded,
    /// The draft builds on another one that has been deleted.
    BaseDeleted,
    /// The run is not the version in force, which has this id.
    NotInForce(String),
    NoEarlierVersion,
}

type Answer = Result<std::result::Result<Run, Refusal>>;

impl Transaction {
    /// Makes the last run of the `chain` the next version. Each of them was made from the one before, and the first
    /// from the version in force. The others get the standing `included`, so that nobody publishes them a second time.
    /// Without a `point`, the recommended one is in force.
    pub(super) async fn put_in_force(&mut self, plan: &mut Locked, chain: &[String], point: Option<u32>) -> Result<()> {
        let Some((id, included)) = chain.split_last() else { return Ok(()) };
        for run in included {
            self.run("UPDATE plan_runs SET standing = 'included' WHERE run_id = $1", arguments![run]).await?;
        }
        let version = plan.version + 1;
        let mut export_id = None::<String>;
        let mut place = 0_i64;
        for (run, is_new) in std::iter::once((&plan.current_run, false)).chain(chain.iter().map(|run| (run, true))) {
            let sql = "SELECT finished, export_id, EXISTS (SELECT 1 FROM reports WHERE run_id = $1 AND export_id = \
                       plan_runs.export_id) AS is_own FROM plan_runs WHERE run_id = $1";
            let row = self.one(sql, arguments![run]).await?;
            if !is_new || row.get("is_own")? {
                export_id = row.get("export_id")?;
            }
            for job in if is_new { row.json::<Vec<Value>>("finished")? } else { Vec::new() } {
                let sql = "INSERT INTO finished_jobs (plan_id, version, place, document) VALUES ($1, $2, $3, $4)";
                self.run(sql, arguments![&plan.id, version, place, &job.to_string()]).await?;
                place += 1;
            }
        }
        let sql = "UPDATE plan_runs SET standing = 'version', version = $2, export_id = $3, created_at = $now, point = \
                   COALESCE(NULLIF($4, -1), (SELECT recommended FROM results WHERE run_id = $1)) WHERE run_id = $1";
        self.run(sql, arguments![id, version, export_id.as_deref(), point.map_or(-1, i64::from)]).await?;
        self.set_current(plan, id, version).await
    }

    /// Also queues the plan's webhook, so that a version is announced if and only if it is stored.
    async fn set_current(&mut self, plan: &mut Locked, id: &str, version: i64) -> Result<()> {
        let sql = "UPDATE plans SET current_run = $2, version = $3 WHERE id = $1 RETURNING webhook_url";
        let row = self.one(sql, arguments![&plan.id, id, version]).await?;
        (plan.current_run, plan.version) = (id.into(), version);
        let Some(url) = row.get("webhook_url")? else { return Ok(()) };
        let sql = format!("SELECT {PLAN_COLUMNS} FROM {PLANS} WHERE plans.id = $1");
        let info = PlanInfo::from_row(&self.one(&sql, arguments![&plan.id]).await?)?;
        let (message_id, now) = self.new_id().await?;
        let body = json!({"type": "plan.updated", "timestamp": stamp(now)?, "data": info});
        self.queue_webhook(&message_id, url, &body).await
    }

    /// The draft, after the drafts that it builds on, and the run that the first of them was made from.
    async fn chain_of(&mut self, draft: &str) -> Result<Option<(Vec<String>, String)>> {
        let mut chain = Vec::new();
        let mut id = draft.to_owned();
        loop {
            let sql = "SELECT standing, parent_id, is_on_draft FROM plan_runs WHERE run_id = $1";
            let Some(row) = self.run(sql, arguments![&id]).await?.pop() else { return Ok(None) };
            if !chain.is_empty() && !matches!(row.get("standing")?, "draft" | "pending") {
                return Ok(Some((chain, id)));
            }
            chain.insert(0, std::mem::replace(&mut id, row.get("parent_id")?));
            if row.get::<i64>("is_on_draft")? == 0 {
                return Ok(Some((chain, id)));
            }
        }
    }

    /// Makes the runs that a version includes drafts again.
    async fn restore_included(&mut self, version: &str) -> Result<()> {
        let sql = "UPDATE plan_runs SET standing = 'draft' WHERE standing = 'included' AND run_id = (SELECT parent_id \
                   FROM plan_runs WHERE run_id = $1) RETURNING run_id";
        let mut id = version.to_owned();
        while let Some(row) = self.run(sql, arguments![&id]).await?.pop() {
            id = row.get("run_id")?;
        }
        Ok(())
    }

    /// Queues the reports of the `chain` again, behind those that wait. Returns the run that will take them in.
    async fn requeue_reports(&mut self, plan: &mut Locked, chain: &[String]) -> Result<String> {
        let next = self.next_run(plan).await?;
        for run in chain {
            let sql = "INSERT INTO reports (plan_id, number, run_id, body, export_id, warnings) SELECT plan_id, \
                       (SELECT last_report FROM plans WHERE id = $1) + row_number() OVER (ORDER BY number), $2, body, \
                       export_id, warnings FROM reports WHERE run_id = $3 RETURNING number";
            let count = self.run(sql, arguments![&plan.id, &next, run]).await?.len() as i64;
            self.run("UPDATE plans SET last_report = last_report + $2 WHERE id = $1", arguments![&plan.id, count])
                .await?;
            let sql = "UPDATE plan_runs SET standing = 'published', published_as = (SELECT last_report FROM plans \
                       WHERE id = $2) WHERE run_id = $1";
            self.run(sql, arguments![run, &plan.id]).await?;
        }
        Ok(next)
    }
}

impl Store {
    /// Puts a draft in force, or queues its reports if the plan has moved on. Returns the run that then is in force, or
    /// will be. It is safe to repeat. For the version in force, it only chooses another `point`.
    pub async fn publish(&self, plan: &str, id: &str, point: Option<u32>) -> Answer {
        let mut transaction = self.database.begin(0).await?;
        let Some(mut plan) = transaction.lock_plan(plan).await? else { return Ok(Err(Refusal::NoSuchPlan)) };
        let sql = "SELECT standing, finished_at, (SELECT run_id FROM reports WHERE plan_id = $2 AND number = \
                   published_as) AS taken_by FROM plan_runs JOIN runs ON runs.id = run_id WHERE run_id = $1 AND \
                   plan_runs.plan_id = $2";
        let Some(row) = transaction.run(sql, arguments![id, &plan.id]).await?.pop() else {
            return Ok(Err(Refusal::NotADraft));
        };
        let answer = match (row.get("standing")?, row.get::<Option<String>>("taken_by")?) {
            ("published", Some(run)) => run,
            ("version", _) if plan.current_run == id => {
                let sql = "UPDATE plan_runs SET point = $2 WHERE run_id = $1 AND $2 NOT IN (-1, point) RETURNING point";
                if !transaction.run(sql, arguments![id, point.map_or(-1, i64::from)]).await?.is_empty() {
                    let version = plan.version;
                    transaction.set_current(&mut plan, id, version).await?;
                }
                id.into()
            }
            _ if row.get::<Option<i64>>("finished_at")?.is_none() => return Ok(Err(Refusal::NotEnded)),
            ("draft" | "undone", _) => match transaction.chain_of(id).await? {
                None => return Ok(Err(Refusal::BaseDeleted)),
                Some((chain, base))
                    if base == plan.current_run && plan.intake_run.is_none() && plan.next_run.is_none() =>
                {
                    transaction.put_in_force(&mut plan, &chain, point).await?;
                    id.into()
                }
                Some((chain, _)) => transaction.requeue_reports(&mut plan, &chain).await?,
            },
            _ => return Ok(Err(Refusal::NotADraft)),
        };
        let run = transaction.read_run(&answer).await?;
        transaction.commit().await?;
        _ = self.enqueued.send(());
        Ok(Ok(run))
    }

    /// Makes the version in force a draft. Returns the one before it, which is in force again.
    pub async fn undo(&self, plan: &str, id: &str) -> Answer {
        let mut transaction = self.database.begin(0).await?;
        let Some(mut plan) = transaction.lock_plan(plan).await? else { return Ok(Err(Refusal::NoSuchPlan)) };
        if plan.current_run != id {
            return Ok(Err(Refusal::NotInForce(plan.current_run)));
        }
        let version = plan.version - 1;
        let sql = "SELECT run_id FROM plan_runs WHERE plan_id = $1 AND version = $2";
        let Some(earlier) = transaction.run(sql, arguments![&plan.id, version]).await?.pop() else {
            return Ok(Err(Refusal::NoEarlierVersion));
        };
        let sql = "UPDATE plan_runs SET standing = 'undone', version = NULL WHERE run_id = $1";
        transaction.run(sql, arguments![id]).await?;
        transaction.restore_included(id).await?;
        let sql = "DELETE FROM finished_jobs WHERE plan_id = $1 AND version = $2";
        transaction.run(sql, arguments![&plan.id, plan.version]).await?;
        transaction.set_current(&mut plan, earlier.get("run_id")?, version).await?;
        let run = transaction.read_run(&plan.current_run).await?;
        transaction.commit().await?;
        Ok(Ok(run))
    }
}
