//! What a request says of an earlier plan: its rows, the cost of a change, a freeze, and a replan's lineage.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::formats::instance::Times;
use crate::formats::rows::{self, Names};
use crate::formats::{At, Faults};
use crate::model::{Earlier, Objective};
use crate::schedule::allow_begun_setups;
use crate::solvers::{Task, usual_change_cost};

/// What a replan keeps beside its request, so that it does not depend on its parent.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Lineage {
    pub parent_values: Value,
    /// Of making its instance.
    pub warnings: Vec<String>,
    /// The operations that are planned anew, by job and position.
    pub restarted: Vec<(String, usize)>,
    /// Null, or the rows of a schedule that keeps the hard rules.
    pub head_start: Value,
    /// The last jobs that have left the shop, of which the floor may still report; and how many left with this replan.
    pub departed: Vec<String>,
    pub just_departed: usize,
}

impl Lineage {
    pub const FIELD: &str = "replan";

    pub fn take_from(document: &mut Value) -> Option<Self> {
        serde_json::from_value(document.as_object_mut()?.remove(Self::FIELD)?).ok()
    }
}

pub fn read(task: &mut Task, root: &At, lineage: Option<&Lineage>, faults: &mut Faults) {
    let freeze = Times::of_shop(&task.shop).span(&root.field("freeze"), faults).filter(|&length| length > 0);
    let wants_count = task.objectives.contains(&Objective::PlanChanges);
    let Some(at) = root.get("warm_start") else {
        let fields =
            [("change_cost", root.has("change_cost")), ("freeze", root.has("freeze")), ("objectives", wants_count)];
        for (name, _) in fields.into_iter().filter(|field| field.1) {
            let what = if name == "objectives" { "plan_changes" } else { name };
            faults.add(&root.field(name), format!("`{what}` needs an earlier plan. Add a `warm_start`, or remove it."));
        }
        return;
    };
    if at.value.is_object() && !at.has("run_id") && (!at.has("operations") || at.has("solution")) {
        let detail =
            "`warm_start` takes a `run_id`, with or without a `solution`, or else `operations`. Give one of the two.";
        faults.add(&at, detail);
    }
    let shop = &mut task.shop;
    let mut rows = rows::read(&at.field("operations"), shop, true, faults);
    if let Some((_, first)) = rows.strangers.first() {
        faults.warn(format!("{} rows of the warm start were left out; for the first, {first}.", rows.strangers.len()));
    }
    // A replan knows which setups have begun. Without one, a pin's may have, and that of work long overdue has not.
    for overdue in rows.schedule.pieces.iter().filter(|piece| lineage.is_none() && piece.start < shop.now) {
        rows.setup_starts.remove(&overdue.operation);
    }
    for mode in shop.modes.iter_mut().filter(|mode| lineage.is_some() && !shop.operations[mode.operation].has_started())
    {
        mode.setup_floor = shop.now;
    }
    allow_begun_setups(shop, &rows.schedule, &rows.setup_starts);

    let homeless: Vec<usize> = rows.homeless.iter().map(|homeless| homeless.0).collect();
    let mut earlier = Earlier::new(shop, &rows.schedule.pieces, &homeless);
    freeze.inspect(|length| earlier.freeze(shop, shop.now + length));
    if let Some(lineage) = lineage {
        let names = Names::of(shop);
        let find = |(job, position): &(String, usize)| {
            names.operation(*names.jobs.get(job.as_str())?, None, Some(*position), false)
        };
        lineage.restarted.iter().filter_map(find).for_each(|operation| earlier.set_free(operation));
        task.head_start = rows::read(&At::root(&lineage.head_start), shop, true, faults).schedule.pieces;
    }
    let is_frozen = earlier.at_stake().frozen > 0;
    (task.warm_start, task.earlier) = (rows.schedule.pieces, Some(earlier));

    // Split operations, and a front or an order of objectives that has the changes in it, need no price.
    let has_default = lineage.is_some() && task.algorithm.profile().is_steerable && !wants_count && !task.is_split();
    let cost = root.number("change_cost").or_else(|| has_default.then(|| usual_change_cost(task))).unwrap_or(0.0);
    if cost > 0.0 || wants_count || is_frozen {
        task.mind_changes(cost);
    }
}
