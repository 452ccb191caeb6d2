//! A client of the real binary, which knows the protocol only as JSON.

use serde_json::{Value, json};
use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

/// No such file exists.
pub const URI: &str = "file:///nowhere/my%20program.imp";

/// It only keeps a broken server from hanging the tests.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Client {
    pub server: Child,
    incoming: Receiver<Value>,
    /// What has come and has not been asked for.
    pub unread: VecDeque<Value>,
    pub text: String,
    pub version: i64,
    requests: i64,
}

impl Client {
    pub fn spawn(flags: &[&str]) -> Client {
        let mut command = Command::new(env!("CARGO_BIN_EXE_consort"));
        let mut server =
            command.arg("lsp").args(flags).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut output, (sender, incoming)) = (BufReader::new(server.stdout.take().unwrap()), channel());
        std::thread::spawn(move || {
            let mut header = String::new();
            while output.read_line(&mut header).unwrap() > 0 {
                let Some(length) = header.strip_suffix("\r\n\r\n") else { continue };
                let mut body = vec![0; length.strip_prefix("Content-Length: ").unwrap().parse().unwrap()];
                header.clear();
                if output.read_exact(&mut body).is_ok() {
                    _ = sender.send(serde_json::from_slice(&body).unwrap());
                }
            }
        });
        Client { server, incoming, unread: VecDeque::new(), text: String::new(), version: 0, requests: 0 }
    }

    /// With what the server says that it can do.
    pub fn start(flags: &[&str], capabilities: Value) -> (Client, Value) {
        let mut client = Client::spawn(flags);
        let result = client.request("initialize", json!({ "capabilities": capabilities })).unwrap();
        client.notify("initialized", json!({}));
        (client, result["capabilities"].clone())
    }

    pub fn send(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn frame(&mut self, body: &[u8]) {
        self.send(&[format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.frame(json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string().as_bytes());
    }

    /// Sends a request, and gives its id.
    pub fn post(&mut self, method: &str, params: Value) -> i64 {
        self.requests += 1;
        let request = json!({ "jsonrpc": "2.0", "id": self.requests, "method": method, "params": params });
        self.frame(request.to_string().as_bytes());
        self.requests
    }

    pub fn receive(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        if let Some(at) = self.unread.iter().position(&is_wanted) {
            return self.unread.remove(at).unwrap();
        }
        loop {
            match self.incoming.recv_timeout(PATIENCE) {
                Ok(message) if is_wanted(&message) => return message,
                Ok(message) => self.unread.push_back(message),
                Err(error) => panic!("{error}, after {:#?}", self.unread),
            }
        }
    }

    /// The result, or the error.
    pub fn response(&mut self, id: impl Into<Value>) -> Result<Value, Value> {
        let id = id.into();
        let response = self.receive(|it| it.get("id") == Some(&id) && it.get("method").is_none());
        response.get("result").cloned().ok_or_else(|| response["error"].clone())
    }

    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, Value> {
        let id = self.post(method, params);
        self.response(id)
    }

    /// Opens the document, or changes it.
    pub fn write(&mut self, text: &str) {
        (self.text, self.version) = (text.into(), self.version + 1);
        let document = json!({ "uri": URI, "version": self.version, "languageId": "consort", "text": text });
        match self.version {
            1 => self.notify("textDocument/didOpen", json!({ "textDocument": document })),
            _ => {
                let identifier = json!({ "uri": URI, "version": self.version });
                let change = json!({ "textDocument": identifier, "contentChanges": [{ "text": text }] });
                self.notify("textDocument/didChange", change);
            }
        }
    }

    /// The first diagnostics of the present version that are as wanted.
    pub fn diagnostics(&mut self, are_wanted: impl Fn(&[Value]) -> bool) -> Vec<Value> {
        let version = self.version;
        let listed = |it: &Value| it["params"]["diagnostics"].as_array().cloned();
        let is_wanted =
            |it: &Value| it["params"]["version"] == version && listed(it).is_some_and(|it| are_wanted(&it));
        listed(&self.receive(is_wanted)).unwrap()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}
