//! Follows what a client's connection is doing, and ends one whose client has stopped reading.

use std::io::{self, IoSlice};
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, ready};
use std::time::{Duration, Instant};

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio::time::Sleep;

#[derive(Clone)]
pub struct Activity(Arc<Mutex<State>>);

struct State {
    open_requests: usize,
    is_write_blocked: bool,
    /// When the connection was opened, or last written to.
    last_progress: Instant,
}

/// A request is open until this is dropped.
pub struct OpenRequest(Activity);

impl Drop for OpenRequest {
    fn drop(&mut self) {
        self.0.state().open_requests -= 1;
    }
}

impl Activity {
    pub fn new() -> Self {
        Self(Mutex::new(State { open_requests: 0, is_write_blocked: false, last_progress: Instant::now() }).into())
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn open_request(&self) -> OpenRequest {
        self.state().open_requests += 1;
        OpenRequest(self.clone())
    }

    /// Sorts connections by which to close first: those that wait for their clients, and among equals the quietest.
    pub fn closing_order(&self) -> impl Ord + use<> {
        let state = self.state();
        (state.open_requests > 0 && !state.is_write_blocked, state.last_progress)
    }
}

/// A connection whose writes fail once they have been blocked for too long.
pub struct WatchedStream {
    stream: TcpStream,
    activity: Activity,
    timeout: Duration,
    /// It runs while a write is blocked.
    timer: Option<Pin<Box<Sleep>>>,
}

impl WatchedStream {
    pub fn new(stream: TcpStream, activity: Activity, timeout: Duration) -> Self {
        Self { stream, activity, timeout, timer: None }
    }
}

impl AsyncRead for WatchedStream {
    fn poll_read(mut self: Pin<&mut Self>, context: &mut Context, buffer: &mut ReadBuf) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_read(context, buffer)
    }
}

impl AsyncWrite for WatchedStream {
    fn poll_write(self: Pin<&mut Self>, context: &mut Context, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(context, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(self: Pin<&mut Self>, context: &mut Context, parts: &[IoSlice]) -> Poll<io::Result<usize>> {
        let Self { stream, activity, timeout, timer } = self.get_mut();
        let written = Pin::new(stream).poll_write_vectored(context, parts);
        let mut state = activity.state();
        state.is_write_blocked = written.is_pending();
        if written.is_ready() {
            state.last_progress = Instant::now();
            *timer = None;
            return written;
        }
        ready!(timer.get_or_insert_with(|| Box::pin(tokio::time::sleep(*timeout))).as_mut().poll(context));
        Poll::Ready(Err(io::ErrorKind::TimedOut.into()))
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}
