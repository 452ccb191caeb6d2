//! Standard output and standard error, and the exit status.

use crate::report::{Outcome, Report};
use anstream::{AutoStream, ColorChoice};
use std::io::{self, BufWriter, ErrorKind, Write};

pub struct Output {
    json: bool,
    /// Whether standard output is kept for a document.
    reserved: bool,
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

    fn write(&mut self, text: &str) -> bool {
        if self.failure.is_none() {
            self.failure = match self.colour {
                true => self.writer.write_all(text.as_bytes()).err(),
                false => write!(self.writer, "{}", anstream::adapter::strip_str(text)).err(),
            };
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
            status: 0,
            out: Stream::new(io::stdout()),
            err: Stream::new(io::stderr()),
        }
    }

    pub fn is_json(&self) -> bool {
        self.json
    }

    /// From now on results go to standard error, so that standard output holds only what [`Output::line`] prints.
    pub fn reserve(&mut self) {
        self.reserved = true;
    }

    /// Prints a result, and raises the exit status to its own.
    pub fn report(&mut self, report: &Report) {
        self.status = self.status.max(report.outcome.status());
        self.flush();
        match report.outcome {
            // JSON may hold U+007F unescaped, which stripping the colours would drop.
            _ if self.json => self.out.write(&report.json().replace('\x7f', "\\u007f")),
            Outcome::Error => self.err.write(&report.text()),
            _ if self.reserved => self.err.write(&report.text()),
            _ => self.out.write(&report.text()),
        };
        self.flush();
    }

    /// Prints a line that is no result, on standard error under `--json`. Returns whether anyone still reads.
    pub fn line(&mut self, text: &str) -> bool {
        let text = format!("{text}\n");
        if self.json { self.err.write(&text) } else { self.out.write(&text) }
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
