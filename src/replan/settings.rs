//! Which of its parent's settings a replan takes over.

use crate::json::{Choice, Faults, WarningCode};
use crate::model::{Feature, Objective, Shop};
use crate::run::request::{SETTINGS, Settings};
use crate::solvers::Tradeoff;

/// The replan's own settings, and for the rest the parent's as far as they go with those. A freeze is not
/// inherited as it is, since its length counts from the parent's `now`.
pub fn inherit(parent: Settings, own: Settings) -> Settings {
    let has_new_objectives = own.objectives.is_some() && own.objectives != parent.objectives;
    let is_weighted = |tradeoff: &Choice<Tradeoff>| tradeoff.known() == Some(Tradeoff::Weighted);
    let keeps_change_cost = !has_new_objectives && own.algorithm.is_none();
    let keeps_weights = !has_new_objectives && own.tradeoff.as_ref().is_none_or(is_weighted);
    let has_weights = !has_new_objectives || own.weights.is_some();
    Settings {
        algorithm: own.algorithm.or(parent.algorithm),
        objectives: own.objectives.or(parent.objectives),
        tradeoff: own.tradeoff.or(parent.tradeoff.filter(|tradeoff| has_weights || !is_weighted(tradeoff))),
        weights: own.weights.or(parent.weights.filter(|_| keeps_weights)),
        align: own.align.or(parent.align),
        stop: own.stop.or(parent.stop),
        seed: own.seed.or(parent.seed),
        threads: own.threads.or(parent.threads),
        insert_idle: own.insert_idle.or(parent.insert_idle),
        risk: own.risk.or(parent.risk),
        change_cost: own.change_cost.or(parent.change_cost.filter(|_| keeps_change_cost)),
        freeze: own.freeze,
        label: own.label.or(parent.label),
        priority: own.priority.or(parent.priority),
        webhook_url: own.webhook_url.or(parent.webhook_url),
    }
}

/// Whether a replan's own settings could lead to another plan.
pub fn asks_for_a_search(own: &Settings) -> bool {
    let Settings {
        algorithm, objectives, tradeoff, weights, align, stop, seed, insert_idle, risk, change_cost, ..
    } = own;
    let goal = [objectives.is_some(), tradeoff.is_some(), weights.is_some(), risk.is_some(), change_cost.is_some()];
    let search = [algorithm.is_some(), align.is_some(), stop.is_some(), seed.is_some(), insert_idle.is_some()];
    goal.contains(&true) || search.contains(&true)
}

/// Lets `auto` take the place of an inherited algorithm that knows nothing of work that has begun, or of changes. It
/// then minimises the parent's objectives, which may have been that algorithm's defaults.
pub fn replace_unfit_algorithm(
    settings: &mut Settings,
    own: &Settings,
    shop: &Shop,
    parent_objectives: &[Choice<Objective>],
    faults: &mut Faults,
) {
    let Some(algorithm) = settings.named_algorithm().filter(|_| own.algorithm.is_none()) else { return };
    let profile = algorithm.profile();
    let counts_changes = settings.has_freeze()
        || own.change_cost.is_some_and(|cost| cost != 0.0)
        || own.objectives.iter().flatten().any(|objective| objective.known() == Some(Objective::PlanChanges));
    let lacks = |feature: &Feature| shop.has(*feature) && !profile.features.contains(feature);
    if Feature::ALL.iter().any(lacks) || (counts_changes && !profile.is_steerable) {
        let message = format!("`{}` cannot make this replan, so `auto` does.", algorithm.name());
        faults.warn(WarningCode::AlgorithmReplaced, message);
        settings.algorithm = None;
        settings.objectives.get_or_insert_with(|| parent_objectives.to_vec());
    }
}

/// Whether a field of a request is a setting.
pub fn is_one(name: &str) -> bool {
    SETTINGS.iter().any(|field| field.name == name)
}
