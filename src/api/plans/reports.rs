//! Facts and what-ifs. Both are checked against the plan and stored before the answer.

use std::sync::Arc;
use std::time::Instant;

use axum::Extension;
use axum::extract::Path;
use axum::http::HeaderMap;
use axum::response::Response;

use crate::api::capacity::{Body, MemoryPermit};
use crate::api::extract::{Query, known_id};
use crate::api::submission::{answer, idempotency_key, read_body};
use crate::api::watching::Wait;
use crate::api::{Result, Role, not_found};
use crate::instance::Instance;
use crate::json::Faults;
use crate::replan::intake::{self, Base, Report};
use crate::run::planned::Planned;
use crate::store::plans::{Backlog, NewReport, Selection, Standing, StoredReport, Tie};
use crate::store::{Creation, Idempotency, NewRun, Parent, Run};

/// Report facts
///
/// They are checked and stored before the answer, and applied in their order of arrival to whatever is in force by
/// then. Facts that wait share a run. If that fails or is cancelled, they go into the next, which starts by itself.
#[utoipa::path(
    post, path = "/v1/plans/{id}/events", tag = "Plans",
    params(
        ("id" = String, Path),
        Wait,
        ("Idempotency-Key" = Option<String>, Header, max_length = 255, description = "Facts that are repeated with \
             their key count once"),
    ),
    request_body(content = ref("#/components/schemas/FactsRequest"), content_type = "application/json"),
    responses(
        (status = 202, description = "The run that will take them in", body = Run, headers(("Location" = String))),
        (status = 200, description = "That run has ended within `wait`", body = Run, headers(("Location" = String))),
        (status = 422, description = "The content is invalid, or the key was used with another request"),
        (status = 429, description = "Too many reports are waiting"),
    ),
)]
pub async fn report_facts(
    Path(id): Path<String>,
    Query(wait): Query<Wait>,
    Extension(role): Extension<Role>,
    headers: HeaderMap,
    body: Body,
) -> Result<Response> {
    receive(&id, wait, &headers, body, Purpose::Facts, role).await
}

/// Try a what-if
///
/// The draft starts from the version in force, and changes nothing until it is published.
#[utoipa::path(
    post, path = "/v1/plans/{id}/drafts", tag = "Plans",
    params(
        ("id" = String, Path),
        Wait,
        ("Idempotency-Key" = Option<String>, Header, max_length = 255, description = "Repeating a request with its \
             key returns the same run"),
    ),
    request_body(content = ref("#/components/schemas/FactsRequest"), content_type = "application/json"),
    responses(
        (status = 202, description = "The draft's run", body = Run, headers(("Location" = String))),
        (status = 200, description = "That run has ended within `wait`", body = Run, headers(("Location" = String))),
        (status = 422, description = "The content is invalid, or the key was used with another request"),
        (status = 429, description = "The queue is full"),
    ),
)]
pub async fn create_draft(
    Path(id): Path<String>,
    Query(wait): Query<Wait>,
    headers: HeaderMap,
    body: Body,
) -> Result<Response> {
    receive(&id, wait, &headers, body, Purpose::Draft, Role::Planner).await
}

async fn receive(
    id: &str,
    wait: Wait,
    headers: &HeaderMap,
    Body(body, permit): Body,
    purpose: Purpose,
    role: Role,
) -> Result<Response> {
    let (wait, key) = (wait.duration()?, idempotency_key(headers)?);
    let scope = purpose.scope(known_id(id, "plan")?);
    let (body, idempotency) = permit.compute(move || read_body(&body, key, &scope)).await?;
    let service = Arc::clone(&permit.service);
    let stored = NewReport::of_facts(&body);
    let report = Report::of_facts(body);
    if role < Role::Planner && !report.is_from_the_floor() {
        return Err(role.refusal());
    }
    let earlier = purpose.earlier(&permit, idempotency.as_ref()).await?;
    let accepted = async move {
        let Some(earlier) = earlier else { return purpose.accept(permit, id, report, stored, idempotency).await };
        Ok(earlier)
    };
    answer(&service, accepted.await?, wait).await
}

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Facts,
    Draft,
}

impl Purpose {
    /// An `Idempotency-Key` holds for one body in one scope.
    pub fn scope(self, plan: &str) -> String {
        format!("{plan}/{}", if self == Self::Facts { "events" } else { "drafts" })
    }

    pub async fn earlier(self, permit: &MemoryPermit, idempotency: Option<&Idempotency>) -> Result<Option<Creation>> {
        let store = &permit.service.store;
        Ok(match self {
            Self::Facts => store.earlier_report(idempotency).await?,
            Self::Draft => store.earlier_creation(idempotency).await?,
        })
    }

    /// Checks a report, and stores it in the form that `stored` has.
    pub async fn accept(
        self,
        mut permit: MemoryPermit,
        plan: &str,
        report: Report,
        stored: NewReport,
        idempotency: Option<Idempotency>,
    ) -> Result<Creation> {
        let service = Arc::clone(&permit.service);
        let mut faults = Faults::default();
        service.check_webhook(report.body["webhook_url"].as_str(), &mut faults);
        faults.finish(Some(()))?;
        let (store, idempotency) = (&service.store, idempotency.as_ref());
        if self == Self::Draft {
            let run = make_draft(&mut permit, plan, report, stored).await?;
            return Ok(store.create_run(&run, idempotency, service.most_queued).await?);
        }
        if let Err(problem) = check_facts(&mut permit, plan, report).await {
            // A repeat may have overtaken this request, which then clashes with its own facts.
            return store.earlier_report(idempotency).await?.ok_or(problem);
        }
        store.add_report(plan, &stored, idempotency, service.most_queued).await?.ok_or_else(|| not_found("plan"))
    }
}

/// A plan at one moment.
pub struct Snapshot {
    backlog: Backlog,
    pub planned: Arc<Planned>,
}

impl Snapshot {
    pub async fn of(permit: &mut MemoryPermit, plan: &str, selection: Selection, wants_export: bool) -> Result<Self> {
        let store = &permit.service.store;
        let backlog = store.waiting_reports(plan, selection, wants_export).await?.ok_or_else(|| not_found("plan"))?;
        let planned = permit.in_force(&backlog.plan).await?;
        permit.grow(backlog.size() + store.size_of_request(&backlog.plan.current).await?).await?;
        Ok(Self { backlog, planned })
    }

    /// The last export of the version in force, and the reports that wait.
    pub fn parse(&self) -> Result<(Option<Instance>, Vec<Report>)> {
        let reports: std::result::Result<_, _> = self.backlog.reports.iter().map(StoredReport::parse).collect();
        Ok((self.backlog.last_export()?, reports?))
    }
}

async fn check_facts(permit: &mut MemoryPermit, plan: &str, report: Report) -> Result<()> {
    let info = permit.service.store.plan(plan).await?.ok_or_else(|| not_found("plan"))?;
    let planned = permit.in_force(&info).await?;
    let unless_plain = move || Ok((!intake::is_plain(&planned, &report)).then_some(report));
    let Some(report) = permit.compute(unless_plain).await? else { return Ok(()) };
    let snapshot = Snapshot::of(permit, plan, Selection::All, report.export.is_some()).await?;
    let check = move || {
        let (last_export, waiting) = snapshot.parse()?;
        Ok(intake::check(Base { planned: &snapshot.planned, last_export: last_export.as_ref() }, waiting, report)?)
    };
    permit.compute(check).await
}

async fn make_draft(permit: &mut MemoryPermit, plan: &str, report: Report, stored: NewReport) -> Result<NewRun> {
    let received = Instant::now();
    let snapshot = Snapshot::of(permit, plan, Selection::None, report.export.is_some()).await?;
    let make = move || {
        let [note, by] = ["note", "by"].map(|field| report.body[field].as_str().map(String::from));
        let last_export = snapshot.parse()?.0;
        let draft = intake::draft(Base { planned: &snapshot.planned, last_export: last_export.as_ref() }, report)?;
        let tie = Tie::new(Standing::Draft, by, Some(stored));
        let run = NewRun::of_replan(draft.replan, &Parent::from(&snapshot.backlog.plan), note, tie);
        Ok(NewRun { time_used: received.elapsed(), ..run })
    };
    permit.compute(make).await
}
