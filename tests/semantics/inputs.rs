use crate::program;
use consort::unstable::logic::Integer;
use consort::unstable::semantics::{Config, Listed, Seeded, Stop};
use itertools::Itertools;

#[test]
fn seeded_inputs_meet_their_bounds() {
    for bounds in [
        "~ = 123456789012345678901234567890",
        "~ > n * 1000 /\\ ~ < n * 1000 + 2",
        "3 * ~ <= -1000000 /\\ ~ % 97 = 5",
        "~ != 0 /\\ ~ >= -1 /\\ ~ <= 0",
        "~ < -5000000 \\/ ~ > 5000000",
        "~ / 1000 = 777",
        "~ * ~ = 1522756000000",
    ] {
        let program = program(&format!("let n = _ in (_ : {bounds})"));
        for seed in 0..30 {
            let stop = Config::new(&program).run(&mut Seeded::new(seed), 10);
            assert!(matches!(stop, Stop::Halted(_)), "{bounds}: {stop:?}");
        }
    }
}

#[test]
fn a_seed_gives_varied_inputs_that_replay() {
    let program = program("sum(n) { if n = 0 then 0 else _ + sum(n - 1) } sum(200)");
    let mut seeded = Config::new(&program);
    let stop = seeded.run(&mut Seeded::new(5), 10_000);
    let zeros = seeded.inputs().filter(|n| **n == Integer::from(0)).count();
    assert!((50..150).contains(&zeros) && seeded.inputs().unique().count() > 20);
    assert_eq!(Config::new(&program).run(&mut Listed::new(seeded.inputs().cloned()), 10_000), stop);
}

#[test]
fn a_run_that_lacks_a_fitting_input_can_go_on() {
    let program = program("(_ : ~ > 0)");
    let mut config = Config::new(&program);
    assert_eq!(config.run(&mut Listed::default(), 10), Stop::OutOfInputs);
    assert_eq!(config.run(&mut Listed::new([0.into()]), 10), Stop::Blocked(0.into()));
    assert!(matches!(config.run(&mut Listed::new([1.into()]), 10), Stop::Halted(_)));
    assert!(config.inputs().eq([&1.into()]));
}

#[test]
fn bounds_that_cannot_be_met_block() {
    let program = program("(_ : ~ > 3 /\\ ~ < 4)");
    assert!(matches!(Config::new(&program).run(&mut Seeded::new(0), 10), Stop::Blocked(_)));
}
