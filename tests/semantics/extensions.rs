use crate::program;
use consort::unstable::logic::{Integer, Term};
use consort::unstable::semantics::{Config, Failure, Listed, Stop, Value};
use consort::unstable::syntax::Operator;
use itertools::Itertools;

fn halted(n: i64) -> Stop {
    Stop::Halted(Value::Int(n.into()))
}

/// The rules without their `R-`, and how the run stopped.
fn run(text: &str) -> (String, Stop) {
    let program = program(text);
    let mut config = Config::new(&program);
    let rules = std::iter::from_fn(|| config.step(&mut Listed::default()).ok())
        .map(|step| format!("{:?}", step.rule))
        .join(" ");
    (rules, config.step(&mut Listed::default()).unwrap_err())
}

#[test]
fn each_form_takes_its_documented_steps() {
    for (text, rules, value) in [
        ("let x = if 0 then 1 else 2 in x", "LetInt IfTrue LetInt Let", 1),
        ("f(x) { let y = { if x then return x else x; 5 } in y } f(0)", "LetInt Call IfTrue Var Let", 0),
        ("let x = 3 in return x; fail", "LetInt", 3),
        ("if 1 then 5", "LetInt IfFalse LetInt", 0),
        ("let p = null in p != p", "Null Equal Primitive", 1),
        (
            "let t = 0 in let f = 1 in let p = mkref t in while *p do p := f; f",
            "LetInt LetInt MkRef Deref IfTrue Assign Again Deref IfFalse LetInt Seq",
            1,
        ),
        ("let p = null in ifnull p then 1 else 2", "Null IfNull LetInt", 1),
        (
            "let x = 4 in let (a, b) = (x, mkref x) in ifnull b then 1 else a",
            "LetInt MkRef Tuple Unpack IfNotNull",
            4,
        ),
        (
            "let n = 1 in let z = 0 in let a = mkarray n in a[z] <- n; a[z] + a.length",
            "LetInt LetInt MkArray Update Index Length Primitive",
            2,
        ),
        (
            "let p = null in let t = (p,) in @same(p = t.0) => (p: _); alias(p = t.0)",
            "Null Tuple AliasPtr LetInt",
            0,
        ),
    ] {
        assert_eq!(run(text), (rules.to_owned(), halted(value)), "{text}");
    }
}

#[test]
fn loops_arrays_and_equality_mean_what_the_manual_says() {
    for (text, value) in [
        ("let n = mkref 0 in while *n < 5 do n := *n + 2; *n", 6),
        ("1 + while false do fail", 1),
        (
            "f(n) { while true do { while true do if *n > 3 then return *n else n := *n + 1 }; 0 } f(mkref 0)",
            4,
        ),
        ("let n = mkref 0 in while { n := *n + 1; *n < 3 } do (); *n", 3),
        ("let n = mkref 7 in if true then if false then n := 1 else n := 2; *n", 2),
        ("ifnull mkref 0 then fail", 0),
        (
            "let n = mkref 1 in let a = mkarray *n + 2 of { n := *n * 2; *n } in a.length * 1000 + a[0] * 100 + a[2]",
            3208,
        ),
        ("(mkarray 0 of { fail; mkref 0 }).length", 0),
        ("let m = mkarray 2 of mkarray 2 in m[0][1] <- 5; m[0][1] * 10 + m[1][1]", 50),
        ("let row = mkarray 2 in let m = mkarray 2 of row in m[0][1] <- 5; m[1][1]", 5),
        ("let a = mkarray 2 of (1, mkref 2) in a[1].1 := 9; *(a[0].1) * 10 + *(a[1].1)", 29),
        ("let made = 3 in let count = 4 in (mkarray 1 of made * count)[0]", 12),
        (
            "let p = mkref 0 in let q = p in (p = q) + 2 * (p = mkref 0) + 4 * (p = null) + 8 * (null = null)",
            6,
        ),
        ("same(a, b) { a == b } let a = mkarray 0 in same(a, a) + 2 * same(a, mkarray 0)", 2),
        ("let p = mkref 0 in assert(p = p && p != null); 1", 1),
    ] {
        assert_eq!(run(text).1, halted(value), "{text}");
    }
}

#[test]
fn each_failure_is_reached() {
    for (text, failure) in [
        ("fail", Failure::Assert),
        ("*null", Failure::NullDeref),
        ("let p = null in p := 1", Failure::NullDeref),
        ("let p = null in let q = null in alias(p = *q)", Failure::NullDeref),
        ("let a = mkarray 0 in let b = mkarray 0 in alias(a = b)", Failure::Alias),
        ("mkarray -99999999999999999999", Failure::OutOfBounds),
        ("mkarray -1 of fail", Failure::OutOfBounds),
        ("(mkarray 2 of mkarray 1)[1][1] <- 0", Failure::OutOfBounds),
        ("(mkarray 2)[2]", Failure::OutOfBounds),
        ("(mkarray 2)[-1] <- 0", Failure::OutOfBounds),
        ("(mkarray 2)[18446744073709551616]", Failure::OutOfBounds),
        ("assert(true || 1 % 0 = 0)", Failure::DivisionByZero),
    ] {
        assert_eq!(run(text).1, Stop::Failed(failure), "{text}");
    }
}

#[test]
fn operators_mean_what_the_logic_says() {
    use Operator::*;
    let edges = [i64::MIN, -7, -1, 0, 1, 2, i64::MAX].map(Integer::from);
    let values = edges.iter().cloned().chain([&edges[6] * &edges[0]]).collect_vec();
    let binary = [
        Or, And, Equal, NotEqual, Less, AtMost, Greater, AtLeast, Add, Subtract, Multiply, Divide, Remainder,
    ];
    for operator in binary.into_iter().chain([Negate, Not]) {
        let left = if binary.contains(&operator) { "a" } else { "0;" };
        let operand = if binary.contains(&operator) { "b" } else { "a" };
        let program = program(&format!("let a = _ in let b = _ in {left} {} {operand}", operator.symbol()));
        for (a, b) in values.iter().cartesian_product(&values) {
            let expected = match operator.term(&Term::from(a.clone()), &Term::from(b.clone())).as_constant() {
                Some(n) => Stop::Halted(Value::Int(n.clone())),
                None => Stop::Failed(Failure::DivisionByZero),
            };
            assert_eq!(
                Config::new(&program).run(&mut Listed::new([a.clone(), b.clone()]), 10),
                expected,
                "{a} {operator:?} {b}"
            );
        }
    }
}

#[test]
fn a_kept_configuration_is_untouched_by_later_steps() {
    let padding = "let unused = 0 in ".repeat(300);
    let program = program(&format!(
        "count(p, a, n) {{ if n = 0 then 0 else {{ p := *p + n; a[0] <- a[0] + 1; n + count(p, a, n - 1) }} }}
         {padding} let p = mkref 0 in let a = mkarray 1 in count(p, a, 4) + *p + a[0]"
    ));
    let mut history = vec![Config::new(&program)];
    while history.last().unwrap().result().is_none() {
        let mut next = history.last().unwrap().clone();
        next.step(&mut Listed::default()).unwrap();
        history.push(next);
    }
    assert_eq!(history.iter().map(Config::depth).max(), Some(5));
    assert_eq!(history.iter().filter(|config| config.returned().is_some()).count(), 5);
    let total = history.len() as u64 - 1;
    for mut config in history {
        assert_eq!((config.run(&mut Listed::default(), total), config.steps()), (halted(24), total));
    }
}
