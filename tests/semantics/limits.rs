use crate::program;
use consort::unstable::semantics::{Config, DEFAULT_FUEL, Limit, Limits, Listed, Seeded, Stop, Value};

fn run(text: &str) -> Stop {
    let limits = Limits { memory_bytes: 1 << 20, ..Limits::default() };
    Config::with_limits(&program(text), limits).run(&mut Seeded::new(0), 10_000_000)
}

/// Does `work` 2¹⁷ times with a shallow stack.
fn repeated(work: &str) -> Stop {
    run(&format!(
        "go(n, p, a) {{ if n = 0 then {{ {work}; 0 }} else {{ go(n - 1, p, a); go(n - 1, p, a) }} }}
         go(17, mkref 0, mkarray 1000000)"
    ))
}

#[test]
fn whatever_grows_ends_at_a_limit() {
    assert_eq!(run("f() { f() } f()"), Limit::Memory.into());
    for work in ["mkref 0", "_", "p := *p + 1; a[*p] <- 1"] {
        assert_eq!(repeated(work), Limit::Memory.into(), "{work}");
    }
    assert_eq!(run("f(x) { f(x * x) } f(2)"), Limit::IntegerSize.into());
    assert_eq!(run("mkarray 100000001"), Limit::ArrayLength.into());
    for endless in ["mkarray 100000 of mkarray 100000", "mkarray 100000000 of 1", "while true do mkref 0"] {
        assert_eq!(run(endless), Limit::Memory.into(), "{endless}");
    }
    assert_eq!(run("mkarray 100000001 of null"), Limit::ArrayLength.into());
    let big = "square(x, n) { if n = 0 then x else square(x * x, n - 1) } let x = square(2, 19) in";
    assert_eq!(run(&format!("{big} assert(x{} > 0)", " * x".repeat(1000))), Limit::IntegerSize.into());
    assert_eq!(run(&format!("{big} {} 0", "let x = x + 1 in ".repeat(20))), Limit::Memory.into());
}

#[test]
fn what_is_overwritten_or_returned_from_is_not_counted() {
    let work = "let big = 99999999999999999999 + *p in p := big; a[0] <- big; (big, big)";
    assert_eq!(repeated(work), Stop::Halted(Value::Int(0.into())));
}

#[test]
fn a_loop_takes_no_memory() {
    let text = "let n = mkref 0 in while *n < 200000 do { let t = (*n + 99999999999999999999, n) in n := *n + 1 }; *n";
    assert_eq!(run(text), Stop::Halted(Value::Int(200_000.into())));
}

#[test]
fn fuel_counts_steps() {
    let program = program("1 + 2");
    let stops = [2, 3].map(|fuel| Config::new(&program).run(&mut Listed::default(), fuel));
    assert_eq!(stops, [Stop::OutOfFuel, Stop::Halted(Value::Int(3.into()))]);
}

#[test]
fn a_recursion_a_million_deep_completes_and_can_be_dropped_halfway() {
    let program = program("depth(n) { if n = 0 then 0 else 1 + depth(n - 1) } depth(1000000)");
    let mut config = Config::new(&program);
    assert_eq!(config.run(&mut Listed::default(), 3_000_000), Stop::OutOfFuel);
    let halfway = config.clone();
    assert_eq!(config.run(&mut Listed::default(), DEFAULT_FUEL), Stop::Halted(Value::Int(1_000_000.into())));
    assert!(halfway.frames().count() > 400_000);
}
