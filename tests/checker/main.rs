//! For each premise of each rule, a derivation that the kernel refuses, beside one that it accepts.

mod extensions;
mod functions;
mod literal;
mod loops;
mod measures;
mod paper;
mod regions;
mod released;
#[path = "../common/sides.rs"]
mod sides;
mod tampering;
mod transparency;

use consort::unstable::checker::{Options, Premise};
use consort::unstable::elaboration::{Typing, typecheck};
use consort::unstable::syntax::{Source, compile};
use sides::choose;

/// The rule and premise that fail, if any.
fn refusal(text: &str, check_null: bool) -> Option<(&'static str, Premise)> {
    let program =
        compile(&Source::new("test", text)).unwrap_or_else(|error| panic!("{}\n{text}", error.message));
    match typecheck(&program, Options { check_null, record: false }) {
        Typing::WellTyped(..) => None,
        Typing::Rejected(_, rejection) => Some((rejection.rule, rejection.premise)),
        Typing::Incomplete(error) => panic!("{}\n{text}", error.missing.message),
    }
}

/// `text` holds `«good¦bad»` once or more. With the first of each it is well typed, and with the second refused.
#[track_caller]
fn pair_with(check_null: bool, rule: &str, premise: Premise, text: &str) {
    let choose = |side| choose(text, side);
    assert_eq!(refusal(&choose(0), check_null), None, "{}", choose(0));
    assert_eq!(refusal(&choose(1), check_null), Some((rule, premise)), "{}", choose(1));
}

#[track_caller]
fn pair(rule: &str, premise: Premise, text: &str) {
    pair_with(false, rule, premise, text);
}
