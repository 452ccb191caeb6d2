//! Reads messages from a stream that may hold anything. `lsp_server`'s own reader ends at the first fault,
//! and allocates whatever length a header claims.

use crate::syntax::limits;
use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};
use std::io::{self, BufRead, Read, Write};

/// Room for the largest program, were each of its bytes escaped.
const MOST_BYTES: u64 = 8 * limits::FILE_BYTES as u64;
const LINE_BYTES: u64 = 1 << 20;

/// The error response to something that is no message.
pub struct Malformed(Value);

/// `None` at the end of the stream.
pub fn read(input: &mut impl BufRead) -> Option<Result<Message, Malformed>> {
    let mut length = None;
    let length = loop {
        let mut line = Vec::new();
        input.take(LINE_BYTES).read_until(b'\n', &mut line).ok().filter(|count| *count > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        // After a fault, a header follows the rest of the last body on its line.
        if let Some((_, digits)) = line.rsplit_once("content-length:") {
            length = digits.trim().parse().ok().filter(|length| *length <= MOST_BYTES);
        } else if let Some(length) = length.filter(|_| line.trim().is_empty()) {
            break length;
        }
    };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok()?;
    Some(decode(&body))
}

fn decode(body: &[u8]) -> Result<Message, Malformed> {
    let malformed = |id: Value, code: ErrorCode, message: String| {
        Malformed(json!({ "jsonrpc": "2.0", "id": id, "error": { "code": code as i32, "message": message } }))
    };
    let value: Value = serde_json::from_str(&String::from_utf8_lossy(body))
        .map_err(|error| malformed(Value::Null, ErrorCode::ParseError, error.to_string()))?;
    let id = value["id"].clone();
    match serde_json::from_value(value) {
        Ok(message) if id.is_null() || !matches!(message, Message::Notification(_)) => Ok(message),
        _ => Err(malformed(id, ErrorCode::InvalidRequest, "this is no message of JSON-RPC".into())),
    }
}

impl Malformed {
    /// Its `id` may be null, which no [`lsp_server::Response`] can have.
    pub fn write(&self, output: &mut impl Write) -> io::Result<()> {
        let body = self.0.to_string();
        write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
        output.flush()
    }
}
