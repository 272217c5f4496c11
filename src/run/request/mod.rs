//! Validates a run request, and turns it into a task with every default filled in.
//!
//! `shape` lists the request's fields, and `spec` has them in types. `settings` reads the algorithm, the objectives and
//! the limits, and `warm_start` the earlier plan. `support` refuses what the chosen algorithm cannot honour. `lineage`
//! is what a stored replan has beside its request.

mod lineage;
mod settings;
mod shape;
mod spec;
mod support;
#[cfg(test)]
mod tests;
mod warm_start;

use serde_json::{Map, Value, json};

pub use self::lineage::{Lineage, StoredWarnings};
pub use self::settings::{new_seed, read_objectives, read_risk};
pub use self::shape::{ID, MOST_THREADS, OBJECTIVES, REQUEST, RISK, SEED, SETTINGS, SOLUTION, parameter_field};
pub use self::spec::{RequestSpec, Settings, WarmStartSpec};
pub use self::support::check_objectives;
use crate::instance::{self, Instance};
use crate::json::schema::conform_fields;
use crate::json::{At, Choice, Count, Faults, Typed, Warning, WarningCode};
use crate::model::{Objective, Shop, ShopKind};
use crate::solvers::{Align, Task, Tradeoff};

/// The fields of a stored request that hold the warnings about its instance's file.
const FILE_WARNINGS: &str = "file_warnings";
const FILE_WARNING_DETAILS: &str = "file_warning_details";

pub struct Request {
    pub task: Task,
    /// The request with every default filled in, without the instance.
    pub settings: Map<String, Value>,
    pub warnings: Vec<Warning>,
}

/// The caller must have looked up `instance_id` and `warm_start.run_id`, and put what they name beside them. `threads`
/// is the default for a request that names none.
pub fn read(document: &Value, threads: usize) -> Result<Request, Faults> {
    let root = At::root(document);
    let mut faults = Faults::default();
    conform_fields(&root, REQUEST.fields, &mut faults);
    if faults.stop_reading() {
        return Err(faults);
    }
    let shop = read_shop(&root, &mut faults);
    read_for(shop, &RequestSpec::from_json(document).unwrap_or_default(), None, threads, faults)
}

/// Keeps the warnings about an instance's file with a request that is to be stored.
pub fn add_file_warnings(document: &mut Value, warnings: &[Warning]) {
    if !warnings.is_empty() {
        document[FILE_WARNINGS] = Warning::messages(warnings).into();
        document[FILE_WARNING_DETAILS] = json!(warnings);
    }
}

/// Reads a request as it was stored, with its file's warnings and a replan's lineage.
pub fn read_stored(mut document: Value, threads: usize) -> Result<Request, Faults> {
    let lineage = Lineage::take_from(&mut document);
    let messages: Vec<String> = serde_json::from_value(document[FILE_WARNINGS].clone()).unwrap_or_default();
    let details = serde_json::from_value(document[FILE_WARNING_DETAILS].clone()).unwrap_or_default();
    let mut faults = Faults::default();
    faults.warnings = Warning::restore(&messages, details);
    if let Some(lineage) = lineage.as_ref().filter(|lineage| !lineage.frozen.is_empty()) {
        let mut pinned = Instance::from_json(&document["instance"]).unwrap_or_default();
        lineage.pin_frozen_work(&mut pinned);
        document["instance"] = pinned.into_json();
    }
    let shop = instance::read_accepted(&At::root(&document).field("instance"), &mut faults);
    read_for(shop, &RequestSpec::from_json(&document).unwrap_or_default(), lineage.as_ref(), threads, faults)
}

/// Reads the rest of a request. `faults` has those of its shape and of its instance.
pub fn read_for(
    shop: Option<Shop>,
    spec: &RequestSpec,
    lineage: Option<&Lineage>,
    threads: usize,
    mut faults: Faults,
) -> Result<Request, Faults> {
    let root = At::root(spec);
    let given = root.with(&spec.settings);
    faults.warnings.splice(..0, lineage.iter().flat_map(|lineage| lineage.warnings.restore()));
    let kind = shop.as_ref().map_or(ShopKind::Job, |shop| shop.kind);
    let algorithm = settings::read_algorithm(&given, kind, &mut faults);
    let objectives = read_objectives(&given, &mut faults);
    let risk = read_risk(&given, &mut faults);
    let task = shop.zip(algorithm).map(|(shop, (algorithm, parameters))| {
        let profile = algorithm.profile();
        let mut objectives = objectives.unwrap_or_else(|| (profile.default_objectives)(&shop));
        if profile.makespan_first && objectives.len() == 1 && objectives[0] != Objective::Makespan {
            objectives.insert(0, Objective::Makespan);
            let message =
                format!("`{}` always meets the least makespan first, so `makespan` was added.", algorithm.name());
            faults.warn(WarningCode::ObjectiveAdded, message);
        }
        let usual_tradeoff = if shop.preemptive { Tradeoff::Lexicographic } else { Tradeoff::Pareto };
        let tradeoff = Choice::of(&given.tradeoff).unwrap_or(usual_tradeoff);
        let mut task = Task {
            algorithm,
            parameters,
            weights: settings::read_weights(&given, tradeoff, objectives.len(), &mut faults),
            objectives,
            tradeoff,
            align: Choice::of(&given.align).unwrap_or(Align::Early),
            stop: settings::read_stop(&given, algorithm, &shop),
            seed: given.seed.unwrap_or_else(new_seed),
            threads: Count::of(given.threads).unwrap_or(threads).clamp(1, MOST_THREADS),
            insert_idle: profile.is_steerable && given.insert_idle != Some(false),
            risk,
            warm_start: Vec::new(),
            baseline: None,
            head_start: Vec::new(),
            kept: None,
            shop,
        };
        task.kept = lineage.and_then(|lineage| lineage.kept(task.wants_front()));
        warm_start::read(&mut task, &root, lineage, &mut faults);
        support::check(&task, &root, lineage.is_some(), &mut faults);
        task
    });
    let (task, warnings) = faults.finish(task)?;
    Ok(Request { settings: settings::with_defaults(&task, spec, lineage.is_some()), task, warnings })
}

/// Reads the `instance` of a request whose shape has been checked into `faults`.
pub fn read_shop(root: &At, faults: &mut Faults) -> Option<Shop> {
    if root.is_object() && !root.has("instance") && !root.has("instance_id") {
        let remedy =
            if root.has("jobs") { "Wrap the body as {\"instance\": …}" } else { "Add it, or an `instance_id`" };
        faults.add(&root.field("instance"), format!("`instance` is missing. {remedy}."));
    }
    instance::read(&root.field("instance"), faults)
}
