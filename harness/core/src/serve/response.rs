//! The way of an answer from the engine's thread to the connection.
//!
//! A short answer goes whole, with its length, and a failure then still gets its status. A long one
//! goes in pieces as it is computed, and the engine waits for a client that reads slowly.

use std::io::{self, Write};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{self, Poll};
use std::time::Duration;

use hyper::body::{Bytes, Frame, SizeHint};
use hyper::header::{ALLOW, CONTENT_TYPE, HeaderMap, HeaderValue, VARY, X_CONTENT_TYPE_OPTIONS};
use hyper::{Response, StatusCode};
use optbench_api::Semantics;
use optbench_reports::bytes;
use tokio::runtime::Handle;
use tokio::sync::{mpsc, oneshot};

use super::refusal::Refusal;
use super::watch::{CancelOnDrop, Running};

const PIECE_BYTES: usize = 64 << 10;
const WAITING_PIECES: usize = 4;
/// How often an engine that waits for its client looks whether it was cancelled.
const PATIENCE: Duration = Duration::from_millis(50);

type Head = Result<Response<Body>, Refusal>;

enum Piece {
    More(Bytes),
    Last(Bytes),
}

/// The end of a response that the engine writes into.
pub(super) struct Outlet {
    pub running: Arc<Running>,
    /// It is `None` once the head has been sent.
    head: Option<(oneshot::Sender<Head>, HeaderMap)>,
    pieces: Option<mpsc::Sender<Piece>>,
    buffer: Vec<u8>,
    sent_bytes: u64,
    most_bytes: u64,
    runtime: Handle,
}

impl Outlet {
    pub fn new(running: Arc<Running>, most_bytes: u64) -> (Self, oneshot::Receiver<Head>) {
        let (sender, head) = oneshot::channel();
        let outlet = Self {
            running,
            head: Some((sender, HeaderMap::new())),
            pieces: None,
            buffer: Vec::new(),
            sent_bytes: 0,
            most_bytes,
            runtime: Handle::current(),
        };
        (outlet, head)
    }

    pub fn announce(&mut self, media_type: &'static str, semantics: Semantics) {
        let Some((_, headers)) = &mut self.head else { return };
        headers.insert(CONTENT_TYPE, HeaderValue::from_static(media_type));
        headers.insert(VARY, HeaderValue::from_static("Accept"));
        if semantics != Semantics::Standard {
            headers.insert("optbench-semantics", HeaderValue::from_static(semantics.name()));
        }
    }

    pub fn finish(&mut self, outcome: Result<(), Refusal>) {
        let outcome =
            outcome.map_err(|refusal| self.running.cause.get().cloned().unwrap_or(refusal));
        let rest = Bytes::from(std::mem::take(&mut self.buffer));
        match (outcome, self.head.is_some()) {
            (Ok(()), true) => self.send_head(Ok(Body::whole(rest))),
            (Err(refusal), true) => self.send_head(Err(refusal)),
            (Ok(()), false) => drop(self.send(Piece::Last(rest))),
            // Without a last piece the connection breaks off, so no client takes this for whole.
            (Err(refusal), false) => {
                let words = format!("\noptbench: the answer failed: {}\n", refusal.message);
                drop(self.send(Piece::More(words.into())));
            }
        }
        self.pieces = None;
    }

    fn send_head(&mut self, body: Result<Body, Refusal>) {
        let Some((sender, mut headers)) = self.head.take() else { return };
        let mut fallbacks = form_urlencoded::Serializer::new(String::new());
        fallbacks.extend_keys_only::<_, String>(self.running.context.fallbacks());
        let fallbacks =
            HeaderValue::try_from(fallbacks.finish()).ok().filter(|value| !value.is_empty());
        fallbacks.map(|fallbacks| headers.insert("optbench-fallbacks", fallbacks));
        let _ = sender.send(body.map(|body| {
            let mut response = Response::new(body);
            *response.headers_mut() = headers;
            response
        }));
    }

    fn send(&mut self, piece: Piece) -> io::Result<()> {
        if self.head.is_some() {
            let (sender, pieces) = mpsc::channel(WAITING_PIECES);
            self.pieces = Some(sender);
            self.send_head(Ok(Body { pieces: Some(pieces), ..Body::default() }));
        }
        let pieces = self.pieces.as_ref().ok_or(io::ErrorKind::BrokenPipe)?;
        loop {
            match self
                .runtime
                .block_on(async { tokio::time::timeout(PATIENCE, pieces.reserve()).await })
            {
                Ok(Ok(room)) => {
                    room.send(piece);
                    return Ok(());
                }
                Err(_) if self.running.context.check().is_ok() => {}
                _ => return Err(io::ErrorKind::BrokenPipe.into()),
            }
        }
    }
}

impl Write for Outlet {
    fn write(&mut self, text: &[u8]) -> io::Result<usize> {
        if self.sent_bytes + (self.buffer.len() + text.len()) as u64 > self.most_bytes {
            let message =
                format!("the answer is larger than {}; add a LIMIT", bytes(self.most_bytes));
            self.running.cancel(Refusal::failed(message));
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        self.buffer.extend_from_slice(text);
        if self.buffer.len() >= PIECE_BYTES {
            // An engine need not look for its cancellation while it has rows to send.
            self.running.context.check().map_err(|_| io::ErrorKind::BrokenPipe)?;
            self.sent_bytes += self.buffer.len() as u64;
            let piece = std::mem::replace(&mut self.buffer, Vec::with_capacity(2 * PIECE_BYTES));
            self.send(Piece::More(piece.into()))?;
        }
        Ok(text.len())
    }

    /// Only [`Outlet::finish`] knows whether the answer is whole.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The end of a response that the connection reads from.
#[derive(Default)]
pub(super) struct Body {
    whole: Option<Bytes>,
    pieces: Option<mpsc::Receiver<Piece>>,
    /// hyper drops what it has not yet written when a body fails, so the failure waits one turn.
    has_failed: bool,
    _guard: Option<CancelOnDrop>,
}

impl Body {
    fn whole(text: Bytes) -> Self {
        Self { whole: Some(text), ..Self::default() }
    }

    pub fn holding(self, guard: CancelOnDrop) -> Self {
        Self { _guard: Some(guard), ..self }
    }
}

impl hyper::body::Body for Body {
    type Data = Bytes;
    type Error = io::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut task::Context,
    ) -> Poll<Option<io::Result<Frame<Bytes>>>> {
        let text = match &mut self.pieces {
            None => self.whole.take(),
            Some(pieces) => match task::ready!(pieces.poll_recv(context)) {
                Some(Piece::More(text)) => Some(text),
                Some(Piece::Last(text)) => {
                    self.pieces = None;
                    Some(text)
                }
                None if self.has_failed => {
                    return Poll::Ready(Some(Err(io::ErrorKind::Other.into())));
                }
                None => {
                    self.has_failed = true;
                    context.waker().wake_by_ref();
                    return Poll::Pending;
                }
            },
        };
        Poll::Ready(text.map(|text| Ok(Frame::data(text))))
    }

    fn size_hint(&self) -> SizeHint {
        self.whole
            .as_ref()
            .map_or_else(SizeHint::new, |text| SizeHint::with_exact(text.len() as u64))
    }
}

pub(super) fn whole(media_type: &'static str, text: Vec<u8>) -> Response<Body> {
    let mut response = Response::new(Body::whole(text.into()));
    response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(media_type));
    response
}

pub(super) fn of_refusal(Refusal { status, message }: Refusal) -> Response<Body> {
    let mut response = whole("text/plain; charset=utf-8", (message + "\n").into());
    *response.status_mut() = status;
    let headers = response.headers_mut();
    // The message may quote the query.
    headers.insert(X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    if status == StatusCode::METHOD_NOT_ALLOWED {
        headers.insert(ALLOW, HeaderValue::from_static("GET, HEAD, POST"));
    }
    response
}
