//! Reads a run request into a task, with every default filled in.

mod earlier;
mod shape;
mod support;
#[cfg(test)]
mod tests;

use serde_json::{Map, Value, json};

pub use self::earlier::Lineage;
pub use self::shape::{ID, MOST_THREADS, OBJECTIVES, REQUEST, RISK, SEED, SETTINGS, SOLUTION, parameter_field};
pub use self::support::check_objectives;
use super::json::number;
use super::schema::{Kind, conform, conform_fields, optional};
use super::{At, Faults, instance};
use crate::model::{Objective, Risk, Shop, ShopKind};

use crate::solvers::{Algorithm, Align, Parameter, Parameters, Stop, Task, Tradeoff};

pub struct Request {
    pub task: Task,
    /// The request with every default filled in, less the instance.
    pub settings: Map<String, Value>,
    pub warnings: Vec<String>,
}

/// `instance_id` and `warm_start.run_id` must have been looked up, and what they name put beside them. `threads` is for
/// a request that names none.
pub fn read(document: &Value, threads: usize) -> Result<Request, Faults> {
    let (root, mut faults) = (At::root(document), Faults::default());
    conform_fields(&root, REQUEST.fields, &mut faults);
    let shop = read_shop(&root, &mut faults);
    read_for(shop, document, None, threads, faults)
}

/// Beside a stored request: what the reader of its instance's file warned of.
pub const FILE_WARNINGS: &str = "file_warnings";

/// A request as it was stored: that of a replan has its lineage beside it.
pub fn read_stored(mut document: Value, threads: usize) -> Result<Request, Faults> {
    let (lineage, mut faults) = (Lineage::take_from(&mut document), Faults::default());
    faults.warnings = serde_json::from_value(document[FILE_WARNINGS].clone()).unwrap_or_default();
    let shop = instance::read_accepted(&At::root(&document).field("instance"), &mut faults);
    read_for(shop, &document, lineage.as_ref(), threads, faults)
}

/// The rest of a request whose shape has been checked, and whose instance has been read, into `faults`.
pub fn read_for(
    shop: Option<Shop>,
    document: &Value,
    lineage: Option<&Lineage>,
    threads: usize,
    mut faults: Faults,
) -> Result<Request, Faults> {
    let root = At::root(document);
    faults.warnings.splice(..0, lineage.iter().flat_map(|lineage| lineage.warnings.clone()));
    let kind = shop.as_ref().map_or(ShopKind::Job, |shop| shop.kind);
    let algorithm = read_algorithm(&root.field("algorithm"), kind, &mut faults);
    let (objectives, risk) = (read_objectives(&root, &mut faults), read_risk(&root, &mut faults));

    let task = shop.zip(algorithm).map(|(shop, (algorithm, parameters))| {
        let profile = algorithm.profile();
        let mut objectives = objectives.unwrap_or_else(|| (profile.default_objectives)(&shop));
        if profile.makespan_first && objectives.len() == 1 && objectives[0] != Objective::Makespan {
            objectives.insert(0, Objective::Makespan);
            faults.warn(format!(
                "`{}` always meets the least makespan first, so `makespan` was added.",
                algorithm.name()
            ));
        }
        let usual_tradeoff = if shop.preemptive { Tradeoff::Lexicographic } else { Tradeoff::Pareto };
        let tradeoff = root.text("tradeoff").and_then(Tradeoff::named).unwrap_or(usual_tradeoff);
        let mut task = Task {
            algorithm,
            parameters,
            weights: read_weights(&root, tradeoff, objectives.len(), &mut faults),
            objectives,
            tradeoff,
            align: root.text("align").and_then(Align::named).unwrap_or(Align::Early),
            stop: read_stop(&root.field("stop"), algorithm, &shop),
            seed: root.count("seed").unwrap_or_else(new_seed),
            threads: root.count("threads").map_or(threads, |threads| threads as usize).clamp(1, MOST_THREADS),
            insert_idle: profile.is_steerable && document["insert_idle"] != false,
            risk,
            warm_start: Vec::new(),
            earlier: None,
            head_start: Vec::new(),
            shop,
        };
        earlier::read(&mut task, &root, lineage, &mut faults);
        support::check(&task, &root, lineage.is_some(), &mut faults);
        task
    });
    faults.finish(task).map(|(task, warnings)| Request {
        settings: settings(&task, document, lineage.is_some()),
        task,
        warnings,
    })
}

/// Small enough to survive any JSON parser.
pub fn new_seed() -> u64 {
    rand::random::<u32>().into()
}

pub fn read_shop(root: &At, faults: &mut Faults) -> Option<Shop> {
    if root.value.is_object() && !root.has("instance") && !root.has("instance_id") {
        let remedy =
            if root.has("jobs") { "Wrap the body as {\"instance\": …}" } else { "Add it, or an `instance_id`" };
        faults.add(&root.field("instance"), format!("`instance` is missing. {remedy}."));
    }
    instance::read(&root.get("instance").filter(|at| at.value.is_object())?, faults)
}

pub fn read_objectives(root: &At, faults: &mut Faults) -> Option<Vec<Objective>> {
    let (list, mut objectives) = (root.get("objectives")?, Vec::new());
    for (at, objective) in list.items().filter_map(|at| Some((at, Objective::named(at.value.as_str()?)?))) {
        if objectives.contains(&objective) {
            faults.add(&at, format!("`{}` is listed twice. Remove one.", objective.name()));
        } else {
            objectives.push(objective);
        }
    }
    Some(objectives).filter(|objectives| !objectives.is_empty())
}

fn read_weights(root: &At, tradeoff: Tradeoff, objectives: usize, faults: &mut Faults) -> Vec<f64> {
    let at = root.field("weights");
    let weights: Vec<f64> = at.items().filter_map(|weight| weight.value.as_f64()).collect();
    let detail = match (tradeoff == Tradeoff::Weighted, root.has("weights")) {
        (false, true) => "`weights` only count with `\"tradeoff\": \"weighted\"`. Add that, or remove them.".into(),
        (true, false) => "`weights` is missing. Add one number per objective.".into(),
        (true, true) if at.items().len() != objectives => {
            format!(
                "There are {} weights for {objectives} objectives. Give one each, in their order.",
                at.items().len()
            )
        }
        (true, true) if weights.iter().all(|&weight| weight == 0.0) => "All weights are 0. Raise at least one.".into(),
        _ => return weights,
    };
    faults.add(&at, detail);
    Vec::new()
}

pub fn read_risk(root: &At, faults: &mut Faults) -> Risk {
    let at = root.field("risk");
    match (at.text("measure"), at.number("level")) {
        (Some("quantile"), Some(level)) => return Risk::Quantile(level),
        (Some("cvar"), Some(level)) => return Risk::Cvar(level),
        (Some("quantile" | "cvar"), None) if !at.has("level") => {
            faults.add(&at.field("level"), "`level` is missing. Add one, such as 0.9.")
        }
        (Some("mean"), Some(_)) => {
            faults.add(&at.field("level"), "The mean has no `level`. Remove it, or choose `quantile` or `cvar`.")
        }
        _ => {}
    }
    Risk::Mean
}

fn read_algorithm(at: &At, kind: ShopKind, faults: &mut Faults) -> Option<(Algorithm, Parameters)> {
    let name = optional("name", Kind::Choice(Algorithm::NAMES), "");
    let Some(algorithm) = at.get("name").map_or(Some(Algorithm::Auto), |name| Algorithm::named(name.value.as_str()?))
    else {
        conform(&at.field("name"), name.kind, faults);
        return None;
    };
    let (profile, before) = (algorithm.profile(), faults.count);
    if at.value.is_object() {
        conform_fields(at, &profile.parameters.iter().map(parameter_field).chain([name]).collect::<Vec<_>>(), faults);
    }
    let value = |parameter: &Parameter| {
        let given = at.get(parameter.name).filter(|_| faults.count == before);
        (parameter.name.into(), given.map_or_else(|| parameter.default(kind), |given| given.value.clone()))
    };
    let parameters = Parameters(profile.parameters.iter().map(value).collect());
    if let Some(conflict) = (profile.conflict)(&parameters) {
        faults.add(at, format!("{conflict}."));
    }
    let is_changed = |parameter: &&Parameter| parameters.0[parameter.name] != parameter.default(kind);
    if profile.parameters.iter().filter(is_changed).any(|parameter| parameter.name == "delay") && kind != ShopKind::Open
    {
        faults.warn("`delay` only bears on open shops.");
    }
    Some((algorithm, parameters))
}

fn read_stop(at: &At, algorithm: Algorithm, shop: &Shop) -> Stop {
    /// Up to this many operations, what a second does not improve ten will not.
    const TINY: usize = 50;
    let stop = Stop {
        seconds: at.number("seconds"),
        iterations: at.count("iterations"),
        unimproved_seconds: at.number("unimproved_seconds"),
    };
    if stop != Stop::default() {
        return stop;
    }
    let is_tiny = algorithm == Algorithm::Auto && shop.operations.len() <= TINY;
    Stop { seconds: algorithm.profile().default_seconds, iterations: None, unimproved_seconds: is_tiny.then_some(1.0) }
}

fn settings(task: &Task, document: &Value, is_replan: bool) -> Map<String, Value> {
    let mut algorithm = Map::from_iter([("name".into(), task.algorithm.name().into())]);
    algorithm.extend(task.parameters.0.clone());
    let limits = [
        ("seconds", task.stop.seconds),
        ("iterations", task.stop.iterations.map(|count| count as f64)),
        ("unimproved_seconds", task.stop.unimproved_seconds),
    ];
    let stop: Map<_, _> = limits.into_iter().filter_map(|(name, limit)| Some((name.into(), number(limit?)))).collect();
    let risk = match task.risk {
        Risk::Mean => json!({"measure": "mean"}),
        Risk::Quantile(level) => json!({"measure": "quantile", "level": level}),
        Risk::Cvar(level) => json!({"measure": "cvar", "level": level}),
    };
    let warm_start = match &document["warm_start"] {
        given if given["run_id"].is_null() => {
            if is_replan {
                Value::Null
            } else {
                given.clone()
            }
        }
        given => json!({"run_id": given["run_id"], "solution": given["solution"]}),
    };
    let settings = [
        ("instance_id", document["instance_id"].clone()),
        ("algorithm", algorithm.into()),
        ("objectives", task.objectives.iter().map(|objective| objective.name()).collect()),
        ("tradeoff", task.tradeoff.name().into()),
        (
            "weights",
            if task.weights.is_empty() { Value::Null } else { task.weights.iter().copied().map(number).collect() },
        ),
        ("align", task.align.name().into()),
        ("stop", stop.into()),
        ("seed", task.seed.into()),
        ("threads", task.threads.into()),
        ("insert_idle", task.insert_idle.into()),
        ("risk", risk),
        ("warm_start", warm_start),
        ("change_cost", task.earlier.as_ref().map_or(Value::Null, |_| number(task.change_cost()))),
        ("freeze", document["freeze"].clone()),
        ("label", document["label"].clone()),
        ("priority", number(document["priority"].as_f64().unwrap_or(0.0))),
        ("webhook_url", document["webhook_url"].clone()),
    ];
    settings.into_iter().filter(|(_, value)| !value.is_null()).map(|(name, value)| (name.into(), value)).collect()
}
