//! Bounds the memory and the processors that requests take. Small requests have a lane of their own, so that they never
//! wait for large ones. `body` reads a request's body within these bounds.

mod body;

use std::convert::Infallible;
use std::sync::Arc;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

pub use self::body::Body;
use self::body::ReadAhead;
use super::{Problem, Result, Service};

/// Sizes are bytes of text. Parsed, a document takes about thirty times as much.
const LARGEST_SMALL: usize = 2 << 20;
const SMALL_AT_ONCE: usize = 8 << 20;
/// The most bytes that large requests work on at once. A single request that is larger still goes alone.
const LARGE_AT_ONCE: usize = 16 << 20;

pub struct Capacity {
    small: Arc<Semaphore>,
    large: Arc<Semaphore>,
    read_ahead: ReadAhead,
    /// Limits how many small requests compute at once.
    processors: Arc<Semaphore>,
    /// Limits the requests that search for seconds. They run at a low priority, and hold none of the other lanes.
    long_searches: Arc<Semaphore>,
    /// The least that a large request reserves, so that no more of them work at once than there are cores.
    least_of_large: usize,
}

async fn take(lane: &Arc<Semaphore>, count: usize) -> Result<OwnedSemaphorePermit> {
    Arc::clone(lane).acquire_many_owned(count as u32).await.map_err(Problem::internal)
}

impl Capacity {
    pub fn new(cores: usize) -> Self {
        let lane = |size| Arc::new(Semaphore::new(size));
        Self {
            small: lane(SMALL_AT_ONCE),
            large: lane(LARGE_AT_ONCE),
            read_ahead: ReadAhead::default(),
            processors: lane(2 * cores),
            long_searches: lane(cores.max(2)),
            least_of_large: LARGE_AT_ONCE / cores,
        }
    }

    /// A turn for a request that searches for seconds, if one is free.
    pub fn long_search(&self) -> Option<OwnedSemaphorePermit> {
        Arc::clone(&self.long_searches).try_acquire_owned().ok()
    }
}

/// The memory that one request has reserved, for as long as it holds its documents.
pub struct MemoryPermit {
    pub service: Arc<Service>,
    bytes: usize,
    share: Option<Arc<OwnedSemaphorePermit>>,
}

impl MemoryPermit {
    fn new(service: &Arc<Service>) -> Self {
        Self { service: Arc::clone(service), bytes: 0, share: None }
    }

    /// Waits until this many more bytes can be reserved. A large request keeps its reservation as it is. If it waited
    /// for more with its documents in memory, nothing would bound those.
    pub async fn grow(&mut self, bytes: usize) -> Result<()> {
        let capacity = &self.service.capacity;
        let was_large = self.bytes > LARGEST_SMALL;
        self.bytes += bytes;
        if !was_large {
            self.share = None;
            let share = match self.bytes {
                ..=LARGEST_SMALL => take(&capacity.small, self.bytes).await,
                bytes => take(&capacity.large, bytes.clamp(capacity.least_of_large, LARGE_AT_ONCE)).await,
            };
            self.share = Some(share?.into());
        }
        Ok(())
    }

    /// Runs work away from the threads that answer requests. The reservation is kept until the work is done, even if
    /// the client has hung up.
    pub async fn compute<T: Send + 'static>(&self, work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
        let is_large = self.bytes > LARGEST_SMALL;
        let processor = take(&self.service.capacity.processors, usize::from(!is_large)).await?;
        let held = (processor, self.share.clone());
        let work = move || {
            let _held = held;
            let outcome = work();
            if is_large {
                return_freed_memory();
            }
            outcome
        };
        tokio::task::spawn_blocking(work).await.map_err(Problem::internal)?
    }
}

/// glibc keeps what a thread has freed for that thread, so each that ever parsed a large document would hold its size.
fn return_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        // SAFETY: this is glibc's signature, and the function may be called at any time from any thread.
        unsafe extern "C" {
            safe fn malloc_trim(kept_bytes: usize) -> std::ffi::c_int;
        }
        malloc_trim(0);
    }
}

impl FromRequestParts<Arc<Service>> for MemoryPermit {
    type Rejection = Infallible;

    async fn from_request_parts(_: &mut Parts, service: &Arc<Service>) -> std::result::Result<Self, Infallible> {
        Ok(Self::new(service))
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;
    use crate::api::Access;
    use crate::json::MOST_BYTES;
    use crate::testing::store_in;

    #[tokio::test]
    async fn large_work_keeps_its_room_after_a_hang_up_and_small_work_passes_it() {
        let folder = tempfile::tempdir().unwrap();
        let service = Arc::new(Service {
            store: store_in(&folder).await,
            access: Access::new(&[], &[], &[], false).unwrap(),
            webhooks: Arc::default(),
            most_queued: 1,
            metrics: metrics_exporter_prometheus::PrometheusBuilder::new().build_recorder().handle(),
            stop: crate::worker::Signal::default(),
            capacity: Capacity::new(2),
            versions: Default::default(),
        });
        let mut first = MemoryPermit::new(&service);
        let (finish, finished) = std::sync::mpsc::channel::<()>();
        first.grow(MOST_BYTES).await.unwrap();
        assert!(first.compute(move || Ok(finished.recv())).now_or_never().is_none());
        drop(first);

        assert!(MemoryPermit::new(&service).grow(LARGEST_SMALL + 1).now_or_never().is_none());
        let mut small = MemoryPermit::new(&service);
        small.grow(LARGEST_SMALL).await.unwrap();
        assert_eq!(small.compute(|| Ok(7)).await.unwrap(), 7);
        drop(finish);
        MemoryPermit::new(&service).grow(MOST_BYTES).await.unwrap();
    }
}
