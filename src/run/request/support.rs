//! Refuses what the chosen algorithm cannot honour, and names one that can.

use super::{RequestSpec, Settings};
use crate::json::{At, Faults, Pointer, WarningCode, entries, field};
use crate::model::{Feature, Objective, Risk, Shop};
use crate::solvers::{Algorithm, Align, MOST_MEMORY, Task, Tradeoff};

pub fn check(task: &Task, root: &At<RequestSpec>, is_replan: bool, faults: &mut Faults) {
    let given = &root.with(&root.value.settings);
    let shop = &task.shop;
    let profile = task.algorithm.profile();
    let name = task.algorithm.name();
    let features: Vec<Feature> = Feature::ALL.iter().copied().filter(|&feature| shop.has(feature)).collect();
    let takes_shop = |algorithm: &&Algorithm| {
        let other = algorithm.profile();
        other.shops.contains(&shop.kind)
            && features.iter().all(|feature| other.features.contains(feature))
            && (shop.preemptive || !other.makespan_first)
    };
    let able: Vec<_> =
        Algorithm::ALL.iter().filter(takes_shop).map(|algorithm| format!("`{}`", algorithm.name())).collect();
    let mut refuse_shop = |what: String| {
        faults.add_at(Pointer::to(&["algorithm", "name"]), format!("`{name}` {what}. Use {}.", able.join(" or ")))
    };
    if !profile.shops.contains(&shop.kind) {
        refuse_shop(format!("does not solve {} shops", shop.kind.name()));
    } else if profile.makespan_first && !shop.preemptive {
        refuse_shop("splits operations, which needs `\"preemptive\": true` in the instance".into());
    }
    for &feature in features.iter().filter(|feature| !profile.features.contains(feature)) {
        refuse_shop(format!("cannot honour `{}`{}", feature.name(), example(shop, feature)));
    }

    let mut refuse =
        |field: &str, what: String| faults.add(&root.child(field, &()), format!("`{name}` {what}. Use `auto`."));
    for objective in task.objectives.iter().filter(|objective| !profile.objectives.contains(objective)) {
        refuse("objectives", format!("cannot minimise `{}`", objective.name()));
    }
    if task.objectives.len() > profile.most_objectives {
        refuse("objectives", format!("takes at most {} of the objectives at once", profile.most_objectives));
    } else if profile.makespan_first && task.objectives[0] != Objective::Makespan {
        refuse("objectives", "needs `makespan` as the first objective".into());
    }
    if profile.makespan_first
        && task.objectives.len() > 1
        && task.tradeoff != Tradeoff::Lexicographic
        && shop.preemptive
    {
        refuse("tradeoff", "finds no front, only the lexicographic best".into());
    }
    if task.align == Align::Late && !matches!(task.algorithm, Algorithm::Auto | Algorithm::Dispatch) {
        refuse("align", "never holds work back".into());
    }
    for (field, is_set) in [("change_cost", task.change_cost() > 0.0), ("freeze", given.has_freeze())] {
        if !profile.is_steerable && is_set {
            refuse(field, "plans anew, whatever that changes".into());
        }
    }
    if !profile.is_steerable && root.warm_start.is_some() && !is_replan {
        refuse("warm_start", "cannot start from an earlier schedule".into());
    }
    if !profile.is_steerable && task.risk != Risk::Mean {
        refuse("risk", "only minimises the mean".into());
    }

    if task.align == Align::Late && shop.preemptive {
        faults.add(
            &field!(given.align),
            "Split operations have no one order to plan backward in. Remove it, or `preemptive`.",
        );
    }
    // The last job with a due date may just have left the shop.
    if is_replan
        && task.objectives.iter().any(|it| it.needs_due_dates())
        && shop.jobs.iter().all(|job| job.due.is_none())
    {
        faults.warn(WarningCode::SettingHasNoEffect, "No job has a `due`, so the objectives that need one are 0.");
    } else {
        check_objectives(shop, &task.objectives, given, faults);
    }
    let memory = (profile.memory)(shop, &task.parameters);
    if memory > MOST_MEMORY {
        let needed = memory / 1e9;
        let most = MOST_MEMORY / 1e9;
        let detail = format!(
            "`{name}` would need about {needed:.1} GB for this instance; the limit is {most} GB. Lower its sizes."
        );
        faults.add(&field!(given.algorithm), detail);
    }
    warn(task, given, faults);
}

pub fn check_objectives(shop: &Shop, objectives: &[Objective], given: &At<Settings>, faults: &mut Faults) {
    if objectives.contains(&Objective::TotalCost) && !shop.has_costs() {
        faults.warn(
            WarningCode::SettingHasNoEffect,
            "No operation has a `cost` and no machine in use a `cost_rate`, so `total_cost` is always 0.",
        );
    }
    for (index, objective) in objectives.iter().enumerate() {
        if objective.needs_due_dates() && shop.jobs.iter().all(|job| job.due.is_none()) {
            let detail = format!(
                "`{}` needs due dates, but no job has one. Add `due` to jobs, or choose other `objectives`.",
                objective.name()
            );
            match entries!(given.objectives).nth(index).filter(|_| entries!(given.objectives).len() == objectives.len())
            {
                Some(entry) => faults.add(&entry, detail),
                None => faults.add(&field!(given.objectives), detail),
            }
        }
    }
}

fn warn(task: &Task, given: &Settings, faults: &mut Faults) {
    let shop = &task.shop;
    if given.insert_idle == Some(true) && !task.insert_idle {
        faults.warn(
            WarningCode::SettingHasNoEffect,
            format!("`{}` never inserts idle time; `auto` does.", task.algorithm.name()),
        );
    }
    if shop.jobs.iter().any(|job| job.due.is_some()) && !task.objectives.iter().any(|it| it.needs_due_dates()) {
        faults.warn(
            WarningCode::DueDatesIgnored,
            "Jobs have due dates, but no objective minds them. To keep them, add one such as \
             `total_weighted_tardiness`.",
        );
    }
    if task.risk != Risk::Mean && !shop.is_random() {
        faults.warn(
            WarningCode::SettingHasNoEffect,
            "No duration is random, so every `risk` measure equals the plain value.",
        );
    }
    if shop.preemptive && (task.algorithm == Algorithm::Dispatch || !task.is_split()) {
        faults.warn(
            WarningCode::OperationsNotSplit,
            "Operations are kept in one piece: only plain open shops with fixed durations are split, and not by \
             `dispatch` or where changes count.",
        );
    }
}

/// Where the feature occurs first.
fn example(shop: &Shop, feature: Feature) -> String {
    let of_machine = feature.machine_in(shop).map(|machine| format!(", as on machine {:?}", machine.id));
    let of_job = || feature.operation_in(shop).map(|operation| format!(", as in job {:?}", shop.job_of(operation).id));
    of_machine.or_else(of_job).unwrap_or_default()
}
