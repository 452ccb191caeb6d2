//! Inference, held against the generator, the monitor and the machine.

use consort::unstable::logic::with_large_stack;
use consort::unstable::soundness::{Campaign, Fragment, Shard, Subjects, validate};
use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::time::Duration;

fn verdicts(subjects: Subjects, fragment: Fragment, cases: u64) -> BTreeMap<&'static str, u64> {
    let campaign = Campaign { seed: 1, cases, time: None, jobs: NonZeroUsize::MIN, shard: Shard::WHOLE };
    let results = with_large_stack(|| {
        validate(&campaign, (subjects, Some(fragment)), Duration::from_secs(60), &|_| ())
    });
    assert!(results.finding.is_none(), "{:#?}", results.finding);
    results.tally.counts
}

#[test]
fn erased_programs_are_proved_again() {
    for fragment in [Fragment::Paper, Fragment::Extended] {
        assert_eq!(verdicts(Subjects::Erased, fragment, 60), [("verified", 60)].into());
    }
}

#[test]
fn verdicts_on_arbitrary_programs_survive_runs() {
    let counts = verdicts(Subjects::Arbitrary, Fragment::Extended, 120);
    assert!(counts["verified"] > 20 && counts["unsafe"] > 5, "{counts:?}");
}

#[test]
fn programs_that_alias_freely_are_proved() {
    assert_eq!(verdicts(Subjects::Aliasing, Fragment::Extended, 4), [("verified", 4)].into());
}
