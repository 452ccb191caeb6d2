//! What `verify --each` says of each check.

use super::message::Range;
use super::{Report, input_flag};
use crate::checker::{Check, Premise};
use crate::logic::Integer;
use crate::syntax::Source;
use crate::verification::{self, Status};
use itertools::Itertools;
use serde::{Serialize, Serializer};

/// A place where a run could fail. It is an item of `obligations` in `--json`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Obligation {
    #[serde(flatten)]
    pub range: Range,
    pub kind: ObligationKind,
    pub outcome: ObligationOutcome,
    /// For [`ObligationOutcome::Fails`], the inputs of a run that fails here.
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "as_strings")]
    pub inputs: Option<Vec<Integer>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ObligationKind {
    Assertion,
    Fail,
    Index,
    /// That of a new array.
    Length,
    /// Also a remainder.
    Division,
    /// Only when null is checked.
    Dereference,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ObligationOutcome {
    /// The kernel accepted a derivation that assumes only that the run got past the other obligations.
    Proved,
    Fails,
    Unknown,
}

fn as_strings<S: Serializer>(inputs: &Option<Vec<Integer>>, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(inputs.iter().flatten().map(Integer::to_string))
}

fn word(value: impl Serialize) -> String {
    serde_json::json!(value).as_str().unwrap_or_default().to_owned()
}

impl Obligation {
    pub(crate) fn new(source: &Source, obligation: &verification::Obligation) -> Obligation {
        let Check { span, premise, is_fail, .. } = obligation.check;
        let kind = match premise {
            _ if is_fail => ObligationKind::Fail,
            Premise::InBounds => ObligationKind::Index,
            Premise::Length => ObligationKind::Length,
            Premise::Divisor => ObligationKind::Division,
            Premise::NotNull => ObligationKind::Dereference,
            _ => ObligationKind::Assertion,
        };
        let (outcome, inputs) = match &obligation.status {
            Status::Proved(_) => (ObligationOutcome::Proved, None),
            Status::Fails(inputs) => (ObligationOutcome::Fails, Some(inputs.clone())),
            Status::Unknown => (ObligationOutcome::Unknown, None),
        };
        Obligation { range: Range::new(source, span), kind, outcome, inputs }
    }
}

pub fn with_obligations(mut report: Report, source: &Source, all: &[verification::Obligation]) -> Report {
    let all = all.iter().map(|it| Obligation::new(source, it)).sorted_by_key(|it| it.range).collect_vec();
    let place = |it: &Obligation| format!("{}:{}:{}", source.name(), it.range.line, it.range.column);
    let width = all.iter().map(|it| place(it).chars().count()).max().unwrap_or_default();
    for obligation in &all {
        let inputs = obligation.inputs.iter().filter(|inputs| !inputs.is_empty());
        let flag = inputs.map(|inputs| format!(" with `{}`", input_flag(inputs))).join("");
        let (kind, outcome) = (word(obligation.kind), word(obligation.outcome));
        report = report.details(&format!("{:width$}  {kind:11}  {outcome}{flag}", place(obligation)));
    }
    Report { obligations: Some(all), ..report }
}
