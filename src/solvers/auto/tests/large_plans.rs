//! The fast paths against the timing rule, in plans of hundreds of operations. Debug builds only do that for small
//! ones.

use serde_json::{Value, json};

use super::from_the_rules;
use super::searches::{job_shop, with_setups};
use crate::instance::generate;
use crate::schedule::{Timer, check};
use crate::solvers::auto::engine::{Goal, Improver, Neighbourhood, Worker};
use crate::solvers::auto::graph::GraphNeighbourhood;
use crate::solvers::auto::serial::{Model, SerialSearch};
use crate::solvers::auto::timetable::TimetableNeighbourhood;
use crate::solvers::timetable::Timetable;
use crate::testing::with;

/// Keeps two moves in three, whatever they cost, and checks the plan after each.
fn walk<N: Neighbourhood>(mut neighbourhood: N, goal: &Goal, worker: &mut Worker, is_right: impl Fn(&N) -> bool) {
    let mut made = 0;
    for _ in 0..600 {
        neighbourhood.aim(goal, worker);
        if neighbourhood.propose(goal, 1e9, worker) {
            made += 1;
            if made % 3 == 0 || neighbourhood.outcome().violation > 0 {
                neighbourhood.undo()
            } else {
                neighbourhood.commit()
            }
            assert!(is_right(&neighbourhood), "after {made} moves");
        }
    }
    assert!(made > 100, "{made} moves");
}

#[test]
fn a_large_timetable_is_timed_as_by_the_rule() {
    let cases = [
        (generate::factory(120, 1), "total_weighted_tardiness"),
        (generate::factory(120, 2), "makespan"),
        (generate::products(40, 1), "total_flow_time"),
    ];
    for (instance, objective) in cases {
        let request = json!({"instance": instance, "objectives": [objective]});
        from_the_rules(request, |context, goal, start, worker| {
            let timetable = Timetable::of_plan(context.shop, &start.plan);
            let neighbourhood = TimetableNeighbourhood::new(context, goal, timetable, &mut []);
            walk(neighbourhood, goal, worker, TimetableNeighbourhood::is_backed_by_timer);
        });
    }
}

#[test]
fn a_large_graph_is_timed_as_by_the_rule() {
    let step = |_, below: &mut dyn FnMut(u32) -> u32| json!({"machine": below(8), "duration": 1 + below(9), "transfer": below(2)});
    let mut instance = with_setups(job_shop(1, 80, 6, step), 8);
    instance["machines"][2]["downtime"] = json!([{"start": 40, "end": 70}, {"start": 300, "end": 320}]);
    for (number, job) in instance["jobs"].as_array_mut().unwrap().iter_mut().enumerate() {
        job["due"] = (100 + 9 * number).into();
        job["after"] = if number % 5 == 4 { json!([number - 1]) } else { json!([]) };
    }
    for objective in ["total_weighted_tardiness", "earliness_tardiness", "makespan"] {
        from_the_rules(json!({"instance": instance, "objectives": [objective]}), |context, goal, start, worker| {
            walk(
                GraphNeighbourhood::new(context, goal, &start.plan),
                goal,
                worker,
                GraphNeighbourhood::agrees_with_timer,
            );
        });
    }
}

#[test]
fn a_large_packing_keeps_all_rules_and_beats_the_rules_of_thumb() {
    let step = |at: usize, below: &mut dyn FnMut(u32) -> u32| {
        let needs = json!([{"resource": "crew", "amount": 1 + below(5)}, {"skill": below(2).to_string()}]);
        let max_wait = (at == 1).then(|| below(3));
        json!({"machine": below(3), "duration": 1 + below(9), "max_wait": max_wait, "needs": needs})
    };
    let downtime = json!([{"start": 50, "end": 60}]);
    let machines: Value = (0..3).map(|id| json!({"id": id, "capacity": 3, "downtime": downtime})).collect();
    let person = |id: usize| json!({"id": id, "skills": ([&["0"][..], &["1"], &["0", "1"]][id % 3])});
    let resources: Value = (0..6).map(person).chain([json!({"id": "crew", "capacity": 12})]).collect();
    let instance = with(job_shop(1, 200, 2, step), json!({"machines": machines, "resources": resources}));
    from_the_rules(json!({"instance": instance}), |context, goal, start, worker| {
        let model = Model::new(context.shop, goal.sole(), &start.plan);
        worker.budget = 200_000_000;
        let found = SerialSearch(&model).improve(context, goal, &start.plan, 0.5, worker);
        assert!(model.is_exact && check(context.shop, &Timer::schedule(context.shop, &found.plan)).is_empty());
        assert!(found.violation == 0 && found.values[0] < start.values[0]);
    });
}
