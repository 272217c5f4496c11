//! Flow shops with skipped steps, setups and buffers: an evaluation is as strict as the solver.

use proptest::prelude::*;
use rand::RngExt;
use rand::seq::SliceRandom;
use serde_json::{Value, json};

use crate::analysis::evaluation::{Evaluation, evaluate};
use crate::model::{ActivityList, JobId};
use crate::schedule::{Timer, check};
use crate::simulation::random;
use crate::solvers::plan_as_scheduled;
use crate::testing::{job, line_instance, seeded, shop, with};

fn verdict(instance: &Value, starts: &[(&str, u32, u32)]) -> Evaluation {
    let row = |&(job, operation, start): &(&str, u32, u32)| json!({"job": job, "operation": operation, "start": start});
    evaluate(&json!({"instance": instance, "operations": starts.iter().map(row).collect::<Value>()})).unwrap()
}

fn codes(instance: &Value, starts: &[(&str, u32, u32)]) -> Vec<&'static str> {
    verdict(instance, starts).violations.iter().map(|violation| violation.code).collect()
}

#[test]
fn a_skipped_step_keeps_its_place() {
    let instance = json!({"shop": "flow", "jobs": [job("A", &[("saw", 1.0), ("oven", 9.0)]), job("B", &[("saw", 5.0), ("oven", 0.0)])]});
    let passing_at =
        |oven_of_a, oven_of_b| codes(&instance, &[("A", 0, 0), ("A", 1, oven_of_a), ("B", 0, 1), ("B", 1, oven_of_b)]);
    assert_eq!(passing_at(1, 10), [""; 0]);
    assert_eq!(passing_at(1, 6), ["machine_overlap"]);
    assert_eq!(passing_at(6, 6), ["flow_order"]);
}

#[test]
fn a_blocked_machine_is_not_set_up() {
    let machines =
        json!([{"id": "saw", "default_setup": 5}, {"id": "oven", "buffer": 0, "downtime": [{"start": 0, "end": 10}]}]);
    let jobs = ["A", "B"].map(|id| with(job(id, &[("saw", 1.0), ("oven", 1.0)]), json!({"family": id})));
    let instance = json!({"shop": "flow", "machines": machines, "jobs": jobs});
    let sawing_at = |start| codes(&instance, &[("A", 0, 0), ("A", 1, 10), ("B", 0, start), ("B", 1, start + 1)]);
    assert_eq!((sawing_at(14), sawing_at(15)), (vec!["buffer"], vec![]));
}

#[test]
fn random_durations_are_simulated_in_the_order_sent() {
    let step = |machine| json!({"machine": machine, "duration": {"distribution": "uniform", "min": 9, "max": 11}});
    let jobs = json!([{"id": "long", "operations": [step("saw"), step("oven")]}, job("short", &[("saw", 0.0), ("oven", 0.0)])]);
    let starts = [("long", 0, 0), ("long", 1, 10), ("short", 0, 0), ("short", 1, 0)];
    let total = verdict(&json!({"shop": "flow", "jobs": jobs}), &starts).values.0["total_completion_time"].as_f64();
    assert!((total.unwrap() - 20.0).abs() < 0.1, "{total:?}");
}

proptest! {
    #![proptest_config(seeded(500))]

    /// The timer's schedule of any order passes the checker and implies that same order, and no operation of it could
    /// start sooner.
    #[test]
    fn checker_and_timer_agree_on_skipped_steps(seed: u64) {
let mut instance = line_instance(seed, 4, 3);
let random = &mut random(seed, &[1]);
        for job in instance["jobs"].as_array_mut().unwrap() {
            for step in job["operations"].as_array_mut().unwrap().iter_mut().filter(|_| random.random_ratio(1, 3)) {
step["duration"] = 0.into();
step["setup"] = 0.into();
            }
        }
let shop = shop(&instance);
let mut order = [0, 1, 2, 3];
        order.shuffle(random);
        let schedule = Timer::schedule(&shop, &ActivityList::of_jobs(&shop, order.into_iter().map(JobId::new)));
        prop_assert_eq!(check(&shop, &schedule), []);
        let mut again = Timer::schedule(&shop, &plan_as_scheduled(&shop, &schedule));
        prop_assert_eq!(again.outcome(&shop), schedule.outcome(&shop));

        let is_tied = |at: usize| {
let own = &schedule.operations[at];
let others = schedule.operations.iter().filter(|it| it.end == it.start);
            own.end == own.start && others.filter(|it| (it.machine, it.start) == (own.machine, own.start)).count() > 1
        };
        // Steps skipped at one time may also be read in another order, which may allow more.
        for at in (0..schedule.operations.len()).filter(|_| !(0..schedule.operations.len()).any(is_tied)) {
            again.clone_from(&schedule);
            (again.operations[at].start, again.operations[at].end) = (again.operations[at].start - 1, again.operations[at].end - 1);
            prop_assert!(!check(&shop, &again).is_empty(), "{:?} could start sooner", again.operations[at]);
        }
    }
}
