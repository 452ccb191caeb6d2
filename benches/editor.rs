//! The time from an edit to its diagnostics, in `consort lsp` as a process of its own.

#[path = "../tests/lsp/client.rs"]
mod client;

use client::Client;
use std::time::{Duration, Instant};

const EDITS: usize = 100;
/// The gap between the keys of a fast typist. The server may still be at work on the last edit.
const PAUSE: Duration = Duration::from_millis(50);

/// Fifty lines. `last` is the one that is edited.
fn program(last: &str) -> String {
    let function = |n| {
        format!(
            "add{n}(p, n) {{\n  if n <= 0 then 0 else {{\n    p := *p + {n};\n    add{n}(p, n - 1)\n  }}\n}}\n\n"
        )
    };
    let calls = (1..=6).map(|n| format!("add{n}(total, n);\n"));
    let start = "let (total, n) = (mkref 0, _) in\n".to_owned();
    (1..=6).map(function).chain([start]).chain(calls).chain([last.to_owned()]).collect()
}

fn main() {
    let (mut client, _) = Client::start(&[], serde_json::json!({}));
    for (task, last, code) in
        [("a syntax error", "assert(*total >= ", "error"), ("a shallow bug", "assert(*total != 21)", "fails")]
    {
        let edit = |n| {
            let (text, start) = (program(&format!("{last} // {n}")), Instant::now());
            client.write(&text);
            client.diagnostics(|all| all.iter().any(|it| it["code"] == code));
            let time = start.elapsed();
            client.unread.clear();
            std::thread::sleep(PAUSE);
            time.as_secs_f64() * 1e3
        };
        let mut times = Vec::from_iter((0..EDITS).map(edit));
        times.sort_by(f64::total_cmp);
        let [median, high, worst] = [EDITS / 2, EDITS * 95 / 100, EDITS - 1].map(|rank| times[rank]);
        println!("{task:<16} median {median:6.1} ms, 95th percentile {high:6.1} ms, worst {worst:6.1} ms");
    }
}
