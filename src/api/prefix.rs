//! The path under which a proxy serves this service. The proxy strips it, and names it in `X-Forwarded-Prefix`.

use axum::extract::Request;
use axum::http::{HeaderMap, HeaderValue, header};
use axum::middleware::Next;
use axum::response::Response;

/// The prefix without a closing slash, or the empty text. Each of several proxies may add its own part.
pub fn of(headers: &HeaderMap) -> String {
    let values = headers.get_all("x-forwarded-prefix").iter().map(|value| String::from_utf8_lossy(value.as_bytes()));
    let text = values.collect::<Vec<_>>().join(",");
    let segments = text.split([',', '/']).map(str::trim).filter(|segment| !segment.is_empty());
    // Anything else could make a link lead to another site, or out of the prefix.
    let is_plain = |segment: &str| {
        !segment.starts_with('.')
            && segment.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-._~%".contains(&byte))
    };
    if !segments.clone().all(is_plain) {
        tracing::warn!("X-Forwarded-Prefix was not used; let the proxy send a plain path, such as /planning");
        return String::new();
    }
    segments.flat_map(|segment| ["/", segment]).collect()
}

pub async fn add_to_location(request: Request, next: Next) -> Response {
    let prefix = of(request.headers());
    let mut response = next.run(request).await;
    if let Some(location) = response.headers_mut().get_mut(header::LOCATION)
        && location.as_bytes().starts_with(b"/")
        && let Ok(whole) = HeaderValue::from_bytes(&[prefix.as_bytes(), location.as_bytes()].concat())
    {
        *location = whole;
    }
    response
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_prefix_is_always_a_path_on_the_same_site() {
        let prefix = |values: &[&str]| {
            of(&values.iter().map(|value| ("x-forwarded-prefix".parse().unwrap(), value.parse().unwrap())).collect())
        };
        assert_eq!(prefix(&["/planning/"]), "/planning");
        assert_eq!(prefix(&["/a, /b", "c"]), "/a/b/c");
        assert_eq!(prefix(&["//other.example"]), "/other.example");
        for values in [&[][..], &["/"], &["https://other.example"], &["/\\other.example"], &["/a/.."], &["/a?b"]] {
            assert_eq!(prefix(values), "", "{values:?}");
        }
    }
}
