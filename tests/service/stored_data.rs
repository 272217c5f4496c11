//! Each folder of `tests/dumps` holds databases that one format version wrote, and what it answered from them. They are
//! never regenerated: every later release must open them and give those answers still.

use serde_json::{Value, json};
use sqlx::{AssertSqlSafe, Connection, SqliteConnection};

use crate::harness::{Process, project_file, sqlite};
use crate::postgres::{Postgres, execute};

const VERSIONS: [&str; 5] = ["format-1", "format-2", "format-3", "format-4", "format-4-plans"];

/// Later releases may add fields.
fn holds(answer: &Value, earlier: &Value) -> bool {
    match (answer, earlier) {
        (Value::Object(answer), Value::Object(earlier)) => {
            earlier.iter().all(|(name, value)| answer.get(name).is_some_and(|now| holds(now, value)))
        }
        (Value::Array(answer), Value::Array(earlier)) => {
            answer.len() == earlier.len() && answer.iter().zip(earlier).all(|(now, value)| holds(now, value))
        }
        _ => answer == earlier,
    }
}

fn assert_opens_whole(url: &str, dump: &str) {
    let answers: Value = project_file(&format!("tests/dumps/{dump}.json")).parse().unwrap();
    let api = Process::serve(url, &["--workers", "0"]);
    for (path, earlier) in answers.as_object().unwrap() {
        let answer = api.get(path).expect(200);
        assert!(holds(&answer, earlier), "{path}: {answer}");
    }
    let queued = api.get("/v1/runs?status=queued").expect(200)["runs"][0]["id"].as_str().unwrap().to_owned();
    let _worker = Process::worker(url);
    api.ended(&format!("/v1/runs/{queued}"), "succeeded");

    // Every chain of replans can be put in force, if it is not yet, and goes on from there.
    for run in api.get("/v1/runs?status=succeeded&latest=true").expect(200)["runs"].as_array().unwrap() {
        let created = api.post("/v1/plans", &json!({"run_id": run["id"]}));
        assert!(created.status == 201 || created.problem(409, "plan_exists").is_object());
        let facts = format!("/v1/plans/{}/events?wait=90", run["plan_id"].as_str().unwrap());
        assert_eq!(api.post(&facts, &json!({"stop": {"iterations": 5}})).expect(200)["status"], "succeeded");
    }
}

#[tokio::test]
async fn earlier_sqlite_databases_open_whole() {
    for version in VERSIONS {
        let database = sqlite();
        let mut connection = SqliteConnection::connect(&format!("{}?mode=rwc", database.url)).await.unwrap();
        sqlx::raw_sql(AssertSqlSafe(project_file(&format!("tests/dumps/{version}/sqlite.sql"))))
            .execute(&mut connection)
            .await
            .unwrap();
        connection.close().await.unwrap();
        assert_opens_whole(&database.url, &format!("{version}/sqlite"));
    }
}

#[test]
fn earlier_postgres_databases_open_whole() {
    for version in VERSIONS {
        let Some(postgres) = Postgres::database() else { return };
        execute(&postgres.url, &project_file(&format!("tests/dumps/{version}/postgres.sql")));
        assert_opens_whole(&postgres.url, &format!("{version}/postgres"));
    }
}
