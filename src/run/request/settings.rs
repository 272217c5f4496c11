//! Reads a request's algorithm, objectives and limits, and writes them back with every default filled in.

use serde_json::{Map, Value};

use super::shape::parameter_field;
use super::spec::{RequestSpec, RiskMeasure, RiskSpec, Settings, StopSpec, WarmStartSpec};
use crate::json::schema::{Kind, conform, conform_fields, optional};
use crate::json::{At, Choice, Count, Faults, WarningCode, entries, field};
use crate::model::{Objective, Risk, Shop, ShopKind};
use crate::solvers::{Algorithm, Parameter, Parameters, Stop, Task, Tradeoff};

/// A seed that is small enough to survive any JSON parser.
pub fn new_seed() -> u64 {
    rand::random::<u32>().into()
}

pub fn read_objectives(given: &At<Settings>, faults: &mut Faults) -> Option<Vec<Objective>> {
    let mut objectives = Vec::new();
    for (at, objective) in entries!(given.objectives).filter_map(|at| Some((at, at.known()?))) {
        if objectives.contains(&objective) {
            faults.add(&at, format!("`{}` is listed twice. Remove one.", objective.name()));
        } else {
            objectives.push(objective);
        }
    }
    Some(objectives).filter(|objectives| !objectives.is_empty())
}

pub fn read_weights(given: &At<Settings>, tradeoff: Tradeoff, objectives: usize, faults: &mut Faults) -> Vec<f64> {
    let at = field!(given.weights);
    let weights = given.weights.clone().unwrap_or_default();
    let detail = match (tradeoff == Tradeoff::Weighted, at.is_given(faults)) {
        (false, true) => "`weights` only count with `\"tradeoff\": \"weighted\"`. Add that, or remove them.".into(),
        (true, false) => "`weights` is missing. Add one number per objective.".into(),
        (true, true) if weights.len() != objectives => {
            format!("There are {} weights for {objectives} objectives. Give one each, in their order.", weights.len())
        }
        (true, true) if weights.iter().all(|&weight| weight == 0.0) => "All weights are 0. Raise at least one.".into(),
        _ => return weights,
    };
    faults.add(&at, detail);
    Vec::new()
}

pub fn read_risk(given: &At<Settings>, faults: &mut Faults) -> Risk {
    use RiskMeasure::{Cvar, Mean, Quantile};
    let Some(at) = field!(given.risk).present() else { return Risk::Mean };
    match (Choice::of(&at.measure), at.level) {
        (Some(Quantile), Some(level)) => return Risk::Quantile(level),
        (Some(Cvar), Some(level)) => return Risk::Cvar(level),
        (Some(Quantile | Cvar), None) if !field!(at.level).is_given(faults) => {
            faults.add(&field!(at.level), "`level` is missing. Add one, such as 0.9.");
        }
        (Some(Mean), Some(_)) => {
            faults.add(&field!(at.level), "The mean has no `level`. Remove it, or choose `quantile` or `cvar`.");
        }
        _ => {}
    }
    Risk::Mean
}

pub fn read_algorithm(given: &At<Settings>, kind: ShopKind, faults: &mut Faults) -> Option<(Algorithm, Parameters)> {
    let at = &given.child("algorithm", given.algorithm.as_ref().unwrap_or(&Value::Null));
    let name = optional("name", Kind::Choice(Algorithm::NAMES), "");
    let Some(algorithm) = (if at.has("name") { given.named_algorithm() } else { Some(Algorithm::Auto) }) else {
        conform(&at.field("name"), name.kind, faults);
        return None;
    };
    let profile = algorithm.profile();
    let before = faults.count;
    if at.is_object() {
        conform_fields(at, &profile.parameters.iter().map(parameter_field).chain([name]).collect::<Vec<_>>(), faults);
    }
    let value = |parameter: &Parameter| {
        let is_usable = at.has(parameter.name) && faults.count == before;
        (parameter.name.into(), if is_usable { at[parameter.name].clone() } else { parameter.default(kind) })
    };
    let parameters = Parameters(profile.parameters.iter().map(value).collect());
    if let Some(conflict) = (profile.conflict)(&parameters) {
        faults.add(at, format!("{conflict}."));
    }
    let is_changed = |parameter: &&Parameter| parameters.0[parameter.name] != parameter.default(kind);
    if profile.parameters.iter().filter(is_changed).any(|parameter| parameter.name == "delay") && kind != ShopKind::Open
    {
        faults.warn(WarningCode::SettingHasNoEffect, "`delay` only bears on open shops.");
    }
    Some((algorithm, parameters))
}

pub fn read_stop(given: &Settings, algorithm: Algorithm, shop: &Shop) -> Stop {
    /// In a shop of up to so many operations, ten seconds find nothing that one second without progress has missed.
    const TINY: usize = 50;
    let StopSpec { seconds, iterations, unimproved_seconds } = given.stop.clone().unwrap_or_default();
    let stop = Stop { seconds, iterations, unimproved_seconds };
    if stop != Stop::default() {
        return stop;
    }
    let is_tiny = algorithm == Algorithm::Auto && shop.operations.len() <= TINY;
    Stop { seconds: algorithm.profile().default_seconds, iterations: None, unimproved_seconds: is_tiny.then_some(1.0) }
}

/// The request as a result shows it. Posting it again with the instance asks for the same run.
pub fn with_defaults(task: &Task, given: &RequestSpec, is_replan: bool) -> Map<String, Value> {
    let mut algorithm = Map::from_iter([("name".into(), task.algorithm.name().into())]);
    algorithm.extend(task.parameters.0.clone());
    let Stop { seconds, iterations, unimproved_seconds } = task.stop;
    let (measure, level) = match task.risk {
        Risk::Mean => (RiskMeasure::Mean, None),
        Risk::Quantile(level) => (RiskMeasure::Quantile, Some(level)),
        Risk::Cvar(level) => (RiskMeasure::Cvar, Some(level)),
    };
    let settings = Settings {
        algorithm: Some(algorithm.into()),
        objectives: Some(task.objectives.iter().copied().map(Choice::Known).collect()),
        tradeoff: Some(Choice::Known(task.tradeoff)),
        weights: Some(task.weights.clone()).filter(|weights| !weights.is_empty()),
        align: Some(Choice::Known(task.align)),
        stop: Some(StopSpec { seconds, iterations, unimproved_seconds }),
        seed: Some(task.seed),
        threads: Some(Count(task.threads as f64)),
        insert_idle: Some(task.insert_idle),
        risk: Some(RiskSpec { measure: Some(Choice::Known(measure)), level }),
        change_cost: task.baseline.as_ref().map(|_| task.change_cost()),
        priority: given.settings.priority.or(Some(0.0)),
        ..given.settings.clone()
    };
    // Rows that were copied from another run are left out, as that run's id stands for them.
    let warm_start = given.warm_start.as_ref().and_then(|given| match &given.run_id {
        Some(id) => Some(WarmStartSpec { run_id: Some(id.clone()), solution: given.solution, operations: None }),
        None => (!is_replan).then(|| given.clone()),
    });
    let mut fields = Vec::new();
    RequestSpec { instance_id: given.instance_id.clone(), settings, warm_start }.write_fields(&mut fields);
    fields.into_iter().collect()
}
