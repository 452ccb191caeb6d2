//! The speed of the machine and of the front end.

use consort::unstable::semantics::{Config, DEFAULT_FUEL, Listed, Stop, Value};
use consort::unstable::syntax::{Source, compile};
use criterion::{Criterion, criterion_group, criterion_main};

const PROGRAMS: [(&str, &str, i64); 3] = [
    ("fib(30)", "fib(n) { if n < 2 then n else fib(n - 1) + fib(n - 2) } fib(30)", 832_040),
    ("a million calls deep", "depth(n) { if n = 0 then 0 else 1 + depth(n - 1) } depth(1000000)", 1_000_000),
    (
        "a list of 100,000 cells",
        "build(n) { if n = 0 then null else mkref (1, build(n - 1)) }
         sum(l) { ifnull l then 0 else let (head, tail) = *l in head + sum(tail) }
         sum(build(100000))",
        100_000,
    ),
];

fn machine(criterion: &mut Criterion) {
    for (name, text, value) in PROGRAMS {
        let program = compile(&Source::new(name, text)).unwrap();
        let run = || Config::new(&program).run(&mut Listed::default(), DEFAULT_FUEL);
        assert_eq!(run(), Stop::Halted(Value::Int(value.into())));
        criterion.bench_function(name, |bencher| bencher.iter(run));
    }
}

fn front_end(criterion: &mut Criterion) {
    let statements: String = (1..=50_000).map(|i| format!("p := *p + 1; assert(*p = s + {i});\n")).collect();
    let source = Source::new("long", &format!("let s = _ in let p = mkref s in\n{statements}"));
    criterion
        .bench_function("compile 100,000 statements", |bencher| bencher.iter(|| compile(&source).unwrap()));
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10);
    targets = machine, front_end
}
criterion_main!(benches);
