//! Runs that go wrong harm no others, and a restarted run goes on from what its earlier attempts have left.

use std::time::Instant;

use serde_json::json;

use super::solving::{Before, Solving};
use super::*;
use crate::run::results::StoredSolution;
use crate::store::{Creation, InstanceOutline, NewRun, Outline, Run, Status};
use crate::testing::{plain_instance, shop, solve_task, store_in, task, with};

async fn create(store: &Store, seed: u32, priority: i64) -> String {
    let instance = plain_instance("job", 2, 2, 1);
    let outline = Outline {
        parent_id: None,
        note: None,
        algorithm: "auto".into(),
        objectives: Vec::new(),
        instance: InstanceOutline::of(&shop(&instance)),
    };
    let new = NewRun {
        outline,
        plan_id: None,
        label: None,
        priority,
        webhook_url: None,
        request: json!({"instance": instance, "seed": seed, "stop": {"seconds": 600}}).to_string(),
        time_used: Duration::ZERO,
        tie: None,
    };
    let Creation::Created(run) = store.create_run(&new, None, 9).await.unwrap() else { panic!("not created") };
    run.id
}

fn has_ended(run: &Run) -> bool {
    run.status.has_ended()
}

async fn await_run(store: &Store, id: &str, is_awaited: fn(&Run) -> bool) -> Run {
    let began = Instant::now();
    loop {
        let run = store.run(id).await.unwrap().unwrap();
        if is_awaited(&run) {
            return run;
        }
        assert!(began.elapsed() < Duration::from_secs(50), "it never happened: {run:?}");
        store.watch(id).next().await;
    }
}

#[tokio::test]
async fn a_run_on_its_last_chance_is_kept_apart_and_stalls_nobody() {
    const UNTIL_CANCELLED: u32 = 1;
    const QUICK: u32 = 2;
    let folder = tempfile::tempdir().unwrap();
    let store = store_in(&folder).await;
    let solver: Solver = |task, control| {
        while task.seed == u64::from(UNTIL_CANCELLED) && !control.stopped() {
            std::thread::sleep(Duration::from_millis(5));
        }
        crate::solvers::solve(task, control)
    };
    let suspect = create(&store, UNTIL_CANCELLED, 0).await;
    for _ in 0..2 {
        store.claim(&store.waiting(1, Some(Duration::ZERO), None).await.unwrap()[0]).await.unwrap();
    }
    store.database.write("UPDATE runs SET reported_at = reported_at - 5000", &[]).await.unwrap();
    let long = create(&store, UNTIL_CANCELLED, 1).await;
    let stop = Signal::default();
    let working = tokio::spawn(Workers::new(store.clone(), 4, 1, solver).run(stop.clone()));

    // The busy worker passes over the suspect, and uses its free slots.
    await_run(&store, &create(&store, QUICK, 0).await, has_ended).await;
    assert_eq!(store.run(&suspect).await.unwrap().unwrap().attempt, 2);
    store.cancel(&long).await.unwrap();
    await_run(&store, &suspect, |run| run.attempt == 3).await;

    // Only a more urgent run may join it.
    let ordinary = create(&store, QUICK, 0).await;
    await_run(&store, &create(&store, QUICK, 1).await, has_ended).await;
    assert_eq!(store.run(&ordinary).await.unwrap().unwrap().status, Status::Queued);
    store.cancel(&suspect).await.unwrap();
    assert_eq!(await_run(&store, &ordinary, has_ended).await.status, Status::Succeeded);
    stop.raise();
    working.await.unwrap();
}

#[tokio::test]
async fn a_solvers_panic_fails_that_run_alone() {
    let folder = tempfile::tempdir().unwrap();
    let store = store_in(&folder).await;
    let unlucky: Solver = |task, control| {
        rayon::join(|| assert!(task.seed != 13, "unlucky"), || ());
        crate::solvers::solve(task, control)
    };
    let stop = Signal::default();
    let working = tokio::spawn(Workers::new(store.clone(), 1, 2, unlucky).run(stop.clone()));

    let run_with = async |seed: u32| await_run(&store, &create(&store, seed, 0).await, has_ended).await;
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
