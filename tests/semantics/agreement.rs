use crate::paper::{self, Final};
use crate::{program, programs};
use consort::unstable::semantics::{Address, Change, Config, Listed, Object, Stop, Value};
use proptest::test_runner::{RngAlgorithm, TestRng};
use std::collections::BTreeMap;

fn translate(value: &paper::Value) -> Value {
    match *value {
        paper::Value::Int(n) => Value::Int(n.into()),
        paper::Value::Address(a) => Value::Address(Address(a as u32)),
    }
}

/// Runs both machines in step, and returns the rules that they applied.
fn compare(source: &paper::Program) -> Vec<&'static str> {
    let text = programs::text(source);
    let compiled = program(&text);
    let (mut literal, mut config, mut rules) =
        (paper::Config::new(source), Config::new(&compiled), Vec::new());
    while rules.len() < 200 {
        match (literal.step(source), config.step(&mut Listed::default())) {
            (Ok(rule), Ok(step)) => {
                assert_eq!(step.rule.to_string(), rule, "step {} of\n{text}", rules.len());
                if let Change::Bound(var) | Change::Allocated(var, _) = step.change {
                    assert_eq!(
                        config.value(var),
                        literal.registers.values().last().map(translate).as_ref(),
                        "{text}"
                    );
                }
                rules.push(rule);
            }
            (Err(Final::Halted(value)), Err(stop)) => {
                assert_eq!(stop, Stop::Halted(translate(&value)), "{text}");
                break;
            }
            (Err(Final::Failed(rule)), Err(Stop::Failed(failure))) => {
                assert_eq!(failure.rule().to_string(), rule, "{text}");
                rules.push(rule);
                break;
            }
            (expected, found) => panic!("{found:?} where the paper has {expected:?} in\n{text}"),
        }
        let heap = literal.heap.iter().map(|value| Object::Cell(translate(value)));
        assert!(config.heap().iter().map(|(_, object)| object.clone()).eq(heap), "{text}");
        let labels = literal.stack.iter().rev().map(|frame| frame.label);
        assert!(config.call_string().map(|label| label.0).eq(labels), "{text}");
    }
    rules
}

#[test]
fn both_machines_take_the_same_steps() {
    let mut uses = BTreeMap::new();
    for seed in 0..2000_u32 {
        let rng = TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(8));
        compare(&programs::generate(rng)).into_iter().for_each(|rule| *uses.entry(rule).or_insert(0) += 1);
    }
    assert!(uses.len() == 16 && uses.values().all(|count| *count >= 20), "a rule is hardly tested: {uses:?}");
}
