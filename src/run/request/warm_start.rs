//! Reads what a request says of an earlier plan: its rows, the cost of a change, and a freeze.

use super::{Lineage, RequestSpec};
use crate::instance::Times;
use crate::json::{At, Faults, Warning, WarningCode, entries, field};
use crate::model::{Baseline, Objective, OperationId};
use crate::run::rows::{self, Names, Strictness};
use crate::schedule::allow_begun_setups;
use crate::solvers::{Task, usual_change_cost};

pub fn read(task: &mut Task, root: &At<RequestSpec>, lineage: Option<&Lineage>, faults: &mut Faults) {
    let given = root.with(&root.value.settings);
    let freeze = Times::of_shop(&task.shop).span(&field!(given.freeze), faults).filter(|&length| length > 0);
    let wants_count = task.objectives.contains(&Objective::PlanChanges);
    let Some(at) = field!(root.warm_start).present() else {
        let needing = [
            ("change_cost", "change_cost", given.change_cost.is_some()),
            ("freeze", "freeze", given.freeze.is_some()),
            ("objectives", "plan_changes", wants_count),
        ];
        for (name, what, is_given) in needing {
            if is_given && !field!(root.warm_start).is_given(faults) {
                let detail = format!("`{what}` needs an earlier plan. Add a `warm_start`, or remove it.");
                faults.add(&root.child(name, &()), detail);
            }
        }
        return;
    };
    if !field!(at.run_id).is_given(faults) && (!field!(at.operations).is_given(faults) || at.solution.is_some()) {
        let detail =
            "`warm_start` takes a `run_id`, with or without a `solution`, or else `operations`. Give one of the two.";
        faults.add(&at, detail);
    }
    let shop = &mut task.shop;
    let mut rows = rows::read(entries!(at.operations), shop, Strictness::Lenient, faults);
    if let Some(first) = rows.unknown.first() {
        let count = rows.unknown.len();
        let message = format!("{count} rows of the warm start were left out; for the first, {}.", first.reason);
        let warning = Warning::new(WarningCode::WarmStartRowsIgnored, message);
        faults.add_warning(rows.unknown.iter().fold(warning, |warning, row| warning.about_job(&row.job)));
    }
    // A replan knows which setups have begun. In a plain warm start, a pin's setup may have begun, and that of long
    // overdue work has not.
    for overdue in rows.schedule.operations.iter().filter(|scheduled| lineage.is_none() && scheduled.start < shop.now) {
        rows.setup_starts.remove(&overdue.operation);
    }
    for mode in shop.modes.iter_mut().filter(|mode| lineage.is_some() && !shop.operations[mode.operation].has_started())
    {
        mode.setup_floor = shop.now;
    }
    allow_begun_setups(shop, &rows.schedule, &rows.setup_starts);

    let displaced: Vec<OperationId> = rows.removed_machines.keys().copied().collect();
    let mut baseline = Baseline::new(shop, &rows.schedule.operations, &displaced);
    freeze.inspect(|length| baseline.freeze(shop, shop.now + length));
    if let Some(lineage) = lineage {
        let names = Names::of(shop);
        let find =
            |(job, place): &(String, usize)| shop.jobs[*names.jobs.get(job.as_str())?].operations.clone().nth(*place);
        lineage.restarted.iter().filter_map(find).for_each(|operation| baseline.set_free(operation));
        let lineage = At::root(lineage);
        task.head_start =
            rows::read(entries!(lineage.head_start), shop, Strictness::Lenient, faults).schedule.operations;
    }
    let is_frozen = baseline.at_stake().frozen > 0;
    task.warm_start = rows.schedule.operations;
    task.baseline = Some(baseline);

    // Changes get no default price if operations are split, or if `plan_changes` is itself an objective.
    let has_default = lineage.is_some() && task.algorithm.profile().is_steerable && !wants_count && !task.is_split();
    let cost = given.change_cost.or_else(|| has_default.then(|| usual_change_cost(task))).unwrap_or(0.0);
    if cost > 0.0 || wants_count || is_frozen {
        task.mind_changes(cost);
    }
}
