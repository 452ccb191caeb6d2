//! The appendix's lemmas, on every pair or triple from families of types that share a shape.

use super::derive;
use consort::unstable::checker::{Options, check};
use consort::unstable::logic::{Label, Prover, Term, Var};
use consort::unstable::monitor::{Footprint, footprint};
use consort::unstable::semantics::{Config, Listed, Stop};
use consort::unstable::typing::{
    Definition, Instantiation, Ownership, Refinement, SumTarget, Target, Type, add_leaves, name_leaves,
};
use itertools::{Itertools, iproduct};

const LIST: &str = "type List(lo) = ({v: int | v >= lo}, List(lo)) ref 1\n";
const INTEGERS: [&str; 5] = [
    "int",
    "{v: int | v > 0}",
    "{v: int | v = 2}",
    "{v: int | ctx(1) ==> v > 0}",
    "{v: int | ctx(1, 2) ==> v > 0}",
];
const CALLS: [&[Label]; 4] = [&[], &[Label(1)], &[Label(2)], &[Label(1), Label(2)]];

struct Family {
    types: Vec<String>,
    values: &'static [&'static str],
}

fn families() -> Vec<Family> {
    let owned = |pointer: &str| {
        let refined =
            iproduct!(INTEGERS, ["1/2", "1"]).map(|(inner, share)| format!("{inner} {pointer} {share}"));
        refined.chain([format!("int {pointer} 0")]).collect_vec()
    };
    let nested =
        owned("ref").into_iter().map(|inner| format!("{inner} ref 1/2")).chain(["int ref 0 ref 0".into()]);
    let pairs = iproduct!(&INTEGERS[..3], &owned("ref")[..4]).map(|(a, b)| format!("({a}, {b})")).collect();
    let lists = iproduct!(["0", "1/2", "1"], 0..3).map(|(share, least)| format!("List[{share}]({least})"));
    vec![
        Family { types: owned("ref"), values: &["mkref 0", "mkref 1", "mkref 2", "null"] },
        Family { types: nested.collect(), values: &["mkref mkref 0", "mkref mkref 2", "mkref null"] },
        Family { types: pairs, values: &["(0, mkref 1)", "(2, mkref 0)", "(2, mkref 2)"] },
        Family {
            types: owned("array"),
            values: &["mkarray 0", "mkarray 2", "let a = mkarray 1 in a[0] <- 2; a"],
        },
        Family { types: lists.collect(), values: &["null", "mkref (2, mkref (1, null))", "mkref (0, null)"] },
    ]
}

fn resolve(written: &str) -> (Vec<Definition>, Type) {
    let (_, derivation) = derive(&format!("{LIST}f(x: {written}) {{ 0 }} 0"));
    (derivation.definitions, derivation.signatures[0].input.entries[0].1.clone())
}

/// Whether the kernel finds `σ a ≤ σ b`.
fn is_subtype(prover: &mut Prover, [a, b]: [&String; 2], sigma: &Instantiation) -> bool {
    let (program, mut derivation) = derive(&format!("{LIST}f(x: {a}) => (x: {b}) {{ 0 }} 0"));
    let signature = &mut derivation.signatures[0];
    (signature.input, signature.output) =
        (signature.input.substitute(sigma), signature.output.substitute(sigma));
    check(&program, &derivation, Options::default(), prover).is_ok()
}

fn subtypings(types: &[String]) -> Vec<[&String; 2]> {
    let mut prover = Prover::default();
    let pairs = iproduct!(types, types).map(<[_; 2]>::from);
    let found = pairs.filter(|pair| is_subtype(&mut prover, *pair, &Instantiation::default())).collect_vec();
    assert!(types.len() < found.len() && found.len() < types.len() * types.len());
    found
}

fn own(value: &str, (definitions, ty): &(Vec<Definition>, Type), calls: &[Label]) -> Option<Footprint> {
    let (program, _) = derive(value);
    let mut config = Config::new(&program);
    let Stop::Halted(value) = config.run(&mut Listed::default(), 100) else { panic!("{value} has a value") };
    footprint((config.heap(), &value), (definitions, ty), calls)
}

#[test]
fn subtyping_is_transitive() {
    for Family { types, .. } in families() {
        let pairs = subtypings(&types);
        for ([a, b], [_, c]) in iproduct!(&pairs, &pairs).filter(|([_, b], [next, _])| b == next) {
            assert!(pairs.contains(&[a, c]), "{a} ≤ {b} ≤ {c}");
        }
    }
}

#[test]
fn subtyping_preserves_satisfaction_and_adds_no_ownership() {
    for Family { types, values } in families() {
        for [a, b] in subtypings(&types) {
            let (strong, weak) = (resolve(a), resolve(b));
            for (value, calls) in iproduct!(values, CALLS) {
                let Some(before) = own(value, &strong, calls) else { continue };
                let after = own(value, &weak, calls).unwrap_or_else(|| panic!("{value}: {a} ≤ {b}"));
                assert!(after.iter().all(|(address, share)| *share <= before[address]), "{value}: {a} ≤ {b}");
            }
        }
    }
}

/// τ₁ + τ₂, all the way down.
fn sum(summands: &[Type], definitions: &[Definition]) -> Type {
    let names = vec![Term::from(Var::NU); summands[0].leaves().len()];
    let mut leaves = name_leaves(summands, &names).into_iter();
    summands[0].map_leaves(&mut |_| {
        let leaf = add_leaves(&leaves.next().unwrap(), false, definitions).unwrap();
        let target = match leaf.target {
            SumTarget::Number(like) => return like.refined(leaf.formula.into()),
            SumTarget::Cell(share, contents) => Target::Cell(share, sum(&contents, definitions)),
            SumTarget::Array(share, elements) => Target::Array(share, elements),
            SumTarget::Folded(instances) => Target::Folded(instances),
        };
        Type::pointer(Refinement::from(leaf.formula), None, target)
    })
}

#[test]
fn addition_distributes_over_own_and_satisfaction() {
    let add = |(mut total, more): (Footprint, Footprint)| {
        for (address, share) in more {
            total.entry(address).and_modify(|own| *own = own.plus(&share)).or_insert(share);
        }
        Some(total).filter(|total| total.values().all(|share| *share <= Ownership::full()))
    };
    for Family { types, values } in families() {
        for (a, b) in types.iter().map(|written| resolve(written)).collect_vec().iter().tuple_combinations() {
            let both = (a.0.clone(), sum(&[a.1.clone(), b.1.clone()], &a.0));
            for (value, calls) in iproduct!(values, CALLS) {
                let apart = own(value, a, calls).zip(own(value, b, calls)).and_then(add);
                assert_eq!(own(value, &both, calls), apart, "{value}: {:?} + {:?}", a.1, b.1);
            }
        }
    }
}

#[test]
fn context_substitution_preserves_typing_and_meaning() {
    let mut prover = Prover::default();
    for (Family { types, values }, label) in families().into_iter().zip([1, 2, 1, 1, 2].map(Label)) {
        let sigma = Instantiation { terms: Vec::new(), calls: vec![label] };
        for pair in subtypings(&types) {
            assert!(is_subtype(&mut prover, pair, &sigma), "{pair:?} under {label:?}");
        }
        for (written, value, calls) in iproduct!(&types, values, CALLS) {
            let resolved = resolve(written);
            let substituted = (resolved.0.clone(), resolved.1.substitute(&sigma));
            assert_eq!(
                own(value, &substituted, calls),
                own(value, &resolved, &[&[label], calls].concat()),
                "{written}"
            );
        }
    }
}
