//! Starts the deliveries that are due. Each receiver gets only a share of those under way, so that one which hangs
//! delays no other.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use tokio::task::{self, JoinSet};

use super::delivery::{Sender, TIMEOUT};
use crate::store::{self, Store};
use crate::worker::Signal;

const POLL_INTERVAL: Duration = Duration::from_millis(250);
const MOST_AT_ONCE: usize = 128;
/// One host may serve several receivers, and one receiver may use a URL of its own for each run. So both are limited.
const MOST_PER_ORIGIN: usize = 32;
const MOST_PER_URL: usize = 8;

/// How the URL begins, up to and with the character behind its host and port.
fn origin(url: &str) -> String {
    let host = url.find("//").map_or(0, |slashes| slashes + 2);
    url[host..].find(['/', '?', '#']).map_or_else(|| format!("{url}/"), |end| url[..=host + end].into())
}

/// The number of deliveries under way to each receiver.
#[derive(Default)]
struct Shares {
    urls: HashMap<String, usize>,
    origins: HashMap<String, usize>,
}

impl Shares {
    /// Counts one more delivery, unless its receiver has its full share.
    fn admit(&mut self, url: &str) -> bool {
        let (to_url, to_origin) =
            (self.urls.entry(url.into()).or_default(), self.origins.entry(origin(url)).or_default());
        let has_room = *to_url < MOST_PER_URL && *to_origin < MOST_PER_ORIGIN;
        *to_url += usize::from(has_room);
        *to_origin += usize::from(has_room);
        has_room
    }
}

fn full(counts: &HashMap<String, usize>, most: usize) -> Vec<&str> {
    counts.iter().filter(|&(_, &count)| count >= most).map(|(receiver, _)| receiver.as_str()).collect()
}

struct Dispatcher {
    sender: Arc<Sender>,
    store: Store,
    deliveries: JoinSet<()>,
    /// Where each of the deliveries goes.
    urls: HashMap<task::Id, String>,
}

impl Dispatcher {
    fn forget(&mut self, ended: Result<(task::Id, ()), task::JoinError>) {
        self.urls.remove(&ended.map_or_else(|error| error.id(), |(id, ())| id));
    }

    /// Whether any delivery was started.
    async fn start_due(&mut self) -> store::Result<bool> {
        while let Some(ended) = self.deliveries.try_join_next_with_id() {
            self.forget(ended);
        }
        let mut shares = Shares::default();
        self.urls.values().for_each(|url| _ = shares.admit(url));
        let (busy_urls, busy_origins) = (full(&shares.urls, MOST_PER_URL), full(&shares.origins, MOST_PER_ORIGIN));
        let due = self.store.due_announcements(MOST_AT_ONCE - self.urls.len(), &busy_urls, &busy_origins).await?;
        let ids: Vec<&str> = due.iter().filter(|(_, url)| shares.admit(url)).map(|(id, _)| id.as_str()).collect();
        if ids.is_empty() {
            return Ok(false);
        }
        let under_way = self.urls.len();
        for announcement in self.store.take_announcements(&ids, 2 * TIMEOUT).await? {
            let (sender, store, url) = (Arc::clone(&self.sender), self.store.clone(), announcement.url.clone());
            let delivery = self.deliveries.spawn(async move { sender.deliver(&store, &announcement).await });
            self.urls.insert(delivery.id(), url);
        }
        Ok(self.urls.len() > under_way)
    }
}

pub async fn deliver_until(sender: Sender, store: Store, stop: Signal) {
    let mut dispatcher = Dispatcher { sender: sender.into(), store, deliveries: JoinSet::new(), urls: HashMap::new() };
    while !stop.is_raised() {
        match dispatcher.start_due().await {
            Ok(true) => continue,
            Ok(false) => {}
            Err(error) => tracing::warn!(%error, "webhooks could not be read"),
        }
        tokio::select! {
            Some(ended) = dispatcher.deliveries.join_next_with_id() => dispatcher.forget(ended),
            _ = stop.stays_down_for(POLL_INTERVAL) => {}
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_origin_ends_behind_the_port() {
        let origins = ["http://a", "http://a:81/x/y", "https://a?to=/x", "http://ü/"].map(super::origin);
        assert_eq!(origins, ["http://a/", "http://a:81/", "https://a?", "http://ü/"]);
    }
}
