//! How `check` and `verify` grow with the program.

use consort::{Options, Outcome, Program};
use criterion::{BenchmarkId, Criterion, SamplingMode, criterion_group, criterion_main};
use std::time::Duration;

/// Writes a program of about this many lines.
type Family = fn(usize) -> String;

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).map(|i| line(i) + "\n").collect()
}

fn straight_line(statements: usize) -> String {
    let steps = lines(statements / 2, |i| format!("p := *p + 1; assert(*p = s + {i});"));
    format!("let s = _ in let p = mkref s in\n{steps}")
}

fn functions(size: usize) -> String {
    let chain = lines(size, |i| format!("f{i}(p) {{ p := *p + 1; f{}(p) }}", i - 1));
    format!("f0(p) {{ () }}\n{chain}let p = mkref 0 in f{size}(p); assert(*p = {size})")
}

fn cells(size: usize) -> String {
    let made = lines(size / 3, |i| format!("let p{i} = mkref {i} in"));
    let raised = lines(size / 3, |i| format!("inc(p{i});"));
    format!(
        "inc(p) {{ p := *p + 1 }}\n{made}{raised}{}",
        lines(size / 3, |i| format!("assert(*p{i} = {i} + 1);"))
    )
}

fn branches(size: usize) -> String {
    let steps = lines(size, |_| "if _ then add(p, 1) else add(p, 2);".into());
    format!("add(p, k) {{ p := *p + k }}\nlet p = mkref 0 in\n{steps}assert(*p >= {size})")
}

fn aliases(size: usize) -> String {
    let steps = lines(size / 2, |_| "x := *x + 1;\ny := *y + 1;".into());
    format!("let x = mkref 0 in let y = x in\n{steps}assert(*x = {})", size / 2 * 2)
}

fn list(size: usize) -> String {
    let cells = lines(size, |i| format!("let l{i} = mkref ({i}, l{}) in", i - 1));
    let positive =
        "positive(l) { ifnull l then () else { let (v, rest) = *l in assert(v > 0); positive(rest) } }";
    format!("{positive}\nlet l0 = null in\n{cells}positive(l{size})")
}

fn chosen(size: usize) -> String {
    let steps =
        lines(size, |i| format!("let p{i} = if _ then a else if _ then b else c in p{i} := *p{i} + 1;"));
    format!("let (a, b, c) = (mkref 0, mkref 0, mkref 0) in\n{steps}assert(*a + *b + *c = {size})")
}

fn measure(criterion: &mut Criterion, name: &str, family: Family, sizes: &[usize], expected: Outcome) {
    let mut group = criterion.benchmark_group(name);
    group.sampling_mode(SamplingMode::Flat);
    for size in sizes {
        let text = family(*size);
        let judge = || {
            let (program, options) = (Program::parse(name, &text).unwrap(), Options::default());
            let answer = if expected == Outcome::WellTyped {
                program.check(&options)
            } else {
                program.verify(&options)
            };
            assert_eq!(answer.outcome(), expected);
        };
        group.bench_function(BenchmarkId::from_parameter(size), |bencher| bencher.iter(judge));
    }
}

fn scaling(criterion: &mut Criterion) {
    measure(criterion, "check statements", straight_line, &[2_000, 20_000], Outcome::WellTyped);
    let families: [(&str, Family); 4] =
        [("functions", functions), ("cells", cells), ("branches", branches), ("aliases", aliases)];
    for (name, family) in families {
        measure(criterion, &format!("verify {name}"), family, &[150, 1_500], Outcome::Verified);
    }
    measure(criterion, "verify list", list, &[100, 1_000], Outcome::Verified);
    measure(criterion, "verify chosen", chosen, &[10, 100], Outcome::Verified);
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(500)).measurement_time(Duration::from_secs(2));
    targets = scaling
}
criterion_main!(benches);
