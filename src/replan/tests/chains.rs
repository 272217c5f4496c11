//! Replans of replans, under events that nobody has chosen.

use proptest::prelude::*;
use rand::RngExt;
use rand::seq::IndexedRandom;
use serde_json::{Value, json};

use super::LATENESS;
use crate::instance::generate::factory;
use crate::simulation::random;
use crate::testing::{
    Run, changes, line_instance, list, mixed_instance, number, random_events, seeded, with, working_factory,
};

/// A line on which a crew works.
fn staffed_line(seed: u64) -> Value {
    let mut line = with(line_instance(seed, 5, 3), json!({"resources": [{"id": "crew", "capacity": 2}]}));
    line["machines"]
        .as_array_mut()
        .unwrap()
        .iter_mut()
        .for_each(|it| it["needs"] = json!([{"resource": "crew", "during": "work"}]));
    line
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn no_event_makes_a_replan_fail(seed: u64) {
        let random = &mut random(seed, &[7]);
        let mut instance = match seed % 5 {
            0 | 1 => mixed_instance(seed, 6, 3),
            2 => staffed_line(seed),
            _ => working_factory(seed, 6, 3),
        };
        instance["uncertainty"] = random.random_ratio(1, 5).then(|| json!({"distribution": "lognormal", "cv": 0.3})).into();
        let objective = [LATENESS, "makespan", "earliness_tardiness", "total_setup_time"].choose(random);
        let mut run = Run::new(json!({"instance": instance, "objectives": [objective], "stop": {"iterations": 8}}));
        for _ in 0..4 {
            let now = run.now() as u32 + random.random_range(0..5);
            let next = run.replan(json!({
                "now": now,
                "events": random_events(&run, now, random.random_range(0..5), random),
                "progress": random.random_ratio(1, 4).then_some("reported"),
                "freeze": random.random_ratio(1, 3).then_some(4),
                "change_cost": random.random_ratio(1, 4).then_some(0),
            }));
            let counted = changes(&run, &next, |row| number(&row["start"]) >= f64::from(now));
            prop_assert_eq!(&next.solution["plan_changes"], counted, "{}", next.request);
            run = next;
        }
    }
}

#[test]
fn a_week_of_hourly_replans_stays_feasible_and_small() {
    const HOUR: usize = 60;
    let mut instance = factory(48, 5);
    let random = &mut random(5, &[]);
    let mut coming = std::mem::take(instance["jobs"].as_array_mut().unwrap());
    let mut known_by =
        |time: usize| coming.extract_if(.., |job| number(&job["release"]) <= time as f64).collect::<Vec<_>>();
    instance["jobs"] = known_by(0).into();
    let mut run = Run::new(json!({"instance": instance, "objectives": [LATENESS], "stop": {"iterations": 20}}));
    let mut sizes = Vec::new();
    let mut seen = [0; 3];
    for now in (1..=7 * 24).map(|hour| hour * HOUR) {
        let is_running = |row: &&Value| (number(&row["start"])..number(&row["end"])).contains(&(now as f64 - 0.5));
        let overrun = |row: &Value| json!({"type": "remaining", "job": row["job"], "operation": row["operation"], "duration": (number(&row["end"]) - now as f64).clamp(0.0, 120.0).ceil() + 30.0});
        let overruns: Vec<Value> =
            run.rows().iter().filter(is_running).filter(|_| random.random_ratio(1, 8)).map(overrun).collect();
        let machine = &list(&run.instance()["machines"]).choose(random).unwrap()["id"];
        let down = random
            .random_ratio(1, 6)
            .then(|| json!({"type": "down", "machine": machine, "start": now - 20, "end": now + 3 * HOUR}));
        let orders =
            Some(known_by(now)).filter(|jobs| !jobs.is_empty()).map(|jobs| json!({"type": "add_jobs", "jobs": jobs}));
        seen = [seen[0] + overruns.len(), seen[1] + down.iter().len(), seen[2] + orders.iter().len()];
        run = run.replan(json!({"now": now, "freeze": 2 * HOUR, "events": overruns.into_iter().chain(down).chain(orders).collect::<Value>()}));
        let downtime: usize = list(&run.instance()["machines"]).iter().map(|it| list(&it["downtime"]).len()).sum();
        sizes.push((list(&run.instance()["jobs"]).len(), downtime));
    }
    let most_jobs = sizes.iter().map(|it| it.0).max();
    let most_downtime = sizes.iter().map(|it| it.1).max();
    assert!(seen.iter().all(|&count| count >= 5), "{seen:?}");
    assert!(most_jobs <= Some(24) && most_downtime < Some(seen[1]), "{sizes:?}");
}
