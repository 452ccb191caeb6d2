//! A second solver confirms what `--emit-smt` writes. It needs `cvc5`, so it runs only as `cargo test --test cvc5`.

use consort::unstable::logic::{Facts, Formula, Implication, Integer, Label, Term, Var, smt_script};
use std::fs;
use std::path::Path;
use std::process::Command;

/// cvc5's answer to each query. It holds the script to the letter of the standard.
fn answers(script: &str) -> Vec<String> {
    let file = tempfile::Builder::new().suffix(".smt2").tempfile().unwrap();
    fs::write(&file, script).unwrap();
    let ran = Command::new("cvc5")
        .args(["--incremental", "--strict-parsing", "--tlimit-per=60000"])
        .arg(file.path())
        .output()
        .expect("`cvc5` is on PATH");
    let [out, err] = [ran.stdout, ran.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(ran.status.success() && err.is_empty(), "{out}{err}\n{script}");
    assert_eq!(out.lines().count(), script.lines().filter(|line| *line == "(check-sat)").count());
    out.lines().map(str::to_owned).collect()
}

/// What `--emit-smt` writes, unless the command finds no proof.
fn emitted(command: &str, program: &Path) -> Option<String> {
    let mut consort = Command::new(env!("CARGO_BIN_EXE_consort"));
    let patience = if command == "verify" { &["--timeout", "120"][..] } else { &[] };
    let ran = consort.args([command, "--emit-smt", "-"]).args(patience).arg(program).output().unwrap();
    ran.status.success().then(|| String::from_utf8(ran.stdout).unwrap())
}

#[test]
fn every_example_is_confirmed() {
    let mut count = 0;
    for folder in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("examples")).unwrap() {
        let folder = folder.unwrap().path();
        let command = if folder.ends_with("annotated") { "check" } else { "verify" };
        for program in fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path()) {
            let script = emitted(command, &program);
            assert_eq!(script.is_none(), folder.ends_with("faulty"), "{}", program.display());
            let answers = script.map(|script| answers(&script)).unwrap_or_default();
            assert!(answers.iter().all(|answer| answer == "unsat"), "{}: {answers:?}", program.display());
            count += answers.len();
        }
    }
    assert!(count > 100, "{count}");
}

#[test]
fn a_false_implication_in_a_file_is_refuted() {
    let program = tempfile::NamedTempFile::new().unwrap();
    fs::write(&program, "let n = (_ : ~ >= 700) in\nassert(n >= 500);\nassert(n >= 600)").unwrap();
    let script = emitted("check", program.path()).unwrap();
    assert!(script.contains("; T-Assert, line 3\n"), "{script}");
    assert_eq!(answers(&script), ["unsat", "unsat"]);
    assert_eq!(answers(&script.replace(" 600)", " 800)")), ["unsat", "sat"]);
}

fn claim(facts: &Facts, goal: Formula) -> Implication {
    Implication { comment: "a claim".into(), facts: facts.clone(), hypothesis: Formula::top(), goal }
}

/// Whether cvc5 confirms each. It must refute those that it does not confirm.
fn confirmed(implications: &[Implication]) -> Vec<bool> {
    let answers = answers(&smt_script(implications, |_| None));
    assert!(!answers.contains(&"unknown".into()));
    answers.iter().map(|answer| answer == "unsat").collect()
}

fn with(facts: &Facts, fact: Formula) -> Facts {
    let mut facts = facts.clone();
    facts.push(fact);
    facts
}

fn variables<const N: usize>() -> [Term; N] {
    std::array::from_fn(|index| Var(Var::RESERVED + index as u32).into())
}

#[test]
fn arithmetic_means_what_the_evaluator_says() {
    let values = ["-18446744073709551617", "-4294967296", "-7", "-2", "1", "3", "9223372036854775808"];
    let values = values.map(|value| value.parse::<Integer>().unwrap());
    let [x, y] = variables();
    let least = Term::choose(Formula::less(&x, &y), x.clone(), y.clone());
    let terms = [x.quotient(&y), x.remainder(&y), x.times(&y), &x.scaled(&(-3).into()) - &y, least];
    let mut implications = Vec::new();
    for (a, b) in values.iter().flat_map(|a| values.iter().map(move |b| (a, b))) {
        let facts = with(&Facts::default(), Formula::equal(&x, &a.clone().into()));
        let facts = with(&facts, Formula::equal(&y, &b.clone().into()));
        for term in &terms {
            let value = Term::from(term.eval(&|var| if x.as_var() == Some(var) { a } else { b }.clone()));
            let wrong = &value + &1.into();
            implications.extend([value, wrong].map(|value| claim(&facts, Formula::equal(term, &value))));
        }
    }
    assert_eq!(confirmed(&implications), [true, false].repeat(implications.len() / 2));
}

#[test]
fn a_query_has_its_own_facts_and_no_others() {
    let [x, y, z] = variables().map(Formula::zero);
    let none = Facts::default();
    let trunk = with(&none, x.clone());
    let (left, right) = (with(&trunk, y.clone()), with(&trunk, z.clone()));
    let queries = [
        (claim(&left, x.and(&y)), true),
        (claim(&right, y.clone()), false),
        (claim(&right, x.and(&z)), true),
        (Implication { hypothesis: y.clone(), ..claim(&trunk, x.and(&y)) }, true),
        (claim(&trunk, y.or(&z)), false),
        (claim(&with(&left, z.clone()), y.and(&z)), true),
        (claim(&none, x.clone()), false),
    ];
    let (implications, expected): (Vec<_>, Vec<_>) = queries.into_iter().unzip();
    assert_eq!(confirmed(&implications), expected);
}

#[test]
fn a_call_string_has_one_site_at_each_depth() {
    let context = |labels: &[u32]| Formula::context(labels.iter().copied().map(Label).collect());
    let facts = with(&Facts::default(), context(&[1, 2]));
    let goals = [context(&[1]), !context(&[2]), context(&[1, 2, 3])];
    assert_eq!(confirmed(&goals.map(|goal| claim(&facts, goal))), [true, true, false]);
}

#[test]
fn names_and_comments_cannot_change_a_query() {
    let names = ["div", "x", "x", "x_3", "é|", "$", "1st", ""];
    let vars: [Term; 8] = variables();
    let ascending = Formula::all(vars.windows(2).map(|pair| Formula::less(&pair[0], &pair[1])));
    let false_claim = Implication {
        comment: "line 1\n(assert false)\r(assert false)".into(),
        ..claim(&with(&Facts::default(), ascending), Formula::bottom())
    };
    assert_eq!(answers(&smt_script(&[false_claim], |var| Some(names[var.index() % 8]))), ["sat"]);
}

#[test]
fn what_is_shared_is_written_once() {
    let [x, y] = variables();
    let at_most = |term, bound: i64| Formula::at_most(term, &bound.into());
    let doubled =
        (1..24).fold(at_most(&x, 0), |inner, n| inner.and(&at_most(&y, n)).or(&inner.and(&at_most(&x, -n))));
    let mut facts = with(&Facts::default(), doubled);
    let queries = (0..300).map(|bound| {
        facts.push(at_most(&y, bound));
        claim(&facts, at_most(&x, bound))
    });
    let script = smt_script(&queries.collect::<Vec<_>>(), |_| None);
    assert!(script.len() < 60_000, "{}", script.len());
    assert_eq!(answers(&script), ["unsat"; 300]);
}
