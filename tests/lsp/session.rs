//! The start and the end, and what must not disturb the time between.

use super::{Client, HARD, URI, client, position};
use serde_json::{Value, json};

fn code(response: Result<Value, Value>) -> i64 {
    response.unwrap_err()["code"].as_i64().unwrap()
}

fn at_start() -> Value {
    json!({ "textDocument": { "uri": URI }, "position": position("") })
}

fn wait_until(mut condition: impl FnMut() -> bool) -> bool {
    (0..600).any(|_| {
        std::thread::sleep(std::time::Duration::from_millis(100));
        condition()
    })
}

#[test]
fn a_session_starts_and_ends_in_order() {
    let mut early = Client::spawn(&[]);
    assert_eq!(code(early.request("textDocument/hover", at_start())), -32002);
    early.notify("exit", Value::Null);
    assert_eq!(early.server.wait().unwrap().code(), Some(1));

    let mut client = client();
    client.write(HARD);
    assert_eq!(client.request("shutdown", Value::Null), Ok(Value::Null));
    assert_eq!(code(client.request("textDocument/hover", at_start())), -32600);
    client.notify("exit", Value::Null);
    assert_eq!(client.server.wait().unwrap().code(), Some(0));

    let mut abandoned = super::client();
    abandoned.write(HARD);
    assert_eq!(abandoned.server.wait().unwrap().code(), Some(1));
}

#[test]
fn malformed_messages_are_survived() {
    let mut client = client();
    let deep = "[".repeat(100_000);
    for (body, id, expected) in [
        (&b"{ not json"[..], json!(null), -32700),
        (b"\xff\xfe", json!(null), -32700),
        (b"", json!(null), -32700),
        (deep.as_bytes(), json!(null), -32700),
        (b"[1]", json!(null), -32600),
        (br#"{"id": "a", "method": 3}"#, json!("a"), -32600),
        (br#"{"id": 1.5, "method": "shutdown"}"#, json!(1.5), -32600),
        (br#"{"id": "b", "method": "no/such"}"#, json!("b"), -32601),
        (br#"{"id": "c", "method": "textDocument/hover", "params": 7}"#, json!("c"), -32602),
    ] {
        client.frame(body);
        assert_eq!(code(client.response(id)), expected);
    }
    client.send(b"noise\n\r\nContent-Length: x\r\n\r\nContent-Length: 99999999999999\r\n\r\nContent-Length: 2\r\n\r\n{}tail");
    client.notify(
        "textDocument/didChange",
        json!({ "textDocument": { "uri": URI, "version": 9 }, "contentChanges": [] }),
    );
    client.receive(|it| it["method"] == "window/logMessage");
    assert_eq!(client.request("textDocument/hover", at_start()), Ok(Value::Null));
    client.write(&"(".repeat(100_000));
    assert_eq!(
        code(client.request("textDocument/definition", json!({ "textDocument": { "uri": URI } }))),
        -32602
    );
    let far =
        json!({ "textDocument": { "uri": URI }, "position": { "line": u32::MAX, "character": u32::MAX } });
    assert_eq!(client.request("textDocument/completion", far), Ok(json!([])));
    client.prove("assert(1 = 1)");
}

#[test]
fn closing_clears_the_diagnostics() {
    let mut client = client();
    client.write("x");
    client.diagnostics(|all| all.len() == 1);
    client.notify("textDocument/didClose", json!({ "textDocument": { "uri": URI } }));
    assert_eq!(client.receive(|_| true)["params"], json!({ "uri": URI, "diagnostics": [] }));
}

#[test]
fn a_solver_that_hangs_blocks_nothing_and_ends_with_the_edit() {
    let folder = tempfile::tempdir().unwrap();
    let notes = folder.path().join("pids");
    let solver = format!("echo $$ >> '{}'; exec sleep 600 #", notes.display());
    let capabilities = json!({ "workspace": { "inlayHint": { "refreshSupport": true } } });
    let (mut client, _) = Client::start(&["--timeout", "600", "--solver", &solver], capabilities);
    client.write(HARD);
    let is_running = || {
        let pids = std::fs::read_to_string(&notes).unwrap_or_default();
        // SAFETY: signal 0 only asks whether the process exists.
        pids.lines().any(|pid| unsafe { libc::kill(pid.parse().unwrap(), 0) } == 0)
    };
    assert!(wait_until(is_running));
    assert_eq!(client.ask("documentSymbol", HARD, json!({})).unwrap()[0]["name"], "cubes");
    assert!(client.request("textDocument/hover", at_start()).is_ok());
    let other = json!({ "uri": "untitled:1", "version": 7, "languageId": "consort", "text": "fail" });
    client.notify("textDocument/didOpen", json!({ "textDocument": other }));
    client.receive(|it| it["params"]["version"] == 7 && it["params"]["diagnostics"][0]["code"] == "fails");
    client.prove("0");
    assert!(wait_until(|| !is_running()));
}

#[test]
fn a_request_that_waits_can_be_cancelled_or_outdated() {
    let mut client = client();
    let hover = |id| json!({ "id": id, "method": "textDocument/hover", "params": at_start() });
    let document = json!({ "uri": URI, "version": 1, "languageId": "consort", "text": HARD });
    let open = json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } });
    let cancel = json!({ "method": "$/cancelRequest", "params": { "id": "a" } });
    let burst = [&open, &hover("a"), &hover("b"), &cancel, &open].map(Value::to_string);
    client
        .send(burst.map(|body| format!("Content-Length: {}\r\n\r\n{body}", body.len())).concat().as_bytes());
    assert_eq!(["a", "b"].map(|id| code(client.response(id))), [-32800, -32801]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_thousand_edits_leave_no_work_and_no_memory_behind() {
    use std::fs::{read_dir, read_to_string};

    let mut client = client();
    let process = format!("/proc/{}", client.server.id());
    // Each thread's state, and how often it has left a core.
    let activity = || {
        let threads = read_dir(format!("{process}/task")).unwrap();
        let all =
            String::from_iter(threads.filter_map(|it| read_to_string(it.ok()?.path().join("status")).ok()));
        String::from_iter(
            all.lines().filter(|line| line.starts_with("State:") || line.contains("ctxt_switches")),
        )
    };
    let mut resident_after = |edits: usize| -> u64 {
        for n in 0..edits {
            let safe = format!("inc(p) {{ p := *p + 1 }} let x = mkref {n} in inc(x); assert(*x > {n})");
            match n % 100 {
                0 => client.write(HARD),
                99 => client.prove(&safe),
                _ => client.write(&format!("{safe}{} // {}", &"("[..n % 2], "-".repeat(50_000))),
            }
        }
        let mut last = String::new();
        assert!(wait_until(|| std::mem::replace(&mut last, activity()) == last && !last.contains("running")));
        let status = read_to_string(format!("{process}/status")).unwrap();
        status.split_whitespace().skip_while(|word| *word != "VmRSS:").nth(1).unwrap().parse().unwrap()
    };
    // The texts alone come to 50 MB.
    let (early, late) = (resident_after(200), resident_after(1000));
    assert!(late < early + 40_000, "{early} kB grew to {late} kB");
}
