//! A real client drives `consort lsp`. It needs `nvim`, so it runs only as `cargo test --test neovim`.

use std::path::Path;
use std::process::Command;

#[test]
fn a_fault_is_shown_mended_and_gone() {
    let (root, folder) = (Path::new(env!("CARGO_MANIFEST_DIR")), tempfile::tempdir().unwrap());
    let faulty = "inc(p) { p := *p + 1 }\nlet x = mkref 0 in\ninc(x);\n/* 𝜈 */ assert(*x = 2)\n";
    let program = folder.path().join("a program.imp");
    std::fs::write(&program, faulty).unwrap();
    let binaries = Path::new(env!("CARGO_BIN_EXE_consort")).parent().unwrap();
    let ran = Command::new("nvim")
        .args(["--headless", "-n", "-i", "NONE", "-u"])
        .args([
            &root.join("editors/neovim.lua"),
            &program,
            Path::new("-S"),
            &root.join("tests/neovim/session.lua"),
        ])
        .env("PATH", format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap()))
        .envs(["XDG_CONFIG_HOME", "XDG_CACHE_HOME", "XDG_STATE_HOME"].map(|name| (name, folder.path())))
        .output()
        .expect("`nvim` is on PATH");
    let seen = String::from_utf8_lossy(&ran.stdout);
    assert!(ran.status.success(), "{seen}{}", String::from_utf8_lossy(&ran.stderr));
    let expected = [
        "ERROR at `assert(*x = 2)`: assertion failed",
        "mended: 0 diagnostics",
        "hover: x: {v: int | v = 0} ref 1",
    ];
    assert_eq!(Vec::from_iter(seen.lines()), expected);
    assert_eq!(std::fs::read_to_string(&program).unwrap(), faulty);
}
