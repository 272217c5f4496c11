//! Reads a request's body. A large one takes memory as its bytes arrive, not as they are announced, and must keep
//! arriving, so that a slow upload holds up no other.

use std::sync::Arc;
use std::time::Duration;

use axum::body::BodyDataStream;
use axum::extract::{FromRequest, Request};
use futures_util::StreamExt;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::Instant;

use super::{LARGE_AT_ONCE, LARGEST_SMALL, MemoryPermit, take};
use crate::api::{Code, Problem, Result, Service};
use crate::json::MOST_BYTES;

/// The bytes that large bodies share while they arrive, or wait to be worked on.
const SHARED_BYTES: usize = 2 * MOST_BYTES;
/// In each such time of waiting for it, a large body must bring so many bytes.
const PACE_INTERVAL: Duration = Duration::from_secs(30);
const FEWEST_BYTES_PER_INTERVAL: usize = 300_000;

pub struct ReadAhead {
    shared_bytes: Arc<Semaphore>,
    /// Bodies that are half read could take all shared bytes, and wait for each other. So one may go beyond them.
    overflow: Arc<Semaphore>,
}

impl Default for ReadAhead {
    fn default() -> Self {
        Self { shared_bytes: Semaphore::new(SHARED_BYTES).into(), overflow: Semaphore::new(1).into() }
    }
}

/// What one body holds of the [`ReadAhead`].
#[derive(Default)]
struct Reservation {
    shared_bytes: Option<OwnedSemaphorePermit>,
    overflow: Option<OwnedSemaphorePermit>,
}

impl Reservation {
    /// Waits until there is room for a body of this length.
    async fn cover(&mut self, length: usize, read_ahead: &ReadAhead) -> Result<()> {
        if self.overflow.is_some() {
            return Ok(());
        }
        let missing = length - self.shared_bytes.as_ref().map_or(0, OwnedSemaphorePermit::num_permits);
        tokio::select! {
            biased;
            more = take(&read_ahead.shared_bytes, missing) => match &mut self.shared_bytes {
                Some(held) => held.merge(more?),
                None => self.shared_bytes = Some(more?),
            },
            overflow = take(&read_ahead.overflow, 1) => self.overflow = Some(overflow?),
        }
        Ok(())
    }
}

/// How long the client has been waited for since it last sent enough, and what it has sent since.
#[derive(Default)]
struct Pace {
    waited: Duration,
    bytes: usize,
}

impl Pace {
    fn is_kept(&mut self, waited: Duration, bytes: usize) -> bool {
        self.waited += waited;
        self.bytes += bytes;
        if self.bytes >= FEWEST_BYTES_PER_INTERVAL {
            *self = Self::default();
        }
        self.waited < PACE_INTERVAL
    }
}

/// A request's body, and the memory that is reserved for working on it.
pub struct Body(pub Vec<u8>, pub MemoryPermit);

impl FromRequest<Arc<Service>> for Body {
    type Rejection = Problem;

    async fn from_request(request: Request, service: &Arc<Service>) -> Result<Self> {
        let announced = request.headers().get("content-length").and_then(|length| length.to_str().ok()?.parse().ok());
        let chunks = request.into_body().into_data_stream();
        let (bytes, _reservation) = read(chunks, announced.unwrap_or(0), &service.capacity.read_ahead).await?;
        let mut permit = MemoryPermit::new(service);
        permit.grow(weight(&bytes)).await?;
        Ok(Self(bytes, permit))
    }
}

async fn read(mut chunks: BodyDataStream, announced: usize, read_ahead: &ReadAhead) -> Result<(Vec<u8>, Reservation)> {
    let mut bytes = Vec::new();
    // Pages take memory only once they are written. A buffer that grew would leave its smaller copies in the heap.
    _ = bytes.try_reserve_exact(announced.min(MOST_BYTES));
    let mut reservation = Reservation::default();
    let mut pace = Pace::default();
    let broke_off = |_| Problem::new(Code::BadRequest, "The request's body broke off. Send it again.");
    while announced.max(bytes.len()) <= MOST_BYTES {
        let asked = Instant::now();
        let Some(chunk) = chunks.next().await.transpose().map_err(broke_off)? else {
            return Ok((bytes, reservation));
        };
        let length = bytes.len() + chunk.len();
        if announced.max(length) > LARGEST_SMALL {
            if !pace.is_kept(asked.elapsed(), chunk.len()) {
                let rate = FEWEST_BYTES_PER_INTERVAL as u64 / PACE_INTERVAL.as_secs() / 1000;
                let detail = format!("The body arrived at less than {rate} kB a second. Send it over a faster link.");
                return Err(Problem::new(Code::RequestTimeout, detail));
            }
            reservation.cover(length, read_ahead).await?;
        }
        bytes.extend_from_slice(&chunk);
    }
    let detail = format!("The body is larger than the limit of {} MiB. Plan a shorter period.", MOST_BYTES >> 20);
    Err(Problem::new(Code::BodyTooLarge, detail))
}

/// The size of the JSON that a body may turn into.
fn weight(body: &[u8]) -> usize {
    /// A table names its fields once, and JSON in every row.
    const PER_BYTE_OF_TABLE: usize = 4;
    const ZIP_ENTRY: &[u8] = b"PK\x03\x04";
    match body.trim_ascii_start().first() {
        Some(b'{') => body.len(),
        // However small, an archive may inflate to the readers' limits.
        _ if body.windows(ZIP_ENTRY.len()).any(|bytes| bytes == ZIP_ENTRY) => LARGE_AT_ONCE,
        _ => PER_BYTE_OF_TABLE * body.len(),
    }
}

#[cfg(test)]
mod tests {
    use std::convert::Infallible;

    use futures_util::future::join_all;
    use futures_util::{FutureExt, stream};

    use super::*;

    /// A body that brings `count` chunks of this size, each after a pause.
    fn chunks(count: usize, size: usize, pause: Duration) -> BodyDataStream {
        let chunks = stream::iter(0..count).then(move |_| async move {
            tokio::time::sleep(pause).await;
            Ok::<_, Infallible>(vec![b' '; size])
        });
        axum::body::Body::from_stream(chunks).into_data_stream()
    }

    // The clock of these tests jumps ahead whenever all tasks wait for it.

    #[tokio::test(start_paused = true)]
    async fn uploads_that_trickle_hold_up_no_other_and_are_refused() {
        let read_ahead = ReadAhead::default();
        let second = Duration::from_secs(1);
        let mut slow = join_all((0..3).map(|_| read(chunks(999, 1, second), MOST_BYTES, &read_ahead))).boxed();
        assert!(tokio::time::timeout(2 * second, &mut slow).await.is_err());
        let other = read(chunks(3, 1 << 20, second), 3 << 20, &read_ahead);
        assert_eq!(tokio::time::timeout(4 * second, other).await.unwrap().unwrap().0.len(), 3 << 20);
        for refused in slow.await {
            assert_eq!(serde_json::json!(refused.err())["code"], "request_timeout");
        }
    }

    #[tokio::test(start_paused = true)]
    async fn bodies_that_together_pass_the_shared_bytes_all_arrive() {
        let read_ahead = ReadAhead { shared_bytes: Semaphore::new(4 << 20).into(), ..ReadAhead::default() };
        // Waiting for room takes minutes here, and does not count against a client's pace.
        let one = async |_| read(chunks(6, 1 << 19, PACE_INTERVAL / 2), 3 << 20, &read_ahead).await.unwrap().0.len();
        assert_eq!(join_all((0..5).map(one)).await, [3 << 20; 5]);
        assert_eq!(read_ahead.shared_bytes.available_permits(), 4 << 20);
    }
}
