//! Webhooks, against receivers of the test's own.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use hmac::{Hmac, KeyInit, Mac};
use serde_json::{Value, json};

use crate::harness::{Process, eventually, sqlite, tiny, with};

const KEY: &[u8] = b"a secret of thirty-two bytes....";

fn receiver() -> (TcpListener, String) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let address = listener.local_addr().unwrap().to_string();
    (listener, address)
}

/// A service that may announce to these hosts, and signs with the [`KEY`].
fn serve(database: &str, hosts: &str, flags: &[&str]) -> Process {
    let secret = format!("whsec_{}", STANDARD.encode(KEY));
    Process::serve(database, &[&["--webhook-host", hosts, "--webhook-secret", &secret], flags].concat())
}

/// The next request's headers and body.
fn receive(listener: &TcpListener, answer: &str) -> (HashMap<String, String>, String) {
    let (mut connection, _) = eventually("a webhook", || listener.accept().ok());
    connection.set_nonblocking(false).unwrap();
    let mut reader = BufReader::new(&connection);
    let lines = reader.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty());
    let headers: HashMap<String, String> =
        lines.filter_map(|line| line.split_once(": ").map(|(name, value)| (name.into(), value.into()))).collect();
    let mut body = String::new();
    reader.take(headers["content-length"].parse().unwrap()).read_to_string(&mut body).unwrap();
    write!(connection, "HTTP/1.1 {answer}\r\nconnection: close\r\ncontent-length: 0\r\n\r\n").unwrap();
    (headers, body)
}

#[test]
fn an_end_is_signed_never_redirected_and_retried_across_a_restart() {
    let (allowed, address) = receiver();
    let (other, other_address) = receiver();
    let database = sqlite();
    let service = serve(&database.url, &address, &[]);
    let to = |address: &str| with(tiny(), json!({"webhook_url": format!("http://{address}/ended")}));
    service.post("/v1/runs", &to(&other_address)).problem(422, "invalid_content");
    let run = service.submit(&to(&address));

    let first = receive(&allowed, &format!("307 Temporary Redirect\r\nlocation: http://{other_address}/"));
    eventually("a failed try", || service.get("/metrics").text().contains(r#"outcome="retried""#).then_some(()));
    service.terminate();
    let service = serve(&database.url, &address, &[]);
    let (headers, body) = receive(&allowed, "204 No Content");
    assert_eq!((&headers["webhook-id"], &body), (&first.0["webhook-id"], &first.1));

    let signed = format!("{}.{}.{body}", headers["webhook-id"], headers["webhook-timestamp"]);
    let signature = STANDARD.decode(headers["webhook-signature"].strip_prefix("v1,").unwrap()).unwrap();
    Hmac::<sha2::Sha256>::new_from_slice(KEY).unwrap().chain_update(signed).verify_slice(&signature).unwrap();
    let event: Value = body.parse().unwrap();
    assert_eq!((&event["type"], &event["data"]), (&json!("run.succeeded"), &service.get(&run).expect(200)));
    eventually("an empty outbox", || {
        service.get("/metrics").text().contains("shopwright_webhooks_pending 0").then_some(())
    });
    assert!(other.accept().is_err());
}

#[test]
fn a_replan_is_announced_where_its_parent_was() {
    let (listener, address) = receiver();
    let database = sqlite();
    let service = serve(&database.url, &address, &[]);
    let run = service.submit(&with(tiny(), json!({"webhook_url": format!("http://{address}/ended")})));
    let announced = || receive(&listener, "204 No Content").1.parse::<Value>().unwrap()["data"].take();
    let parent = announced();
    service.post(&format!("{run}/replans"), &json!({})).expect(202);
    assert_eq!(announced()["parent_id"], parent["id"]);
}

#[test]
fn a_failure_is_logged_with_its_cause_and_without_its_url() {
    let address = receiver().1;
    let database = sqlite();
    let service = serve(&database.url, &address, &[]);
    service.submit(&with(tiny(), json!({"webhook_url": format!("http://{address}/token")})));
    let is_failure = |line: &Value| line["message"] == "not delivered; it will be tried again";
    let error = eventually("a failure", || service.logs().into_iter().find(is_failure))["error"].to_string();
    assert!(error.contains("refused") && !error.contains("token"), "{error}");
}

#[test]
fn each_new_version_of_a_plan_is_announced() {
    let (listener, address) = receiver();
    let database = sqlite();
    let service = serve(&database.url, &address, &[]);
    let first = service.ended(&service.submit(&tiny()), "succeeded")["id"].take();
    service.post("/v1/plans", &json!({"run_id": first, "webhook_url": format!("http://{address}/plan")})).expect(201);
    let plan = format!("/v1/plans/{}", first.as_str().unwrap());
    let announced = || receive(&listener, "204 No Content").1.parse::<Value>().unwrap();
    let second = service.post(&format!("{plan}/events"), &json!({"now": 0.1})).expect(202)["id"].take();
    let event = announced();
    assert_eq!((&event["type"], &event["data"]["current"]), (&json!("plan.updated"), &second));
    service.post(&format!("{plan}/undo"), &json!({"run_id": second})).expect(200);
    assert_eq!(announced()["data"]["current"], first);
}

#[test]
fn a_receiver_that_hangs_delays_no_other() {
    let (hung, hung_address) = receiver();
    let (healthy, address) = receiver();
    let database = sqlite();
    let hosts = format!("{hung_address},{address}");
    let service = serve(&database.url, &hosts, &["--workers", "0"]);
    let announce = |url: String| {
        let run = service.submit(&with(tiny(), json!({"webhook_url": url})));
        service.post(&format!("{run}/cancel"), &json!({})).expect(200);
    };
    // They are more than may be under way at once, to one URL and to many.
    (0..70).for_each(|_| announce(format!("http://{hung_address}/all")));
    (0..70).for_each(|number| announce(format!("http://{hung_address}/{number}")));
    announce(format!("http://{address}/"));
    receive(&healthy, "204 No Content");
    assert!(!service.get("/metrics").text().contains(r#"outcome="retried""#), "it had to wait for a timeout");
    drop(hung);
}

#[test]
fn gone_ends_the_tries_and_retry_after_puts_the_next_off() {
    let (listener, address) = receiver();
    let database = sqlite();
    let service = serve(&database.url, &address, &[]);
    service.submit(&with(tiny(), json!({"webhook_url": format!("http://{address}/ended")})));
    let sent_at = |answer| receive(&listener, answer).0["webhook-timestamp"].parse::<u64>().unwrap();
    let first = sent_at("429 Too Many Requests\r\nretry-after: 4");
    assert!(sent_at("410 Gone") >= first + 4);
    let metrics = eventually("the end", || Some(service.get("/metrics").text()).filter(|it| it.contains("abandoned")));
    assert!(metrics.contains(r#"shopwright_webhooks_total{outcome="abandoned"} 1"#));
    assert!(service.get("/metrics").text().contains("shopwright_webhooks_pending 0"));
}
