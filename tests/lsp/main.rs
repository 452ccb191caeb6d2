//! `consort lsp`, through the protocol. In a text, `‸` marks the cursor.

mod client;
mod diagnostics;
mod names;
mod session;
mod types;

use client::{Client, URI};
use serde_json::{Value, json};

/// Safe, but its invariant is not linear, and it has no end of paths.
const HARD: &str = "cubes(n) { if n <= 0 then 0 else cubes(n - 1) + n * n * n }
sum(n) { if n <= 0 then 0 else sum(n - 1) + n }
let n = _ in assert(cubes(n) = sum(n) * sum(n))";

/// Its timeout is generous, so that a busy machine changes no verdict.
fn client() -> Client {
    Client::start(&["--timeout", "600"], json!({})).0
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("{value} is no list"))
}

fn position(before: &str) -> Value {
    let line = before.rsplit('\n').next().unwrap();
    json!({ "line": before.matches('\n').count(), "character": line.encode_utf16().count() })
}

impl Client {
    /// Asks about the cursor of a text.
    fn ask(&mut self, method: &str, marked: &str, mut params: Value) -> Result<Value, Value> {
        let (before, after) = marked.split_once('‸').unwrap_or((marked, ""));
        let text = format!("{before}{after}");
        if self.version == 0 || text != self.text {
            self.write(&text);
        }
        params["textDocument"] = json!({ "uri": URI });
        params["position"] = position(before);
        params["range"] = json!({ "start": position(""), "end": position(&text) });
        self.request(&format!("textDocument/{method}"), params)
    }

    /// Gives a text, and waits until the server has proved it.
    fn prove(&mut self, text: &str) {
        self.write(text);
        self.diagnostics(<[_]>::is_empty);
    }

    fn offset(&self, at: &Value) -> usize {
        let mut offsets = (0..=self.text.len()).filter(|end| self.text.is_char_boundary(*end));
        offsets.find(|end| position(&self.text[..*end]) == *at).unwrap_or_else(|| panic!("{at} is nowhere"))
    }

    fn slice(&self, range: &Value) -> &str {
        &self.text[self.offset(&range["start"])..self.offset(&range["end"])]
    }

    /// The text after edits, which must be in order.
    fn edited(&self, edits: &[Value]) -> String {
        edits.iter().rev().fold(self.text.clone(), |mut text, edit| {
            let range = self.offset(&edit["range"]["start"])..self.offset(&edit["range"]["end"]);
            text.replace_range(range, edit["newText"].as_str().unwrap());
            text
        })
    }

    /// The text with each of the locations in `«…»`.
    fn marked(&self, locations: &[Value]) -> String {
        let mark = |it: &Value| json!({ "range": it["range"], "newText": format!("«{}»", self.slice(&it["range"])) });
        self.edited(&Vec::from_iter(locations.iter().map(mark)))
    }
}
