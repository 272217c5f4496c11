//! Announces the ends of runs, signed as the Standard Webhooks specification says, to hosts that the operator allows.
//!
//! `delivery` makes one try, and `dispatch` decides which announcements to try next.

mod delivery;
mod dispatch;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use hmac::{Hmac, KeyInit, Mac};
use reqwest::Url;

pub use self::delivery::Sender;
pub use self::dispatch::deliver_until;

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
