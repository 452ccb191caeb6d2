//! Campaigns: what they cover, how they divide, and how their findings shrink.

use consort::unstable::semantics::Stop;
use consort::unstable::soundness::{Campaign, Choices, Fragment, Origin, Shard, Tally, hunt, shrink};
use std::num::NonZeroUsize;

fn campaign(cases: u64, jobs: usize, shard: Shard) -> Campaign {
    Campaign { seed: 5, cases, time: None, jobs: NonZeroUsize::new(jobs).unwrap(), shard }
}

#[test]
fn a_short_campaign_reaches_every_rule_and_most_runs_end() {
    let results = hunt(&campaign(1_500, 2, Shard::WHOLE), None, &|_| ());
    let statistics = results.tally;
    assert!(results.finding.is_none() && statistics.first_rejected.is_none());
    let typing = "Alias AliasPtr Assert Assign Bind Call Deref Exit Fail FunDef If IfNull Index Input Length Let \
                  LetInt Measure MkArray MkRef Null Prim Prog Same Seq Sub Tuple Unfold Unpack Update Var";
    for rule in typing.split_whitespace() {
        assert!(statistics.typing_rules.contains_key(&*format!("T-{rule}")), "T-{rule}");
    }
    let reduction = "Alias AliasPtr Assert Assign Call Deref IfFalse IfNotNull IfNull IfTrue Index Input Length Let \
                     LetInt MkArray MkRef Null Primitive Seq Tuple Unpack Update Var";
    for rule in reduction.split_whitespace() {
        assert!(statistics.reduction_rules.keys().any(|used| format!("{used:?}") == rule), "R-{rule}");
    }
    let runs = |wanted: fn(&Stop) -> bool| -> u64 {
        statistics.stops.iter().filter(|(stop, _)| wanted(stop)).map(|(_, count)| count).sum()
    };
    assert!(runs(|stop| matches!(stop, Stop::Halted(_))) * 10 > runs(|_| true) * 9);
    assert!(statistics.statements >= 30 * statistics.programs);
    for origin in [Origin::Slip, Origin::Edit, Origin::Corruption] {
        let count = statistics.origins[&origin];
        assert!(0 < count.accepted && count.accepted < count.cases, "{origin:?}");
    }
}

#[derive(Default)]
struct Seen(Vec<(u64, usize)>);

impl Tally for Seen {
    fn merge(&mut self, other: Seen) {
        self.0.extend(other.0);
    }
}

fn seen(campaigns: &[Campaign]) -> Vec<(u64, usize)> {
    let worker = || {
        |index, mut choices: Choices, seen: &mut Seen| {
            seen.0.push((index, choices.below(60_000)));
            None::<()>
        }
    };
    let mut all: Vec<_> =
        campaigns.iter().flat_map(|campaign| campaign.run(worker, &|_| ()).tally.0).collect();
    all.sort_unstable();
    all
}

#[test]
fn the_cases_are_the_same_for_any_jobs_and_shards() {
    let whole = seen(&[campaign(100, 1, Shard::WHOLE)]);
    assert_eq!(whole.len(), 100);
    assert_eq!(whole, seen(&[campaign(100, 4, Shard::WHOLE)]));
    assert_eq!(whole, seen(&["1/3", "2/3", "3/3"].map(|shard| campaign(100, 2, shard.parse().unwrap()))));
    assert_ne!(whole, seen(&[Campaign { seed: 6, ..campaign(100, 1, Shard::WHOLE) }]));
}

#[test]
fn the_earliest_finding_is_reported() {
    let worker = || |index: u64, _: Choices, _: &mut Seen| (index >= 37).then_some(());
    assert_eq!(campaign(1000, 4, Shard::WHOLE).run(worker, &|_| ()).finding, Some((37, ())));
}

#[test]
fn shrinking_drops_statements_arms_and_annotations() {
    let text = "let x1 = 3 in\nlet p2: {v: int | v > 0} ref 1 = mkref x1 in\nif _ then {\n  p2 := 4;\n  assert(*p2 = 7);\n\
                } else {\n  0\n} => (p2: int ref 1);\nassert(x1 = 3);\n";
    let is_faulty = |text: &str| {
        let source = consort::unstable::syntax::Source::new("", text);
        text.contains("assert(*p2 = 7)") && consort::unstable::syntax::compile(&source).is_ok()
    };
    assert_eq!(shrink(text, is_faulty), "let p2 = mkref 3 in\nassert(*p2 = 7);\n");
}

#[test]
fn the_shared_fragment_reaches_its_rules() {
    let results = hunt(&campaign(200, 2, Shard::WHOLE), Some(Fragment::Shared), &|_| ());
    assert!(results.finding.is_none(), "{:#?}", results.finding);
    assert_eq!(results.tally.first_rejected, None);
    for rule in ["T-New", "T-Read", "T-Write", "T-Equate", "T-Equal", "T-Loop", "T-Again"] {
        assert!(results.tally.typing_rules.contains_key(rule), "{rule}");
    }
    let slips = results.tally.origins[&Origin::Slip];
    assert!(slips.accepted * 10 < slips.cases, "{slips:?}");
}
