//! A restarted run goes on from what its earlier attempts have left.

use std::time::Instant;

use serde_json::json;

use super::solving::{Before, Solving};
use super::*;
use crate::run::results::StoredSolution;
use crate::store::{Creation, InstanceOutline, NewRun, Outline, Run, Status};
use crate::testing::{plain_instance, shop, solve_task, task, with};

#[tokio::test]
async fn a_solvers_panic_fails_that_run_alone() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(&format!("sqlite://{}/runs.db", folder.path().display())).await.unwrap();
    let unlucky: Solver = |task, control| {
        rayon::join(|| assert!(task.seed != 13, "unlucky"), || ());
        crate::solvers::solve(task, control)
    };
    let stop = Signal::default();
    let working = tokio::spawn(Workers::new(store.clone(), 1, 2, unlucky).run(stop.clone()));

    let run_with = async |seed: u32| -> Run {
        let instance = plain_instance("job", 2, 2, 1);
        let outline = Outline {
            parent_id: None,
            note: None,
            algorithm: "auto".into(),
            objectives: Vec::new(),
            instance: InstanceOutline::of(&shop(&instance)),
        };
        let request = json!({"instance": instance, "seed": seed}).to_string();
        let new = NewRun {
            outline,
            plan_id: None,
            label: None,
            priority: 0,
            webhook_url: None,
            request,
            time_used: Duration::ZERO,
            tie: None,
        };
        let Creation::Created(mut run) = store.create_run(&new, None, 9).await.unwrap() else { panic!("not created") };
        while !run.status.has_ended() {
            store.watch(&run.id).next().await;
            run = store.run(&run.id).await.unwrap().unwrap();
        }
        run
    };
    let error = run_with(13).await.error.unwrap();
    assert!(error.code == "internal_error" && error.detail.contains("unlucky"), "{error:?}");
    assert_eq!(run_with(14).await.status, Status::Succeeded);
    stop.raise();
    working.await.unwrap();
}

#[test]
fn earlier_time_counts_where_the_search_goes_on_from_its_best() {
    let seconds_left = |settings: serde_json::Value, used: u64| {
        let request = with(json!({"instance": plain_instance("job", 2, 2, 1), "stop": {"seconds": 20}}), settings);
        let solved = task(with(request.clone(), json!({"stop": {"iterations": 1}})));
        let best = serde_json::to_string(&StoredSolution::new(&solved, &solve_task(&solved).front[0])).unwrap();
        let earlier = Before::Attempts { best, time_used: Duration::from_secs(used) };
        let solving = Solving::prepare(&request.to_string(), earlier, 1, Instant::now()).unwrap();
        assert_eq!(solving.request.settings["stop"]["seconds"], 20);
        solving.request.task.stop.seconds.unwrap()
    };
    assert_eq!([8, 25].map(|used| seconds_left(json!({}), used)), [12.0, 1.0]);
    assert_eq!(seconds_left(json!({"objectives": ["makespan", "total_flow_time"]}), 8), 20.0);
    assert_eq!(seconds_left(json!({"algorithm": {"name": "pso_pareto"}}), 8), 20.0);
}

#[test]
fn accepting_a_request_takes_at_most_a_fifth_of_its_time_limit() {
    let request = json!({"instance": plain_instance("job", 2, 2, 1), "stop": {"seconds": 1000}}).to_string();
    let seconds_left = |accepting: u64| {
        let before = Before::Accepting(Duration::from_secs(accepting));
        Solving::prepare(&request, before, 1, Instant::now()).unwrap().request.task.stop.seconds.unwrap()
    };
    assert_eq!([0, 30, 900].map(seconds_left), [1000.0, 970.0, 800.0]);
}
