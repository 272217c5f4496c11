//! A presolved shop must rank plans as the real shop does.

use proptest::prelude::*;
use serde_json::{Value, json};

use super::from_the_rules;
use crate::model::{ActivityList, Feature, Objective, Shop};
use crate::schedule::Timer;
use crate::simulation::random;
use crate::solvers::auto::engine::Context;
use crate::solvers::auto::presolve::Presolved;
use crate::testing::{mixed_instance, plain_instance, random_plan, seeded, with};

fn end(shop: &Shop, plan: &ActivityList) -> i64 {
    Timer::outcome(shop, plan).completions.into_iter().max().unwrap()
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn the_best_plan_so_far_is_timed_alike_without_its_past(seed: u64) {
        let request = json!({"instance": mixed_instance(seed, 4, 3), "objectives": ["total_flow_time"]});
        from_the_rules(request, |context, goal, start, _| {
            let Some(presolved) = Presolved::new(context, goal, start) else { return };
let real = context.shop;
let own = &presolved.task.shop;
let lowered = presolved.lower(context.shop, &start.plan);
            let outcome = Timer::outcome(real, &start.plan);
            assert_eq!(Timer::outcome(real, &presolved.lift(real, &lowered)), outcome);
            for (job, completion) in own.jobs.iter().zip(Timer::outcome(own, &lowered).completions) {
                assert_eq!(completion, outcome.completions[real.jobs.iter().position(|it| it.id == job.id).unwrap()]);
            }
        });
    }
}

fn with_machines(instance: Value, terms: Value) -> Value {
    let ids = instance["jobs"][0]["operations"].as_array().unwrap().iter().map(|it| json!({"id": it["machine"]}));
    with(instance.clone(), json!({"machines": ids.map(|id| with(id, terms.clone())).collect::<Value>()}))
}

#[test]
fn trifles_and_the_past_leave_a_plain_shop() {
    let stops = json!([{"start": 100, "end": 100.01}, {"start": 1e6, "end": 2e6}]);
    let mut instance = with_machines(plain_instance("job", 6, 4, 1), json!({"default_setup": 0.01, "downtime": stops}));
    instance["now"] = 1.into();
    instance["jobs"][0]["operations"][0]["fixed"] = json!({"start": 0});
    instance["jobs"][1]["operations"][1]["transfer"] = 0.01.into();
    instance["jobs"][2]["deadline"] = 1e5.into();
    let usual = instance["jobs"][3]["operations"][0].clone();
    let useless = json!({"machine": instance["jobs"][3]["operations"][1]["machine"], "duration": 99_999});
    instance["jobs"][3]["operations"][0] = json!({"alternatives": [usual, useless]});
    from_the_rules(json!({"instance": instance}), |context, goal, start, _| {
        let presolved = Presolved::new(context, goal, start).unwrap();
        assert!(Context::new(&presolved.task, context.control, &[]).is_plain_but_for(&[Feature::Releases]));
        assert_eq!(presolved.task.shop.operations.len(), 23);
    });
}

#[test]
fn a_faint_delay_is_kept_where_it_can_make_a_job_late() {
    let mut instance = with_machines(plain_instance("job", 6, 4, 1), json!({"default_setup": 0.01}));
    instance["jobs"][0]["due"] = 300.into();
    from_the_rules(
        json!({"instance": instance, "objectives": [Objective::TardyJobs.name()]}),
        |context, goal, start, _| {
            assert!(Presolved::new(context, goal, start).is_none());
        },
    );
}

#[test]
fn hours_that_all_machines_share_only_stretch_the_makespan() {
    let nights: Value = (0..40).map(|day| json!({"start": 100 * day + 40, "end": 100 * day + 100})).collect();
    let mut instance = with_machines(plain_instance("job", 5, 3, 1), json!({"downtime": nights}));
    instance["jobs"][1]["release"] = 150.into();
    from_the_rules(json!({"instance": instance}), |context, goal, start, _| {
        let presolved = Presolved::new(context, goal, start).unwrap();
        let day = 100 * context.shop.resolution.0;
        assert!(!presolved.task.shop.has(Feature::Calendars));
        for seed in 0..20 {
            let plan = random_plan(&presolved.task.shop, &mut random(seed, &[]));
            let real_end = end(context.shop, &presolved.lift(context.shop, &plan));
            assert_eq!(end(&presolved.task.shop, &plan), real_end / day * (day * 2 / 5) + real_end % day);
        }
    });
}
