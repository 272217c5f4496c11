//! A flag that is raised once, and that any number of tasks can wait for.

use tokio::sync::watch;

#[derive(Clone, Default)]
pub struct Signal(watch::Sender<bool>);

impl Signal {
    pub fn raise(&self) {
        self.0.send_replace(true);
    }

    pub fn is_raised(&self) -> bool {
        *self.0.borrow()
    }

    pub async fn raised(&self) {
        _ = self.0.subscribe().wait_for(|&raised| raised).await;
    }

    /// Sleeps, and says whether the flag is still down.
    pub async fn stays_down_for(&self, time: std::time::Duration) -> bool {
        tokio::time::timeout(time, self.raised()).await.is_err()
    }
}
