use crate::{program, refusal, steps, value};
use consort::unstable::logic::{Formula, Term, Var};
use consort::unstable::syntax::annotation::{Share, Type, TypeKind};
use consort::unstable::syntax::core::{Action, Hint, Program};
use consort::unstable::syntax::{Source, compile_erased};
use num_rational::BigRational;

/// The variables that bear `name`, in the order that they were made.
fn named(program: &Program, name: &str) -> Vec<Var> {
    (0..)
        .map(Var)
        .zip(&program.vars)
        .filter(|(_, info)| info.name.as_deref() == Some(name))
        .map(|it| it.0)
        .collect()
}

fn first_input(program: &Program) -> &Type {
    &program.functions[0].signature.inputs.entries[0].1
}

#[test]
fn binders_become_nu_and_iota() {
    let program = program("f(a: {v: int | v = i} array(i) 0.25) { 0 } 0");
    let TypeKind::Array(element, share) = &first_input(&program).kind else { panic!("not an array") };
    let TypeKind::Refined(_, formula) = &element.kind else { panic!("not refined") };
    assert_eq!(*formula, Formula::equal(&Var::NU.into(), &Var::INDEX.into()));
    assert_eq!(*share, Share::Exact(BigRational::new(1.into(), 4.into())));
}

#[test]
fn a_name_stands_for_its_measure() {
    let program = program("f(a, p: int ref 1 @g | a.length > 0 && p = null && null != g) { a[0] } 0");
    let [a, p, g] = ["a", "p", "g"].map(|name| Term::from(named(&program, name)[0]));
    let expected = Formula::all([Formula::less(&0.into(), &a), Formula::zero(p), !Formula::zero(g)]);
    assert_eq!(program.functions[0].signature.inputs.fact, expected);
}

#[test]
fn carets_skip_shadowings() {
    let program = program("let x = 1 in let x = 2 in let x = 3 in () => (x^: int | x^^ < x)");
    let x = named(&program, "x");
    let statement =
        program.functions[0].body.statements.iter().find(|it| matches!(it.kind, Action::Hint(_))).unwrap();
    let Action::Hint(Hint::Ascribe(frame)) = &statement.kind else { panic!("not a frame") };
    assert_eq!((frame.entries[0].0, &frame.fact), (x[1], &Formula::less(&x[0].into(), &x[2].into())));
    assert_eq!(statement.anchor.scope.spell("x", x[0]).as_deref(), Some("x^^"));
}

#[test]
fn a_ghost_never_captures_a_name_in_code() {
    assert_eq!(value("let x = 5 in let p: int @x ref 1 = mkref 7 in () => (p: int @x ref 1); x"), "5");
}

#[test]
fn names_are_visible_where_they_should_be() {
    for text in [
        "f(a: {v: int | v < b && v < g}, b, p: int @g ref 1) { () => (| g = 0) } 0",
        "f(p) -> {v: int | v = b} @r => (p: int @b ref 1 | r = b) { 0 } 0",
        "f(t: ({v: int | v < y} ref 1, (x: int, (y: int,)) | x < y)) { 0 } 0",
        "let x: int @g = 1 in () => (x: int @h | h = g); () => (| h = g)",
        "type A[r, s](n) = (x: int, B[s](x + n)) ref r type B(n) = {p: A(n) ref 1 | p != null} f(a: A[1, 1/2](0)) { 0 } 0",
        "type A(n) = int ref 1 let p: A[_](_) = null in (_ : int); (_ : {v: int | true}); (_ : _ @g)",
    ] {
        let erased = compile_erased(&Source::new("test", text)).unwrap();
        assert_eq!(steps(&program(text), 0), steps(&erased, 0), "{text}");
    }
}

#[test]
fn ill_formed_annotations_are_located() {
    for (text, message, at) in [
        ("let x: int @g = 1 in g", "not in scope", "g"),
        ("let x: int @g = (1 : {v: int | v = g}) in x", "not in scope", "g"),
        ("let x: {v: int | v = x} = 1 in x", "not in scope", "x"),
        ("(1 : int @g); () => (| g = 1)", "not in scope", "g"),
        ("let x = 1 in { () => (x: int @g) }; () => (| g = 1)", "not in scope", "g"),
        ("f() -> int @r { () => (| r = 0) } 0", "not in scope", "r"),
        ("f(x: {v: int | v = r}) -> int @r { 0 } 0", "not in scope", "r"),
        ("f(t: ((x: int) ref 1, {v: int | v = x})) { 0 } 0", "not in scope", "x"),
        ("let x = 1 in () => (x^: int)", "`x^` is not in scope", "x"),
        ("let x = 1 in let x = 2 in x^", "only an annotation", "x"),
        ("f(x: int @g) => (g: int) { 0 } 0", "is a ghost", "g"),
        ("f(x) => (x: int, x: int) { 0 } 0", "listed twice", "x"),
        ("f(x: int @g, y: int @g) { 0 } 0", "bound twice", "g"),
        ("f(x: _) { 0 } 0", "in a signature", "_"),
        ("f(x) -> int ref _ { x } 0", "in a signature", "_"),
        ("type A = int ref 1 f(x: A(_)) { 0 } 0", "in a signature", "A(_)"),
        ("type A = _ ref 1 0", "in a definition", "_"),
        ("type A = int @g ref 1 0", "cannot bind a ghost", "g"),
        ("type A = (int, int) 0", "must be a reference", "(int, int)"),
        ("type A(n) = int ref 1 f(x: A) { 0 } 0", "takes 1 argument, not 0", "A"),
        ("type A = int ref 1 f(x: A[1, 1]) { 0 } 0", "takes 1 ownership, not 2", "A[1, 1]"),
        ("type A = int ref r 0", "expected an ownership", "r"),
        ("f(x: int ref 1/0) { 0 } 0", "divides by zero", "1/0"),
        ("f(a: int @g array 1) { 0 } 0", "an array holds integers", "int @g"),
        ("let t: _ @g = (1, 2) in 0", "a tuple cannot", "g"),
        ("f(a | a > 0) { a[0] } 0", "expected an integer, found an array", "a"),
        ("f(n | n = null) { n + 1 } 0", "expected a reference", "n"),
        ("f(p | *p > 0) { 0 } 0", "cannot stand in a formula", "*p"),
        ("let p = null in @same(p = p)", "the same path", "p = p"),
    ] {
        let (found, text_at) = refusal(text);
        assert!(found.contains(message) && text_at == at, "{text}: {found} at {text_at}");
    }
}

#[test]
fn erasure_forgives_all_but_the_syntax_of_annotations() {
    let erased = |text| compile_erased(&Source::new("test", text)).is_ok();
    assert!(erased("type A = int let x: Missing = 1 in @same(x = y) => (z: _); (x : int ref 1)"));
    assert!(!erased("let x: int ref = 1 in x"));
}

#[test]
fn bad_regions_and_invariants_are_located() {
    let regions = "region Node(nodes) = (value: int, next: Node) ref  region Row = (item: int) array(size)";
    for (text, message, at) in [
        ("region Node = (key: int) ref 0", "twice", "Node"),
        ("region Cell = (value: int) ref 0", "twice", "value"),
        ("region Cell = (int, key: int) ref 0", "labelled integers", "int"),
        ("region Cell = (key: int ref 1) ref 0", "labelled integers", "(key: int ref 1)"),
        ("region Cell = (key: Missing) ref 0", "labelled integers", "(key: Missing)"),
        ("f(p: Node | value > 0) { 0 } 0", "takes one index", "value"),
        ("f(a: Row | item[a] > 0) { 0 } 0", "takes two indices", "item[a]"),
        ("f(p: Node | nodes[p] > 0) { 0 } 0", "takes no index", "nodes[p]"),
        ("f(a: Row | a.length > 0) { 0 } 0", "in a table", "a"),
        ("f(a: int array 1 | a[0] > 0) { 0 } 0", "cannot stand in a formula", "a[0]"),
        ("assert(nodes = 0)", "not in scope", "nodes"),
        ("type T = {v: int | v = nodes} ref 1 0", "not in scope", "nodes"),
        ("f(| forall k, k: k > 0) { 0 } 0", "bound twice", "k"),
        ("f(| forall k: forall l: k < l) { 0 } 0", "has one `forall`", "forall l: k < l"),
        ("f(| (forall k: k > 0) && k > 0) { 0 } 0", "not in scope", "k"),
        ("assert(forall k: k = k)", "only in an annotation", "forall k: k = k"),
        ("while @invariant(x: int) _ do 0", "not in scope", "x"),
        ("let x = 1 in while @invariant(x: int @g) _ do () => (| g = 1)", "not in scope", "g"),
        ("let a = mkarray 1 of made.length in 0", "not in scope", "made"),
    ] {
        let (found, text_at) = refusal(&format!("{regions} {text}"));
        assert!(found.contains(message) && text_at == at, "{text}: {found} at {text_at}");
    }
}

#[test]
fn region_and_forall_are_also_names() {
    let text = "region(forall: int | forall > 0) { let invariant = forall in invariant + 1 } region(2)";
    assert_eq!(value(text), "3");
    assert_eq!(value("let region = 1 in let forall = region in assert(forall = 1); region"), "1");
}
