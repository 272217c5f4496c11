//! One try to deliver an announcement, and what follows from the receiver's answer.

use std::sync::Arc;
use std::time::Duration;

use reqwest::header::RETRY_AFTER;
use reqwest::{Client, Response, StatusCode};

use super::Webhooks;
use crate::store::{Announcement, Retry, Store};

/// Standard Webhooks asks for 15 to 30 seconds.
pub const TIMEOUT: Duration = Duration::from_secs(20);
/// With pauses that double from a second to the longest, these take about a day.
const MOST_TRIES: u32 = 19;
const LONGEST_PAUSE: Duration = Duration::from_secs(6 * 3600);
const LONGEST_RETRY_AFTER: Duration = Duration::from_secs(24 * 3600);

pub struct Sender {
    webhooks: Arc<Webhooks>,
    client: Client,
}

struct Failure {
    cause: String,
    /// The receiver wants no more tries.
    is_gone: bool,
    retry_after: Option<Duration>,
}

impl From<String> for Failure {
    fn from(cause: String) -> Self {
        Self { cause, is_gone: false, retry_after: None }
    }
}

impl From<Response> for Failure {
    fn from(response: Response) -> Self {
        let header = response.headers().get(RETRY_AFTER).and_then(|value| value.to_str().ok());
        Self {
            cause: format!("the receiver answered {}", response.status()),
            is_gone: response.status() == StatusCode::GONE,
            retry_after: header.and_then(|text| retry_after(text, jiff::Timestamp::now())),
        }
    }
}

impl Sender {
    pub fn new(webhooks: Arc<Webhooks>) -> reqwest::Result<Self> {
        Ok(Self { webhooks, client: client()? })
    }

    #[tracing::instrument(name = "webhook", skip_all, fields(run_id = announcement.run_id, tries = announcement.tries))]
    pub(super) async fn deliver(&self, store: &Store, announcement: &Announcement) {
        let (outcome, retry) = match self.send(announcement).await {
            Ok(()) => ("delivered", None),
            Err(Failure { cause, is_gone: false, retry_after }) if announcement.tries < MOST_TRIES => {
                tracing::warn!(error = cause, "not delivered; it will be tried again");
                let pause = Duration::from_secs(1 << (announcement.tries - 1)).min(LONGEST_PAUSE);
                ("retried", Some(Retry { pause: pause.mul_f64(rand::random_range(1.0..1.2)), asked_for: retry_after }))
            }
            Err(Failure { cause, .. }) => {
                tracing::error!(error = cause, "not delivered; giving up");
                ("abandoned", None)
            }
        };
        if let Err(error) = store.record_delivery(announcement, retry).await {
            tracing::warn!(%error, "the delivery was not recorded, and will be repeated");
        }
        metrics::counter!("shopwright_webhooks_total", "outcome" => outcome).increment(1);
    }

    async fn send(&self, announcement: &Announcement) -> Result<(), Failure> {
        let id = format!("msg_{}", announcement.run_id);
        let timestamp = announcement.taken_at;
        let request = (self.client.post(self.webhooks.permit(&announcement.url)?))
            .header("content-type", "application/json")
            .header("webhook-signature", self.webhooks.signatures(&id, timestamp, &announcement.body))
            .header("webhook-id", id)
            .header("webhook-timestamp", timestamp)
            .body(announcement.body.clone());
        // The URL may hold a token, so it stays out of the logs.
        let response = request.send().await.map_err(|error| with_causes(&error.without_url()))?;
        if response.status().is_success() { Ok(()) } else { Err(response.into()) }
    }
}

/// The header is a number of seconds or a date.
fn retry_after(header: &str, now: jiff::Timestamp) -> Option<Duration> {
    let until = |date: jiff::Timestamp| u64::try_from(date.as_second() - now.as_second()).ok();
    let date = || jiff::fmt::rfc2822::DateTimeParser::new().parse_timestamp(header).ok();
    let seconds = header.parse().ok().or_else(|| until(date()?))?;
    Some(Duration::from_secs(seconds).min(LONGEST_RETRY_AFTER))
}

/// An HTTP client's own words are only that sending failed. The refusal, name or certificate is further down.
fn with_causes(error: &(dyn std::error::Error + 'static)) -> String {
    std::iter::successors(Some(error), |error| error.source()).map(ToString::to_string).collect::<Vec<_>>().join(": ")
}

/// Follows no redirect and uses no proxy: either would reach a host that was never allowed.
fn client() -> reqwest::Result<Client> {
    // An error only says that a provider is installed already.
    #[allow(deprecated, reason = "sqlx uses ring too, and the alternative needs more to build than a C compiler")]
    let _ = rustls::crypto::ring::default_provider().install_default();
    Client::builder()
        .redirect(reqwest::redirect::Policy::none())
        .no_proxy()
        .timeout(TIMEOUT)
        .user_agent("shopwright")
        .build()
}

#[cfg(test)]
mod tests {
    #[test]
    fn retry_after_is_seconds_or_a_date_and_at_most_a_day() {
        let now = "2027-03-01T12:00:00Z".parse().unwrap();
        let seconds = |header| super::retry_after(header, now).map(|pause| pause.as_secs());
        assert_eq!(seconds("120"), Some(120));
        assert_eq!(seconds("Mon, 01 Mar 2027 12:05:00 GMT"), Some(300));
        assert_eq!(seconds("18446744073709551615"), Some(86_400));
        assert_eq!(["Mon, 01 Mar 2027 11:00:00 GMT", "-1", "soon"].map(seconds), [None; 3]);
    }
}
