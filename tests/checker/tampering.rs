//! The premises that no annotation can break: a good derivation, or its program, is altered by one choice.

use consort::unstable::checker::{Options, Premise, Premise::*, check};
use consort::unstable::elaboration::elaborate;
use consort::unstable::logic::{Formula, Prover, Var};
use consort::unstable::syntax::annotation::{Query, RegionId};
use consort::unstable::syntax::core::{Action, Path, Program, Value};
use consort::unstable::syntax::{Source, compile};
use consort::unstable::typing::{
    Derivation, Frame, Node, Ownership, Refinement, Rule, Subsumption, Target, Type,
};

#[track_caller]
fn refuses(rule: &str, premise: Premise, text: &str, alter: impl FnOnce(&mut Program, &mut Derivation)) {
    let mut program = compile(&Source::new("test", text)).unwrap();
    let mut derivation = elaborate(&program).unwrap();
    let judge = |program: &Program, derivation: &Derivation| {
        check(program, derivation, Options::default(), &mut Prover::default())
            .err()
            .map(|it| (it.rule, it.premise))
    };
    assert_eq!(judge(&program, &derivation), None);
    alter(&mut program, &mut derivation);
    assert_eq!(judge(&program, &derivation), Some((rule, premise)));
}

fn main_proof(derivation: &mut Derivation) -> &mut Vec<Node> {
    derivation.bodies.last_mut().unwrap()
}

fn last_rule(derivation: &mut Derivation, wanted: fn(&Rule) -> bool) -> &mut Rule {
    main_proof(derivation).iter_mut().map(|node| &mut node.rule).rfind(|rule| wanted(rule)).unwrap()
}

fn last_action(program: &mut Program, wanted: fn(&Action) -> bool) -> &mut Action {
    let statements = &mut program.functions.last_mut().unwrap().body.statements;
    statements.iter_mut().map(|statement| &mut statement.kind).rfind(|action| wanted(action)).unwrap()
}

fn named(program: &Program, name: &str) -> Var {
    Var(program.vars.iter().position(|info| info.name.as_deref() == Some(name)).unwrap() as u32)
}

fn cell(contents: Type) -> Type {
    Type::pointer(Refinement::top(), None, Target::Cell(Ownership::full(), contents))
}

fn int() -> Type {
    Type::Int(Refinement::top())
}

/// Puts a T-Sub before the main body's last two nodes, its T-Var and its exit.
fn subsume(derivation: &mut Derivation, frame: Frame) {
    let proof = main_proof(derivation);
    let node = Node {
        rule: Rule::Sub(Subsumption { frame, witnesses: Vec::new() }),
        first_ghost: Var(Var::FIRST_GHOST.0 + 100),
        ..proof[0]
    };
    proof.insert(proof.len() - 2, node);
}

#[test]
fn every_function_has_a_type_and_a_proof() {
    let text = "f(x: int) { x } f(1)";
    refuses("T-Funs", Covers, text, |_, derivation| _ = derivation.signatures.remove(0));
    refuses("T-FunDef", Covers, text, |_, derivation| derivation.bodies[0].clear());
    refuses("T-Var", Covers, text, |_, derivation| _ = derivation.bodies[0].pop());
    refuses("T-Prog", Covers, text, |_, derivation| derivation.signatures[0].output.entries.reverse());
}

#[test]
fn a_measure_is_closed_and_is_asked_only_what_can_be_known() {
    let text = "type L = (k: int, r: L) ref 1 measure m(l, x) { ifnull l then x else k + m(r, x) }
        let l = mkref (1, null) in let other: L[0] = l in 0 => (l: L @(m(2) = 3))";
    let is_measure = |rule: &Rule| matches!(rule, Rule::Measure(..));
    let asking = |derivation: &mut Derivation, alter: &dyn Fn(&mut Path, &mut Query)| {
        let Rule::Measure(path, query) = last_rule(derivation, is_measure) else { unreachable!() };
        alter(path, query);
    };
    refuses("T-Prog", Measure, text, |_, derivation| {
        derivation.definitions[0].measures[0].null = Var::FIRST_GHOST.into()
    });
    refuses("T-Prog", Measure, text, |_, derivation| derivation.definitions[0].measures[0].reads.truncate(1));
    refuses("T-Prog", Measure, text, |_, derivation| {
        let reads = &mut derivation.definitions[0].measures[0].reads;
        reads.push(reads[0].clone());
    });
    refuses("T-Measure", Measure, text, |_, derivation| {
        asking(derivation, &|_, query| query.measure.index = 1)
    });
    refuses("T-Measure", Measure, text, |_, derivation| {
        asking(derivation, &|_, query| query.arguments.clear())
    });
    refuses("T-Measure", Scope, text, |_, derivation| {
        asking(derivation, &|_, query| query.arguments[0] = Var::NU.into())
    });
    refuses("T-Measure", Measurable, text, |program, derivation| {
        asking(derivation, &|path, _| path.root = named(program, "other"))
    });
    refuses("T-Measure", Fresh, text, |_, derivation| {
        main_proof(derivation)
            .iter_mut()
            .filter(|node| is_measure(&node.rule))
            .for_each(|node| node.first_ghost = Var::FIRST_GHOST)
    });
    refuses("T-Sub", Refinement, text, |_, derivation| {
        main_proof(derivation).retain(|node| !is_measure(&node.rule))
    });
}

#[test]
fn the_main_body_assumes_nothing() {
    refuses("T-Prog", Covers, "0", |_, derivation| derivation.signatures[0].input.fact = Formula::bottom());
}

#[test]
fn no_statement_is_skipped() {
    refuses("T-Var", Covers, "let x = 0 in assert(x = 0); x", |_, derivation| {
        main_proof(derivation).retain(|node| node.rule != Rule::Assert)
    });
    refuses("T-Exit", Covers, "let x = 0 in assert(x = 0); x", |_, derivation| {
        main_proof(derivation)[1].rule = Rule::Exit(Vec::new())
    });
}

#[test]
fn an_inner_block_cannot_end_the_function() {
    refuses("T-Exit", Covers, "let x = 0 in x; x", |_, derivation| {
        let Rule::Seq(inner) = last_rule(derivation, |rule| matches!(rule, Rule::Seq(_))) else {
            unreachable!()
        };
        inner.push(Node { rule: Rule::Exit(Vec::new()), ..inner[0] });
    });
}

#[test]
fn ghosts_are_fresh() {
    let text = "let x = _ in let y = _ in x";
    refuses("T-Input", Fresh, text, |_, derivation| main_proof(derivation)[1].first_ghost = Var::FIRST_GHOST);
    refuses("T-Input", Fresh, text, |_, derivation| main_proof(derivation)[1].first_ghost = Var(3));
}

#[test]
fn variables_are_fresh_and_bound() {
    let text = "let x = 1 in let y = x in y";
    refuses("T-Let", Fresh, text, |program, _| {
        let x = named(program, "x");
        let Action::Let(bound, _) = last_action(program, |_| true) else { unreachable!() };
        bound.var = x;
    });
    refuses("T-Let", Bound, text, |program, _| {
        let Action::Let(bound, value) = last_action(program, |_| true) else { unreachable!() };
        *value = Value::Var(bound.var);
    });
}

#[test]
fn a_local_does_not_escape_into_a_signature() {
    refuses("T-Prog", Scope, "f(p: int ref 1) { let t = _ in p := t } 0", |program, derivation| {
        derivation.signatures[0].output.entries[0].1 = cell(Type::exactly(&named(program, "t").into()));
    });
}

#[test]
fn a_local_does_not_escape_a_branch() {
    refuses(
        "T-Sub",
        Scope,
        "let p = mkref 0 in if _ then { let t = _ in p := t } else (); 0",
        |program, derivation| {
            subsume(
                derivation,
                Frame::of(vec![(named(program, "p"), cell(Type::exactly(&named(program, "t").into())))]),
            );
        },
    );
}

#[test]
fn shapes_are_kept() {
    refuses("T-Sub", Shape, "let p = mkref 0 in 0", |program, derivation| {
        subsume(derivation, Frame::of(vec![(named(program, "p"), cell(cell(int())))]));
    });
    refuses(
        "T-Assign",
        Shape,
        "let p = mkref 0 in let b = mkref mkref 0 in let n = 1 in p := n",
        |program, _| {
            let b = named(program, "b");
            let Action::Assign { target, .. } =
                last_action(program, |action| matches!(action, Action::Assign { .. }))
            else {
                unreachable!()
            };
            *target = b;
        },
    );
    refuses("T-Null", Shape, "let p = null in 0", |_, derivation| {
        main_proof(derivation)[0].rule = Rule::Null(int())
    });
    refuses("T-Prog", Shape, "f(p: int ref 1) { 0 } 0", |_, derivation| {
        derivation.signatures[0].output.entries[0].1 = int()
    });
}

#[test]
fn a_split_does_not_duplicate() {
    refuses("T-Let", Premise::Ownership, "let x = mkref 0 in let y = x in 0", |_, derivation| {
        let Rule::Let(split) = last_rule(derivation, |rule| matches!(rule, Rule::Let(_))) else {
            unreachable!()
        };
        split.kept = split.given.clone();
    });
    refuses(
        "T-Call",
        Premise::Ownership,
        "f(p: int ref 1) { 0 } let x = mkref 0 in f(x)",
        |_, derivation| {
            let Rule::Call(call) = last_rule(derivation, |rule| matches!(rule, Rule::Call(_))) else {
                unreachable!()
            };
            call.kept[0] = cell(int());
        },
    );
}

#[test]
fn a_split_invents_no_refinement_or_identity() {
    let text = "let z = mkref 1 in let x = mkref 0 in let y = x in 0";
    let give = |ty: Type| {
        move |_: &mut Program, derivation: &mut Derivation| {
            let Rule::Let(split) = last_rule(derivation, |rule| matches!(rule, Rule::Let(_))) else {
                unreachable!()
            };
            split.given = ty;
        }
    };
    refuses("T-Let", Premise::Refinement, text, give(cell(Type::exactly(&1.into()))));
    refuses(
        "T-Let",
        Identity,
        text,
        give(Type::pointer(
            Refinement::top(),
            Some(Var::FIRST_GHOST),
            Target::Cell(Ownership::full(), int()),
        )),
    );
}

#[test]
fn operands_are_distinct() {
    refuses("T-Call", Distinct, "f(a: int ref 1, b: int ref 1) { 0 } f(mkref 0, mkref 0)", |program, _| {
        let Action::Let(_, Value::Call { arguments, .. }) = last_action(program, |_| true) else {
            unreachable!()
        };
        arguments[1] = arguments[0];
    });
    refuses("T-Alias", Distinct, "let x = mkref 0 in let y = x in alias(x = y)", |program, _| {
        let Action::Alias { left, right, .. } =
            last_action(program, |action| matches!(action, Action::Alias { .. }))
        else {
            unreachable!()
        };
        *right = left.clone();
    });
    refuses("T-Assign", Distinct, "let x = mkref 0 in x := 1", |program, _| {
        let Action::Assign { target, source } =
            last_action(program, |action| matches!(action, Action::Assign { .. }))
        else {
            unreachable!()
        };
        source.var = *target;
    });
    refuses("T-Sub", Distinct, "let p = mkref 0 in 0", |program, derivation| {
        subsume(derivation, Frame::of(vec![(named(program, "p"), cell(int())); 2]))
    });
}

#[test]
fn the_arms_of_a_branch_meet() {
    let text = "let p = mkref 0 in if _ then p := 1 else p := 2; 0";
    for keeps_join in [true, false] {
        refuses("T-If", Joined, text, |_, derivation| {
            let Rule::Seq(inner) = last_rule(derivation, |rule| matches!(rule, Rule::Seq(_))) else {
                unreachable!()
            };
            let Rule::If { join, .. } = &mut inner.last_mut().unwrap().rule else { unreachable!() };
            join.as_mut().unwrap().frame.entries.clear();
            join.take_if(|_| !keeps_join);
        });
    }
}

#[test]
fn a_witness_is_the_value_that_it_names() {
    let text = "f(p: int @a ref 1) { 0 } f(mkref 3)";
    for (premise, witnesses) in [
        (Premise::Refinement, vec![4.into()]),
        (Covers, Vec::new()),
        (Scope, vec![Var::FIRST_ARBITRARY.into()]),
    ] {
        refuses("T-Call", premise, text, |_, derivation| {
            let Rule::Call(call) = last_rule(derivation, |rule| matches!(rule, Rule::Call(_))) else {
                unreachable!()
            };
            call.witnesses = witnesses;
        });
    }
}

#[test]
fn null_is_not_given_a_type_that_excludes_it() {
    let text = "type T = {p: (int, T) ref 1 | p != null} f(t: T) { 0 } let p = null in 0";
    refuses("T-Null", Premise::Refinement, text, |_, derivation| {
        let never_null = derivation.signatures[0].input.entries[0].1.clone();
        main_proof(derivation)[0].rule = Rule::Null(never_null);
    });
}

#[test]
fn only_a_named_type_unfolds_and_only_as_declared() {
    refuses("T-Unfold", Shape, "let t = (1, 2) in 0", |program, derivation| {
        let proof = main_proof(derivation);
        proof.insert(proof.len() - 2, Node { rule: Rule::Unfold(named(program, "t").into()), ..proof[0] });
    });
    refuses("T-Prog", Definition, "type T(n) = (int, T(n)) ref 1 f(t: T(0)) { 0 } 0", |_, derivation| {
        derivation.definitions[0].shares = 2
    });
}

const REGIONS: &str = "region Row = (item: int) array region Grid = (row: Row) array
                       region Cell = (value: int) ref region Link = (target: Cell) ref";

#[test]
fn a_new_array_is_in_the_region_of_its_shape() {
    // In `Grid` the zero that it starts with would be read as an array, and no array is null.
    for region in [1, 2, 9] {
        refuses("T-New", Shape, &format!("{REGIONS} let a: Row = mkarray 1 in a[0]"), |_, derivation| {
            *last_rule(derivation, |rule| matches!(rule, Rule::New(_))) = Rule::New(RegionId(region))
        });
    }
}

#[test]
fn owned_and_shared_pointers_have_their_own_rules() {
    refuses("T-Read", Shape, &format!("{REGIONS} let p = mkref 0 in *p"), |_, derivation| {
        *last_rule(derivation, |rule| matches!(rule, Rule::Deref(_))) = Rule::Read
    });
    refuses("T-Write", Shape, &format!("{REGIONS} let p = mkref 0 in p := 1"), |_, derivation| {
        *last_rule(derivation, |rule| matches!(rule, Rule::Assign(_))) = Rule::Write
    });
    refuses("T-Equate", Shape, "let p = mkref 0 in let q = p in alias(p = q)", |_, derivation| {
        *last_rule(derivation, |rule| matches!(rule, Rule::Alias(_))) = Rule::Equate
    });
    refuses("T-Update", Shape, &format!("{REGIONS} let a: Row = mkarray 1 in a[0] <- 1"), |_, derivation| {
        *last_rule(derivation, |rule| matches!(rule, Rule::Write)) = Rule::Update
    });
}

#[test]
fn a_region_holds_and_compares_only_its_own_shape() {
    let start = format!("{REGIONS} let o = mkref 0 in let p: Cell = mkref 0 in let l: Link = mkref p in");
    for wrong in ["o", "l"] {
        refuses("T-Write", Shape, &format!("{start} l := p"), |program, _| {
            let wrong = named(program, wrong);
            let Action::Assign { source, .. } =
                last_action(program, |it| matches!(it, Action::Assign { .. }))
            else {
                unreachable!()
            };
            source.var = wrong;
        });
        refuses("T-Equal", Shape, &format!("{start} p = p"), |program, _| {
            let wrong = named(program, wrong);
            let Action::Let(_, Value::Equal(operands)) = last_action(program, |_| true) else {
                unreachable!()
            };
            operands[1] = wrong;
        });
    }
}

#[test]
fn a_table_that_changes_is_listed() {
    refuses(
        "T-Exit",
        Premise::Refinement,
        &format!("{REGIONS} f(p: Cell) {{ p := 1 }} 0"),
        |_, derivation| {
            derivation.signatures[0].output.entries.pop();
        },
    );
    let text = format!("{REGIONS} let p: Cell = mkref 0 in while _ do p := 1");
    refuses("T-Again", Premise::Refinement, &text, |_, derivation| {
        invariant(derivation).frame.entries.clear()
    });
}

fn invariant(derivation: &mut Derivation) -> &mut Subsumption {
    let Rule::Loop { invariant, .. } = last_rule(derivation, |rule| matches!(rule, Rule::Loop { .. })) else {
        unreachable!()
    };
    invariant
}

#[test]
fn an_invariant_mentions_nothing_from_inside_the_loop() {
    let text = "let p = mkref 0 in while @invariant(p: int @g ref 1) _ do { let x = _ in p := x }";
    refuses("T-Loop", Scope, text, |program, derivation| {
        invariant(derivation).frame.fact = Formula::zero(named(program, "x").into())
    });
    refuses("T-Loop", Scope, text, |_, derivation| {
        let node = main_proof(derivation).iter().find(|node| matches!(node.rule, Rule::Loop { .. }));
        let inner = node.unwrap().first_ghost;
        invariant(derivation).frame.fact = Formula::zero(inner.into())
    });
    refuses("T-Loop", Scope, text, |_, derivation| {
        invariant(derivation).frame.fact = Formula::zero(Var::quantified(0).into())
    });
    refuses("T-Loop", Covers, text, |_, derivation| invariant(derivation).witnesses.clear());
}
