//! Standard output and standard error, and the exit status.

use crate::report::{Outcome, Report};
use anstream::{AutoStream, ColorChoice};
use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, Write};

pub struct Output {
    json: bool,
    /// Whether standard output is kept for a document.
    reserved: bool,
    is_cut_short: bool,
    status: u8,
    out: Stream<io::Stdout>,
    err: Stream<io::Stderr>,
}

/// Buffered, and coloured only where `anstream` says so, which honours `NO_COLOR`.
struct Stream<W: Write> {
    writer: BufWriter<W>,
    colour: bool,
    /// After a failure nothing more is written.
    failure: Option<io::Error>,
}

impl<W: Write + anstream::stream::RawStream> Stream<W> {
    fn new(raw: W) -> Stream<W> {
        Stream {
            colour: AutoStream::choice(&raw) != ColorChoice::Never,
            writer: BufWriter::new(raw),
            failure: None,
        }
    }

    /// Without colour, this drops every escape sequence and most control characters. So it is only for messages.
    fn write(&mut self, text: &str) -> bool {
        if self.colour { self.put(text) } else { self.put(anstream::adapter::strip_str(text)) }
    }

    fn put(&mut self, text: impl Display) -> bool {
        if self.failure.is_none() {
            self.failure = write!(self.writer, "{text}").err();
        }
        self.failure.is_none()
    }

    fn flush(&mut self) {
        self.failure = self.failure.take().or_else(|| self.writer.flush().err());
    }
}

impl Output {
    pub fn new(json: bool) -> Output {
        Output {
            json,
            reserved: false,
            is_cut_short: false,
            status: 0,
            out: Stream::new(io::stdout()),
            err: Stream::new(io::stderr()),
        }
    }

    pub fn is_json(&self) -> bool {
        self.json
    }

    /// From now on results go to standard error, so that standard output is kept for documents.
    pub fn reserve(&mut self) {
        self.reserved = true;
    }

    /// The exit status will be at least this.
    pub fn raise(&mut self, status: u8) {
        self.status = self.status.max(status);
    }

    /// Prints a result, and raises the exit status to its own.
    pub fn report(&mut self, report: &Report) {
        self.raise(report.outcome.status());
        self.flush();
        match report.outcome {
            _ if self.json => self.out.put(report.json()),
            Outcome::Error => self.err.write(&report.text()),
            _ if self.reserved => self.err.write(&report.text()),
            _ => self.out.write(&report.text()),
        };
        self.flush();
    }

    /// Prints a line that is no result, on standard error under `--json`. Returns whether anyone still reads.
    pub fn line(&mut self, text: &str) -> bool {
        let text = format!("{text}\n");
        !self.is_cut_short && if self.json { self.err.write(&text) } else { self.out.write(&text) }
    }

    /// Prints exactly what a file would hold. From now on results go to standard error.
    pub fn document(&mut self, text: &str) {
        self.bytes(text.as_bytes());
    }

    /// A document in any encoding.
    pub fn bytes(&mut self, bytes: &[u8]) {
        self.reserve();
        self.out.failure = self.out.failure.take().or_else(|| self.out.writer.write_all(bytes).err());
    }

    /// Whether results can no longer be delivered, as when `head` has seen enough.
    pub fn is_abandoned(&self) -> bool {
        // A write would tell too, but under `--json` there is none until the end.
        let mut out = libc::pollfd { fd: libc::STDOUT_FILENO, events: libc::POLLOUT, revents: 0 };
        // SAFETY: the pointer is to one `pollfd`, which outlives the call.
        unsafe { libc::poll(&raw mut out, 1, 0) };
        self.out.failure.is_some() || out.revents & (libc::POLLERR | libc::POLLHUP) != 0
    }

    /// Work is left undone, so the status must not claim success, and no summary of it may follow.
    pub fn cut_short(&mut self) {
        self.raise(Outcome::Unknown.status());
        self.is_cut_short = true;
    }

    pub fn flush(&mut self) {
        self.err.flush();
        self.out.flush();
    }

    /// The exit status. A reader that left early is no error, but any other lost output is.
    pub fn finish(mut self) -> u8 {
        self.flush();
        if let Some(error) = self.out.failure.as_ref().filter(|error| error.kind() != ErrorKind::BrokenPipe) {
            self.err.write(&Report::error(None, &format!("cannot write to standard output: {error}")).text());
            self.err.flush();
            return Outcome::Error.status();
        }
        self.status
    }
}
