//! Announces the ends of runs, signed as the Standard Webhooks specification says, to hosts that the operator allows.

use std::sync::Arc;
use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use hmac::{Hmac, KeyInit, Mac};
use reqwest::{Client, Url};
use tokio::task::JoinSet;

use super::Signal;
use crate::store::{Announcement, Store};

const TIMEOUT: Duration = Duration::from_secs(10);
/// With pauses that double from a second to six hours, these take about a day.
const MOST_TRIES: u32 = 19;
const MOST_AT_ONCE: usize = 32;

#[derive(Default)]
pub struct Webhooks {
    /// Each a host, or a host and port.
    hosts: Vec<String>,
    secrets: Vec<Vec<u8>>,
}

impl Webhooks {
    pub fn new(hosts: &[String], secrets: &[String]) -> Result<Self, &'static str> {
        let decode =
            |secret: &String| STANDARD.decode(secret.strip_prefix("whsec_")?).ok().filter(|key| key.len() >= 24);
        let secrets: Vec<_> = secrets.iter().map(decode).collect::<Option<_>>().ok_or(
            "a webhook secret must be whsec_ and at least 24 bytes in base64, as from: echo whsec_$(openssl rand \
             -base64 32)",
        )?;
        if !hosts.is_empty() && secrets.is_empty() {
            return Err("webhooks are always signed, so --webhook-host needs --webhook-secret");
        }
        if hosts.iter().any(|host| host.contains(['/', '*', '@'])) {
            return Err("--webhook-host takes a host or host:port, without scheme, path or wildcard");
        }
        Ok(Self { hosts: hosts.iter().map(|host| host.to_lowercase()).collect(), secrets })
    }

    pub fn is_enabled(&self) -> bool {
        !self.hosts.is_empty()
    }

    /// The URL as it would be called, if that is allowed.
    pub fn permit(&self, url: &str) -> Result<Url, String> {
        let url = Url::parse(url).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let url = url.ok_or("`webhook_url` must be an http or https URL.")?;
        let host = url.host_str().unwrap_or_default();
        let port = url.port_or_known_default().unwrap_or_default();
        if !self.hosts.iter().any(|allowed| allowed == host || *allowed == format!("{host}:{port}")) {
            return Err(format!(
                "Webhooks to {host}:{port} are not allowed. The operator can allow them with --webhook-host."
            ));
        }
        Ok(url)
    }

    /// One signature per secret, so that a secret can be replaced without a gap.
    fn signatures(&self, id: &str, timestamp: i64, body: &str) -> String {
        let sign = |secret: &Vec<u8>| {
            let mac = Hmac::<sha2::Sha256>::new_from_slice(secret).expect("HMAC takes a key of any length");
            format!(
                "v1,{}",
                STANDARD.encode(mac.chain_update(format!("{id}.{timestamp}.{body}")).finalize().into_bytes())
            )
        };
        self.secrets.iter().map(sign).collect::<Vec<_>>().join(" ")
    }

    pub async fn deliver_until(self: Arc<Self>, client: Client, store: Store, stop: Signal) {
        let mut sending = JoinSet::new();
        while stop.stays_down_for(Duration::from_millis(250)).await {
            while sending.try_join_next().is_some() {}
            match store.take_announcements(MOST_AT_ONCE - sending.len(), 2 * TIMEOUT).await {
                Ok(due) => due
                    .into_iter()
                    .for_each(|one| _ = sending.spawn(Arc::clone(&self).deliver(client.clone(), store.clone(), one))),
                Err(error) => tracing::warn!(%error, "webhooks could not be read"),
            }
        }
    }

    #[tracing::instrument(name = "webhook", skip_all, fields(run_id = announcement.run_id, tries = announcement.tries))]
    async fn deliver(self: Arc<Self>, client: Client, store: Store, announcement: Announcement) {
        let pause = Duration::from_secs((1 << (announcement.tries - 1).min(20)).min(6 * 3600));
        let (outcome, retry_in) = match self.send(&client, &announcement).await {
            Ok(()) => ("delivered", None),
            Err(error) if announcement.tries < MOST_TRIES => {
                tracing::warn!(error, "not delivered; it will be tried again");
                ("retried", Some(pause.mul_f64(rand::random_range(1.0..1.2))))
            }
            Err(error) => {
                tracing::error!(error, "not delivered; giving up");
                ("abandoned", None)
            }
        };
        metrics::counter!("shopwright_webhooks_total", "outcome" => outcome).increment(1);
        if let Err(error) = store.record_delivery(&announcement.run_id, retry_in).await {
            tracing::warn!(%error, "the delivery was not recorded, and will be repeated");
        }
    }

    async fn send(&self, client: &Client, announcement: &Announcement) -> Result<(), String> {
        let id = format!("msg_{}", announcement.run_id);
        let timestamp = announcement.taken_at;
        let request = (client.post(self.permit(&announcement.url)?))
            .header("content-type", "application/json")
            .header("webhook-signature", self.signatures(&id, timestamp, &announcement.body))
            .header("webhook-id", id)
            .header("webhook-timestamp", timestamp);
        // The URL may hold a token, so it stays out of the logs.
        let status = request
            .body(announcement.body.clone())
            .send()
            .await
            .map_err(|error| with_causes(&error.without_url()))?
            .status();
        if status.is_success() { Ok(()) } else { Err(format!("the receiver answered {status}")) }
    }
}

/// An HTTP client's own words are only that sending failed. The refusal, name or certificate is further down.
fn with_causes(error: &(dyn std::error::Error + 'static)) -> String {
    std::iter::successors(Some(error), |error| error.source()).map(ToString::to_string).collect::<Vec<_>>().join(": ")
}

/// Follows no redirect and uses no proxy: either would reach a host that was never allowed.
pub fn client() -> reqwest::Result<Client> {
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
    use super::*;

    fn allowing(host: &str) -> Webhooks {
        Webhooks::new(&[host.into()], &["whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw".into()]).unwrap()
    }

    /// The test vector of the Standard Webhooks reference libraries.
    #[test]
    fn signs_as_the_standard_says() {
        let signature = allowing("mes.example").signatures(
            "msg_p5jXN8AQM9LWM0D4loKWxJek",
            1_614_265_330,
            r#"{"test": 2432232314}"#,
        );
        assert_eq!(signature, "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE=");
    }

    #[test]
    fn only_the_allowed_host_and_port_pass() {
        let webhooks = allowing("MES.example:8443");
        assert!(webhooks.permit("https://mes.example:8443/hook").is_ok());
        for url in [
            "https://mes.example/",
            "https://mes.example:8443@other.example/",
            "https://a.mes.example:8443/",
            "ftp://mes.example:8443/",
        ] {
            assert!(webhooks.permit(url).is_err(), "{url}");
        }
        assert!(Webhooks::default().permit("https://mes.example:8443/hook").is_err());
    }
}
