//! Plans in force. The requests and results here are mere marks, since the store does not read them.

use serde_json::json;

use super::*;
use crate::replan::FinishedJob;
use crate::store::plans::{NewPlan, NewReport, PlanInfo, Refusal, Selection, Standing, Tie};

on_both_databases!(
    reports_wait_in_order_and_outlive_their_runs,
    facts_are_taken_in_anew_if_the_plan_moves_on_meanwhile,
    a_draft_is_published_at_once_or_as_facts,
    a_replan_comes_into_force_only_from_the_version_in_force,
    retention_leaves_the_version_in_force_and_the_finished_jobs,
);

fn success() -> Ending {
    Ending::Succeeded(result(r#"{"warnings": [], "warning_details": []}"#))
}

async fn new_plan(store: &Store) -> String {
    let id = create(store, "first").await;
    store.finish(&start(store, &id).await, &success()).await.unwrap();
    let plan = NewPlan {
        id: &id,
        run_id: &id,
        solution: 0,
        name: Some(LABEL),
        note: None,
        by: None,
        webhook_url: None,
        export: r#"{"name": "first"}"#,
        file_options: "{}",
    };
    assert!(store.create_plan(&plan).await.unwrap() && !store.create_plan(&plan).await.unwrap());
    id
}

async fn info(store: &Store, plan: &str) -> PlanInfo {
    store.plan(plan).await.unwrap().unwrap()
}

/// Returns the id of the run that will take it in. Its note is its key too.
async fn report(store: &Store, plan: &str, note: &str) -> String {
    let key = Idempotency { key: note.into(), fingerprint: note.into() };
    match store.add_report(plan, &NewReport::of_facts(&json!({"note": note})), Some(&key), 9).await.unwrap() {
        Some(Creation::Created(run) | Creation::Repeated(run)) => run.id,
        other => panic!("{other:?}"),
    }
}

async fn waiting_notes(store: &Store, plan: &str, selection: Selection) -> Vec<String> {
    let waiting = store.waiting_reports(plan, selection, false).await.unwrap().unwrap();
    waiting.reports.iter().map(|report| report.parse().unwrap().body["note"].as_str().unwrap().into()).collect()
}

/// A replan with which the job `mark` leaves the shop.
fn replan(plan: &str, parent: &str, mark: &str, tie: Tie) -> NewRun {
    let finished: FinishedJob = serde_json::from_value(json!({"id": mark, "completion": 1, "tardiness": 0})).unwrap();
    let mut run =
        NewRun { plan_id: Some(plan.into()), tie: Some(Tie { finished: vec![finished], ..tie }), ..new_run(mark) };
    run.outline.parent_id = Some(parent.into());
    run
}

/// Starts a run for facts, as a worker does.
async fn begin(store: &Store, id: &str, mark: &str) -> Lease {
    let lease = start(store, id).await;
    let plan = store.begin_intake(&lease).await.unwrap().unwrap().backlog.plan;
    let run = replan(&plan.id, &plan.current, mark, Tie::new(Standing::Pending, None, None));
    assert!(store.store_request(&lease, &run).await.unwrap() && store.store_request(&lease, &run).await.unwrap());
    lease
}

async fn take_in(store: &Store, plan: &str, note: &str) -> String {
    let id = report(store, plan, note).await;
    store.finish(&begin(store, &id, note).await, &success()).await.unwrap();
    id
}

async fn solved(store: &Store, plan: &str, parent: &str, mark: &str, standing: Standing) -> String {
    let own =
        NewReport { export: Some(json!({"name": mark}).to_string()), ..NewReport::of_facts(&json!({"note": mark})) };
    let run = replan(plan, parent, mark, Tie::new(standing, None, Some(own)));
    let Creation::Created(run) = store.create_run(&run, None, 9).await.unwrap() else { panic!("not created") };
    store.finish(&start(store, &run.id).await, &success()).await.unwrap();
    run.id
}

async fn finished(store: &Store, plan: &str) -> Vec<String> {
    store.finished_jobs(plan, (i64::MAX, 0), 9).await.unwrap().into_iter().map(|(_, job)| job.id).collect()
}

async fn last_export(store: &Store, plan: &str) -> String {
    let waiting = store.waiting_reports(plan, Selection::None, true).await.unwrap().unwrap();
    waiting.last_export().unwrap().unwrap().name.unwrap()
}

async fn drafts(store: &Store, plan: &str) -> Vec<String> {
    store.drafts(plan, 9).await.unwrap().into_iter().map(|draft| draft.run_id).collect()
}

async fn reports_wait_in_order_and_outlive_their_runs(store: Store) {
    let plan = &new_plan(&store).await;
    let first = report(&store, plan, "a").await;
    assert_eq!([report(&store, plan, "b").await, report(&store, plan, "a").await], [&*first; 2]);
    let lease = begin(&store, &first, "x").await;
    let second = report(&store, plan, "c").await;
    assert!(matches!(claim(&store, &second).await, Claim::Nothing));
    assert_eq!(waiting_notes(&store, plan, Selection::OfIntake).await, ["a", "b"]);

    store.finish(&lease, &Ending::Cancelled(Some(result("{}")))).await.unwrap();
    assert_eq!((report(&store, plan, "a").await, info(&store, plan).await.current), (second.clone(), plan.clone()));
    store.cancel(&second).await.unwrap();
    let [third] = &info(&store, plan).await.pending[..] else { panic!("no run has started by itself") };
    let error = RunError { code: "internal_error".into(), detail: String::new() };
    store.finish(&begin(&store, third, "x").await, &Ending::Failed(error)).await.unwrap();
    assert_eq!(waiting_notes(&store, plan, Selection::All).await, ["a", "b", "c"]);

    let [fourth] = &info(&store, plan).await.pending[..] else { panic!("no run has started by itself") };
    while store.waiting(9, None, None).await.unwrap().is_empty() {
        tokio::time::sleep(Duration::from_millis(50)).await;
    }
    let lease = begin(&store, fourth, "x").await;
    assert_eq!(store.begin_intake(&lease).await.unwrap().unwrap().failures, 1);
    store.finish(&lease, &success()).await.unwrap();
    let after = info(&store, plan).await;
    assert_eq!((&after.current, after.version, after.solution, after.pending.len()), (fourth, 2, 1, 0));
    assert_eq!((finished(&store, plan).await, drafts(&store, plan).await), (vec!["x".into()], Vec::new()));
}

async fn facts_are_taken_in_anew_if_the_plan_moves_on_meanwhile(store: Store) {
    let plan = &new_plan(&store).await;
    let second = take_in(&store, plan, "a").await;
    let third = report(&store, plan, "b").await;
    let lease = begin(&store, &third, "stale").await;
    assert_eq!(store.undo(plan, plan).await.unwrap().unwrap_err(), Refusal::NotInForce(second.clone()));
    assert_eq!(&store.undo(plan, &second).await.unwrap().unwrap().id, plan);
    assert_eq!(store.undo(plan, plan).await.unwrap().unwrap_err(), Refusal::NoEarlierVersion);
    assert_eq!(store.finish(&lease, &success()).await.unwrap().unwrap().status, Status::Queued);
    assert_eq!(store.request(&third).await.unwrap(), None);
    store.finish(&begin(&store, &third, "b").await, &success()).await.unwrap();
    assert_eq!((info(&store, plan).await.current, finished(&store, plan).await), (third, vec!["b".into()]));
    assert_eq!(drafts(&store, plan).await, [second]);
}

async fn a_draft_is_published_at_once_or_as_facts(store: Store) {
    let plan = &new_plan(&store).await;
    let below = solved(&store, plan, plan, "below", Standing::Draft).await;
    let above = solved(&store, plan, &below, "above", Standing::Pending).await;
    assert_eq!((&info(&store, plan).await.current, last_export(&store, plan).await), (plan, "first".into()));
    assert_eq!(store.publish(plan, &above, Some(0)).await.unwrap().unwrap().id, above);
    assert_eq!((info(&store, plan).await.solution, last_export(&store, plan).await), (0, "above".into()));
    assert_eq!(finished(&store, plan).await, ["above", "below"]);
    for included in [plan, &below] {
        assert_eq!(store.publish(plan, included, None).await.unwrap().unwrap_err(), Refusal::NotADraft);
    }
    assert!(drafts(&store, plan).await.is_empty());

    store.undo(plan, &above).await.unwrap().unwrap();
    assert_eq!(drafts(&store, plan).await, [above.clone(), below]);
    take_in(&store, plan, "fact").await;
    let taker = store.publish(plan, &above, None).await.unwrap().unwrap();
    assert_eq!(store.publish(plan, &above, None).await.unwrap().unwrap(), taker);
    assert_eq!(waiting_notes(&store, plan, Selection::All).await, ["below", "above"]);
    assert_eq!(
        (taker.status, drafts(&store, plan).await, last_export(&store, plan).await),
        (Status::Queued, Vec::new(), "first".into())
    );
}

async fn a_replan_comes_into_force_only_from_the_version_in_force(store: Store) {
    let plan = &new_plan(&store).await;
    let winner = solved(&store, plan, plan, "winner", Standing::Pending).await;
    let rival = solved(&store, plan, plan, "rival", Standing::Pending).await;
    assert_eq!((info(&store, plan).await.current, drafts(&store, plan).await), (winner, vec![rival.clone()]));
    assert!(store.result(&rival, None).await.unwrap().unwrap().summary.contains("not_in_force"));
}

async fn retention_leaves_the_version_in_force_and_the_finished_jobs(store: Store) {
    let plan = &new_plan(&store).await;
    solved(&store, plan, plan, "a", Standing::Pending).await;
    let current = take_in(&store, plan, "b").await;
    assert_eq!(store.delete_runs_ended_before(Duration::ZERO).await.unwrap(), 2);
    assert_eq!(store.delete_run(&current).await.unwrap(), Deletion::InForce);
    assert_eq!(
        (finished(&store, plan).await, last_export(&store, plan).await),
        (vec!["b".into(), "a".into()], "a".into())
    );
    assert_eq!(store.versions(plan, i64::MAX, 9).await.unwrap().len(), 1);
    assert_eq!(store.database.read("SELECT id FROM exports", &[]).await.unwrap().len(), 1);

    let waiting = report(&store, plan, "c").await;
    assert!(store.delete_plan(plan).await.unwrap() && store.plans(None, 9).await.unwrap().is_empty());
    assert_eq!(
        (state(&store, &waiting).await.0, store.delete_run(&current).await.unwrap()),
        (Status::Cancelled, Deletion::Deleted)
    );
}
