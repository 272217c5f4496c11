//! Keys, origins and hosts.

use std::process::Command;

use crate::harness::{PROGRAM, Process, sqlite};

const KEYS: [&str; 2] = ["the-first-key-of-this-test", "the-second-key-of-this-test"];

#[test]
fn any_of_the_keys_opens_the_data_and_none_is_logged() {
    let database = sqlite();
    let service = Process::serve(&database.url, &["--api-key", &KEYS.join(",")]);
    for path in ["/v1/runs", "/v1/instances", "/v1/algorithms", "/v1/runs/any/events", "/metrics"] {
        let with_key = |key: &str| service.call("GET", path, &[("authorization", &format!("Bearer {key}"))], b"");
        service.get(path).problem(401, "unauthorized");
        with_key(&KEYS[0][1..]).problem(401, "unauthorized");
        assert!(KEYS.iter().all(|key| with_key(key).status != 401), "{path}");
    }
    for path in ["/healthz", "/readyz", "/", "/openapi.json"] {
        service.get(path).expect(200);
    }
    assert!(!format!("{:?}", service.logs()).contains("key-of-this-test"));
}

#[test]
fn without_a_key_only_our_own_pages_and_names_are_served() {
    let database = sqlite();
    let service =
        Process::serve(&database.url, &["--cors-origin", "https://mes.example", "--allow-host", "planner.example"]);
    let with = |name, value: &str| service.call("GET", "/v1/runs", &[(name, value)], b"");
    for origin in ["https://elsewhere.example", "null", "http://127.0.0.1:1"] {
        with("origin", origin).problem(403, "foreign_origin");
    }
    for host in ["elsewhere.example", "localhost.elsewhere.example"] {
        with("host", host).problem(403, "foreign_host");
    }
    for (name, value) in
        [("host", "localhost:8080"), ("host", "planner.example"), ("origin", &format!("http://{}", service.address()))]
    {
        with(name, value).expect(200);
    }
    assert_eq!(with("origin", "https://mes.example").headers["access-control-allow-origin"], "https://mes.example");
    let preflight = |origin| {
        service
            .call("OPTIONS", "/v1/runs", &[("origin", origin), ("access-control-request-method", "POST")], b"")
            .headers
    };
    assert!(preflight("https://mes.example").contains_key("access-control-allow-origin"));
    assert!(!preflight("https://elsewhere.example").contains_key("access-control-allow-origin"));
}

/// Each is refused before anything is bound or opened.
#[test]
fn unsafe_settings_are_refused_at_the_start() {
    let cases: [(&[&str], &str); 3] = [
        (&["--listen", "0.0.0.0:0"], "--allow-anonymous"),
        (&["--api-key", "short"], "16 characters"),
        (&["--webhook-host", "mes.example"], "--webhook-secret"),
    ];
    for (flags, remedy) in cases {
        let output = Command::new(PROGRAM).env_clear().args(flags).args(["--database-url", "none:"]).output().unwrap();
        assert!(
            output.status.code() == Some(2) && String::from_utf8_lossy(&output.stderr).contains(remedy),
            "{output:?}"
        );
    }
}
