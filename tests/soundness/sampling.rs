//! Sampling reports an application only where the formula around it selects it.

use super::{Credulous, derive};
use consort::unstable::checker::{Options, check};
use consort::unstable::logic::{Application, Formula, Predicate, Var};
use consort::unstable::monitor::{Sampling, sample};
use consort::unstable::semantics::{Config, Listed};
use consort::unstable::typing::{Target, Type};

fn unknown(arguments: &[Var]) -> Formula {
    let arguments = arguments.iter().map(|var| (*var).into()).collect();
    Formula::unknown(Application { predicate: Predicate(0), calls: Vec::new(), arguments })
}

/// The samples, once the first parameter of the first function has been given another type.
fn samples(text: &str, retype: impl Fn(&Type) -> Type) -> Vec<String> {
    let (program, mut derivation) = derive(text);
    let parameter = &mut derivation.signatures[0].input.entries[0].1;
    *parameter = retype(parameter);
    let accepted =
        check(&program, &derivation, Options { check_null: false, record: true }, &mut Credulous).unwrap();
    let (mut found, record) = (Vec::new(), (&derivation.definitions[..], &accepted.judgments[..]));
    sample(
        Config::new(&program),
        record,
        &mut Listed::default(),
        Sampling { fuel: 1000, reach: 10 },
        &mut |sample| {
            found.push(format!(
                "{:?} at {:?}",
                sample.values,
                Vec::from_iter(sample.call_string().map(|label| label.0))
            ));
        },
    );
    found
}

#[test]
fn a_fact_is_sampled_under_its_call_string_unless_another_disjunct_holds() {
    let positive = Formula::less(&0.into(), &Var::NU.into());
    let retype = |_: &Type| Type::Int(unknown(&[Var::NU]).or(&positive).into());
    assert_eq!(samples("f(x: int) { 0 } g() { f:2(-4); f:3(4) } g:1()", retype), ["[-4] at [2, 1]"]);
}

#[test]
fn the_elements_of_a_parameter_are_sampled_where_their_guard_holds() {
    let elements = Formula::less(&0.into(), &Var::INDEX.into()).implies(&unknown(&[Var::INDEX, Var::NU]));
    let retype = |old: &Type| match old.as_pointer().map(|pointer| (pointer, &pointer.target)) {
        Some((pointer, Target::Array(share, _))) => {
            pointer.with_target(Target::Array(share.clone(), elements.clone()))
        }
        _ => unreachable!("the parameter is an array"),
    };
    let text = "f(a: int array 1) { 0 } let a = mkarray 3 in a[2] <- 7; f:1(a)";
    assert_eq!(samples(text, retype), ["[1, 0] at [1]", "[2, 7] at [1]"]);
}
