//! Reading the models that Horn solvers print.

use consort::unstable::logic::{HornAnswer, HornProblem, Var, with_large_stack};

/// For a model of `P0(Int)`, `P1(Int, Int)` and `P2(Bool)`, where from -3 to 6 `P0` holds.
fn extent(definitions: &str) -> Option<Vec<i64>> {
    let problem = HornProblem { predicates: vec![vec![false], vec![false; 2], vec![true]], clauses: vec![] };
    let answer = with_large_stack(|| problem.read_answer(&format!("sat\n(model {definitions})")));
    let HornAnswer::Solved(model) = answer else { return None };
    assert!(model[0].vars().iter().all(|var| *var == Var::parameter(0)));
    Some((-3..7).filter(|n| model[0].eval(&|_: Var| (*n).into())).collect())
}

fn with_body(body: &str) -> Option<Vec<i64>> {
    extent(&format!(
        "(define-fun P0 ((x Int)) Bool {body})
         (define-fun |P1| ((x Int) (y Int)) Bool (< x y))
         (define-fun P2 ((b Bool)) Bool (not b))
         (define-fun twice ((x Int)) Int (* 2 x))
         (define-fun four () Int (twice 2))"
    ))
}

#[test]
fn definitions_call_each_other_in_any_order() {
    assert_eq!(with_body("(and (P1 0 x) (P1 x four))"), Some(vec![1, 2, 3]));
    assert_eq!(with_body("(P2 (P1 (twice x) 9))"), Some(vec![5, 6]));
    let together = "(define-funs-rec ((P0 ((x Int)) Bool) (P1 ((x Int) (y Int)) Bool)) ((P1 x 2) (= x y)))";
    assert_eq!(extent(together), Some(vec![2]));
}

#[test]
fn quantifiers_are_eliminated() {
    for (body, expected) in [
        ("(exists ((y Int)) (and (= x (twice y)) (P1 0 y)))", vec![2, 4, 6]),
        ("(exists ((y Int) (z Int)) (and (P1 2 y) (P1 y z) (P1 z x)))", vec![5, 6]),
        ("(forall ((y Int)) (=> (P1 y x) (P1 y (- 1))))", vec![-3, -2, -1]),
        ("(exists ((b Bool)) (and (P2 b) (or b (= x 3))))", vec![3]),
        ("(and (< x 0) (exists ((x Int)) (> x 0)))", vec![-3, -2, -1]),
        ("(exists ((y Int)) (and (= x (div y 3)) (< 8 y) (< y 14)))", vec![3, 4]),
    ] {
        assert_eq!(with_body(body), Some(expected), "{body}");
    }
}

#[test]
fn what_has_no_finite_meaning_is_refused() {
    for body in ["(P0 (- x 1))", "(P1 x)", "(absent x)", "(exists ((y Real)) (= x y))", "(twice x)"] {
        assert_eq!(with_body(body), None, "{body}");
    }
    let doubling =
        (1..60).map(|n| format!("(define-fun f{n} ((x Int)) Int (div (f{0} x) (f{0} (+ x 1))))", n - 1));
    let doubling: String = doubling.collect();
    let ends = "(define-fun f0 ((x Int)) Int x) (define-fun P0 ((x Int)) Bool (= 0 (f59 x)))";
    assert_eq!(extent(&format!("{doubling} {ends}")), None);
}
