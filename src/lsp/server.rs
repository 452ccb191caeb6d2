//! The life of a session: its start and end, its documents, and who gets an answer when.

use super::capabilities::{Client, negotiate};
use super::document::Document;
use super::text::Text;
use super::transport::{self, Malformed};
use super::{diagnostics, requests};
use crate::analysis::Findings;
use crate::syntax::Source;
use crate::verification::Options;
use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use lsp_types::{
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams, LogMessageParams,
    MessageType, PublishDiagnosticsParams, TextDocumentItem, Uri,
};
use serde::Serialize;
use serde_json::{Value, from_value};
use std::collections::BTreeMap;
use std::io::{self, BufReader, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Sender, channel};
use std::time::{Duration, Instant};

pub enum Event {
    Received(Result<Message, Malformed>),
    Found(Uri, Arc<Source>, Box<Findings>),
    InputEnded,
}

/// An error response.
pub type Refusal = (ErrorCode, String);

struct Server {
    options: Options,
    events: Sender<Event>,
    /// `None` before `initialize`.
    client: Option<Client>,
    is_shut_down: bool,
    documents: BTreeMap<String, Document>,
    outbox: Vec<Message>,
    requests_sent: i32,
}

/// Serves one client until it leaves. Gives whether it asked for a shutdown first.
pub fn serve(
    input: impl Read + Send + 'static,
    mut output: impl Write,
    options: Options,
) -> io::Result<bool> {
    let (events, inbox) = channel();
    let received = events.clone();
    std::thread::Builder::new().spawn(move || {
        let mut input = BufReader::new(input);
        let messages = std::iter::from_fn(|| transport::read(&mut input)).map(Event::Received);
        messages.chain([Event::InputEnded]).try_for_each(|event| received.send(event).ok())
    })?;
    let (client, is_shut_down, documents, outbox, requests_sent) = Default::default();
    let mut server = Server { options, events, client, is_shut_down, documents, outbox, requests_sent };
    loop {
        match inbox.recv_timeout(server.patience()) {
            Ok(Event::InputEnded) => break,
            Ok(Event::Received(Ok(Message::Notification(notice)))) if notice.method == "exit" => break,
            Ok(Event::Received(Ok(Message::Notification(notice)))) => server.notice(notice),
            Ok(Event::Received(Ok(Message::Request(request)))) => server.request(request),
            Ok(Event::Received(Err(malformed))) => malformed.write(&mut output)?,
            Ok(Event::Found(uri, source, findings)) => server.found(&uri, &source, *findings),
            Ok(Event::Received(Ok(Message::Response(_)))) | Err(_) => {}
        }
        server.resume();
        server.outbox.drain(..).try_for_each(|message| message.write(&mut output))?;
    }
    Ok(server.is_shut_down)
}

impl Server {
    /// How long until a request has waited enough.
    fn patience(&self) -> Duration {
        let awaited = self.documents.values().filter(|document| !document.waiting.is_empty());
        let soonest = awaited.map(|document| document.patience_ends).min();
        soonest.map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()))
    }

    fn resume(&mut self) {
        let ready = self.documents.values_mut().filter(|document| document.is_ready());
        for request in Vec::from_iter(ready.flat_map(|document| document.waiting.drain(..))) {
            self.request(request);
        }
    }

    fn request(&mut self, request: Request) {
        let id = request.id.clone();
        let result = match (self.client, request.method.as_str()) {
            (None, "initialize") => {
                let (client, result) = negotiate(&request.params);
                self.client = Some(client);
                Ok(serde_json::json!(result))
            }
            (None, _) => Err((ErrorCode::ServerNotInitialized, "`initialize` must come first".into())),
            _ if self.is_shut_down => Err((ErrorCode::InvalidRequest, "the server has shut down".into())),
            (_, "initialize") => Err((ErrorCode::InvalidRequest, "`initialize` comes only once".into())),
            (_, "shutdown") => {
                self.refuse_waiting(|_, _| true, ErrorCode::RequestCanceled, "the server has shut down");
                self.documents.clear();
                self.is_shut_down = true;
                Ok(Value::Null)
            }
            (Some(client), method) => {
                let uri = request.params["textDocument"]["uri"].as_str();
                match (requests::handler(method), uri.map(|uri| self.documents.get_mut(uri))) {
                    (None, _) => Err((ErrorCode::MethodNotFound, format!("`{method}` is not supported"))),
                    (_, None) => Err((ErrorCode::InvalidParams, "no document is named".into())),
                    (_, Some(None)) => Ok(Value::Null),
                    (Some(handler), Some(Some(document))) if handler.needs_types && !document.is_ready() => {
                        return document.waiting.push(request);
                    }
                    (Some(handler), Some(Some(document))) => {
                        catch_unwind(AssertUnwindSafe(|| (handler.answer)(document, client, request.params)))
                            .unwrap_or(Err((
                                ErrorCode::InternalError,
                                "consort panicked; please report it".into(),
                            )))
                    }
                }
            }
        };
        self.respond(id, result);
    }

    /// A notification has no response, so a fault goes to the client's log.
    fn notice(&mut self, Notification { method, params }: Notification) {
        let Some(client) = self.client.filter(|_| !self.is_shut_down) else { return };
        if let Err(error) = self.obey(client, &method, params) {
            let message = format!("`{method}` was ignored: {error}");
            self.notify("window/logMessage", LogMessageParams { typ: MessageType::ERROR, message });
        }
    }

    fn obey(&mut self, client: Client, method: &str, mut params: Value) -> io::Result<()> {
        match method {
            "textDocument/didOpen" => {
                let DidOpenTextDocumentParams { text_document: TextDocumentItem { uri, version, text, .. } } =
                    from_value(params)?;
                self.outdate(&uri);
                let text =
                    Text::new(&uri.path().as_estr().decode().into_string_lossy(), &text, client.encoding);
                let document = Document::open(uri, version, text, self.options.clone(), self.events.clone())?;
                self.documents.insert(document.uri.as_str().into(), document);
            }
            "textDocument/didChange" => {
                let DidChangeTextDocumentParams { text_document, content_changes } = from_value(params)?;
                self.outdate(&text_document.uri);
                let document = self.documents.get_mut(text_document.uri.as_str());
                let document = document.ok_or_else(|| io::Error::other("the document is not open"))?;
                content_changes.into_iter().for_each(|change| document.text = document.text.changed(change));
                document.version = text_document.version;
                document.restart();
            }
            "textDocument/didClose" => {
                let DidCloseTextDocumentParams { text_document } = from_value(params)?;
                self.outdate(&text_document.uri);
                self.documents.remove(text_document.uri.as_str());
                self.publish(PublishDiagnosticsParams::new(text_document.uri, Vec::new(), None));
            }
            "$/cancelRequest" => {
                let id: RequestId = from_value(params.get_mut("id").map(Value::take).unwrap_or_default())?;
                self.refuse_waiting(|_, request| request.id == id, ErrorCode::RequestCanceled, "cancelled");
            }
            _ => {}
        }
        Ok(())
    }

    fn found(&mut self, uri: &Uri, source: &Arc<Source>, findings: Findings) {
        let document = self.documents.get_mut(uri.as_str());
        let Some(document) = document.filter(|it| Arc::ptr_eq(&it.text.source, source)) else { return };
        let has_answered = document.is_ready();
        document.findings = findings;
        let published = diagnostics::published(document);
        self.publish(published);
        if has_answered && self.client.is_some_and(|client| client.refreshes_hints) {
            self.requests_sent = self.requests_sent.wrapping_add(1);
            let method = "workspace/inlayHint/refresh".into();
            self.outbox.push(Request::new(self.requests_sent.into(), method, Value::Null).into());
        }
    }

    fn outdate(&mut self, uri: &Uri) {
        self.refuse_waiting(
            |other, _| other == uri.as_str(),
            ErrorCode::ContentModified,
            "the text has changed",
        );
    }

    fn refuse_waiting(&mut self, is_due: impl Fn(&str, &Request) -> bool, code: ErrorCode, reason: &str) {
        let mut due = Vec::new();
        for (uri, document) in &mut self.documents {
            due.extend(document.waiting.extract_if(.., |request| is_due(uri, request)));
        }
        due.into_iter().for_each(|request| self.respond(request.id, Err((code, reason.into()))));
    }

    fn respond(&mut self, id: RequestId, result: Result<Value, Refusal>) {
        self.outbox.push(Message::Response(match result {
            Ok(value) => Response::new_ok(id, value),
            Err((code, message)) => Response::new_err(id, code as i32, message),
        }));
    }

    fn publish(&mut self, diagnostics: PublishDiagnosticsParams) {
        self.notify("textDocument/publishDiagnostics", diagnostics);
    }

    fn notify(&mut self, method: &str, params: impl Serialize) {
        self.outbox.push(Notification::new(method.into(), params).into());
    }
}
