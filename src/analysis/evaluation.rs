//! Checks and values anyone's schedule.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;

use crate::instance::INSTANCE;
use crate::json::Typed;
use crate::json::schema::{Kind, Shape, conform_fields, optional, required};
use crate::json::{At, Faults, Warning, WarningCode, entries, field, json_object, vocabulary};
use crate::model::{Objective, Risk, Schedule, Shop};
use crate::run::request::{
    ID, OBJECTIVES, RISK, SEED, Settings, check_objectives, read_objectives, read_risk, read_shop,
};
use crate::run::results::{Estimate, JobResult, Values, job_results, thin_tail_warning};
use crate::run::rows::{self, RowSpec, Strictness};
use crate::schedule::{allow_begun_setups, check};
use crate::simulation::{Forecast, Scenarios, Stream, forecast, replications_within};
use crate::solvers::plan_as_scheduled;

pub const EVALUATION_REQUEST: Shape = Shape {
    name: "EvaluationRequest",
    fields: &[
        optional("instance", Kind::Object(&INSTANCE), "the shop and its jobs; or give `instance_id`"),
        optional("instance_id", ID, "a stored instance"),
        required("operations", rows::ROWS, "the schedule's rows"),
        optional("objectives", OBJECTIVES, "default: all that the instance allows"),
        optional("risk", Kind::Object(&RISK), "with random durations: which measure `values` gives"),
        optional("seed", SEED, "of the scenarios; default 0, so that two schedules meet the same ones"),
    ],
};

json_object! {
    /// An evaluation request without its instance. Of the settings, its shape allows `objectives`, `risk` and `seed`.
    pub struct EvaluationSpec {
        pub operations: Vec<RowSpec>,
        pub settings: Settings as inline,
    }
}

#[derive(Serialize, ToSchema)]
pub struct Evaluation {
    pub feasible: bool,
    /// The first 1,000 violations.
    pub violations: Vec<Violation>,
    /// It is empty while operations are missing. With random durations, a feasible schedule's values are estimates.
    pub values: Values,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub estimates: Option<BTreeMap<String, Estimate>>,
    pub jobs: Vec<JobResult>,
    pub warnings: Vec<String>,
    /// One for each of `warnings`, with a code and with the jobs and machines that it is about.
    pub warning_details: Vec<Warning>,
}

#[derive(Serialize, ToSchema)]
pub struct Violation {
    #[schema(value_type = vocabulary::ViolationCode)]
    pub code: &'static str,
    pub job: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub operation: Option<usize>,
    pub detail: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lot: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub route: Option<String>,
}

/// Simulates on the current rayon pool.
pub fn evaluate(document: &Value) -> Result<Evaluation, Faults> {
    let root = At::root(document);
    let mut faults = Faults::default();
    conform_fields(&root, EVALUATION_REQUEST.fields, &mut faults);
    if faults.stop_reading() {
        return Err(faults);
    }
    let spec = EvaluationSpec::from_json(document).unwrap_or_default();
    let request = root.with(&spec);
    let given = root.with(&spec.settings);
    let chosen = read_objectives(&given, &mut faults);
    let risk = read_risk(&given, &mut faults);
    let read = read_shop(&root, &mut faults).map(|shop| {
        check_objectives(&shop, chosen.as_deref().unwrap_or_default(), &given, &mut faults);
        if chosen.iter().flatten().any(|&objective| objective == Objective::PlanChanges) {
            faults.add(&field!(given.objectives), "`plan_changes` needs two plans. Remove it, and compare their runs.");
        }
        let rows = rows::read(entries!(request.operations), &shop, Strictness::Strict, &mut faults);
        (shop, rows)
    });
    let ((mut shop, rows), mut warnings) = faults.finish(read)?;
    let has_due_dates = shop.jobs.iter().any(|job| job.due.is_some());
    let applies = |&objective: &Objective| {
        (has_due_dates || !objective.needs_due_dates()) && (objective != Objective::TotalCost || shop.has_costs())
    };
    let objectives = chosen.unwrap_or_else(|| Objective::OF_ONE_PLAN.iter().copied().filter(applies).collect());

    let schedule = rows.schedule;
    allow_begun_setups(&mut shop, &schedule, &rows.setup_starts);
    let found = check(&shop, &schedule);
    if rows.has_guessed && !found.is_empty() {
        warnings.push(Warning::new(
            WarningCode::UnitsAssumed,
            "Rows without `unit` or `resources` got the first that fitted, in order of time. Another choice may \
             avoid some violations: give them to be sure.",
        ));
    }
    let is_complete = found.iter().all(|violation| violation.code != "missing");
    let unknown = rows.unknown.into_iter().map(|row| Violation {
        code: "unknown",
        job: row.job,
        operation: None,
        lot: None,
        route: None,
        detail: format!("Row {} does not belong here: {}.", row.index, row.reason),
    });
    let broken = found.into_iter().map(|violation| Violation {
        code: violation.code,
        job: shop.job_of(violation.operation).id.clone(),
        operation: Some(shop.position(violation.operation)),
        lot: shop.lot_number(violation.operation),
        route: shop.route_id(violation.operation).map(Into::into),
        detail: format!("O{}.", &violation.detail[1..]),
    });
    let violations: Vec<Violation> = unknown.chain(broken).take(1000).collect();

    let is_whole = schedule.operations.len() <= shop.operations.len();
    if shop.is_random() && !(violations.is_empty() && is_whole) {
        warnings.push(Warning::new(
            WarningCode::NotSimulated,
            "Only a feasible schedule without split operations is simulated; these values are at the given times.",
        ));
    }
    let forecast = (shop.is_random() && violations.is_empty() && is_whole)
        .then(|| simulate(&shop, &schedule, &objectives, risk, given.seed.unwrap_or(0)));
    warnings.extend(forecast.as_ref().and_then(|forecast| thin_tail_warning(forecast, risk)));
    let values = match &forecast {
        Some(forecast) => forecast.estimates.iter().map(|estimate| estimate.value).collect(),
        None if is_complete => schedule.outcome(&shop).reported(&shop, &objectives),
        None => Vec::new(),
    };
    Ok(Evaluation {
        feasible: violations.is_empty(),
        violations,
        values: Values::new(&objectives, &values),
        estimates: forecast.as_ref().map(|forecast| Estimate::by_objective(&objectives, forecast)),
        jobs: if is_complete {
            job_results(&shop, &schedule, forecast.as_ref().map(|forecast| &forecast.jobs[..]))
        } else {
            Vec::new()
        },
        warnings: Warning::messages(&warnings),
        warning_details: warnings,
    })
}

/// Simulates the schedule's order and its `not_before` times. Its other times play no part.
fn simulate(shop: &Shop, schedule: &Schedule, objectives: &[Objective], risk: Risk, seed: u64) -> Forecast {
    /// The usual effort, and the most for a thin tail, in nanoseconds of one thread.
    const EFFORT: [u64; 2] = [150_000_000, 2_000_000_000];
    let plan = plan_as_scheduled(shop, schedule);
    let scenarios = Scenarios::for_plans(shop, seed, Stream::Report, &[&plan]);
    let replications = replications_within(&scenarios, objectives.len(), risk, EFFORT);
    forecast(&scenarios, &[&plan], objectives, risk, replications, &|| false).remove(0)
}
