//! The kernel's record in the user's names: the one model behind `--derivation`, the page and the debugger.
//!
//! It is linear in the record, since each Γ is stored as its difference from an earlier one. A derivation of
//! `check --paper` has each Γ whole, as its difference from the empty one.

mod build;
mod latex;
mod naming;
mod paper;
mod rules;
mod tex;
mod text;

use super::Outcome;
use crate::logic::Var;
use crate::syntax::core::Point;
use serde::{Serialize, Serializer};
use std::collections::BTreeMap;

/// Raised when a field of the JSON goes or changes its meaning.
const FORMAT_VERSION: u32 = 1;

/// Serialises to the format that `docs/viewing.md` describes.
#[derive(Debug, Serialize)]
pub struct Outline {
    version: u32,
    pub file: String,
    pub outcome: Outcome,
    /// The first is empty.
    pub environments: Vec<Extension>,
    /// A step comes before the steps inside it, and those before its next sibling.
    pub steps: Vec<Application>,
    /// Whether it is by the paper's rules, with the whole of Γ in each judgment.
    #[serde(skip)]
    is_literal: bool,
}

/// One Γ, as its difference from an earlier one.
#[derive(Debug, Default, Serialize)]
pub struct Extension {
    pub from: Option<usize>,
    pub set: Vec<Entry>,
    pub drop: Vec<u32>,
    pub assume: Vec<String>,
}

/// `x: τ`
#[derive(Clone, Debug, Serialize)]
pub struct Entry {
    pub id: u32,
    pub name: String,
    pub temporary: bool,
    #[serde(rename = "type")]
    pub ty: String,
    /// For each pointer in the type, its path and its share.
    #[serde(serialize_with = "as_object")]
    pub ownership: Vec<(String, String)>,
    /// Whether the variable was in the earlier Γ.
    #[serde(skip)]
    pub replaces: bool,
}

/// One application of a rule.
#[derive(Debug, Serialize)]
pub struct Application {
    pub parent: Option<usize>,
    pub rule: &'static str,
    /// Line and column.
    pub start: [usize; 2],
    pub end: [usize; 2],
    pub text: String,
    pub before: usize,
    /// For a function or an arm, Γ where its body starts. `None` where control does not go on.
    pub after: Option<usize>,
    pub premises: Vec<Condition>,
    /// Whether the check stopped here or inside.
    pub failed: bool,
    #[serde(skip)]
    pub point: Option<Point>,
}

/// An implication that was proved, or the premise that failed.
#[derive(Debug, PartialEq, Eq, Hash, Clone, Serialize)]
pub struct Condition {
    pub rule: &'static str,
    pub statement: &'static str,
    pub hypothesis: Option<String>,
    pub goal: Option<String>,
    pub holds: bool,
}

fn as_object<S: Serializer>(pairs: &[(String, String)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(key, value)| (key, value)))
}

impl Outline {
    pub fn json(&self) -> String {
        serde_json::to_string(self).expect("every key is a string")
    }

    /// All of one Γ: its variables and its facts, oldest first.
    pub fn environment(&self, index: usize) -> (Vec<&Entry>, Vec<&str>) {
        let chain =
            std::iter::successors(self.environments.get(index), |env| self.environments.get(env.from?));
        let (mut entries, mut facts) = (BTreeMap::new(), Vec::new());
        for extension in Vec::from_iter(chain).into_iter().rev() {
            entries.extend(extension.set.iter().map(|entry| (entry.id, entry)));
            extension.drop.iter().for_each(|id| _ = entries.remove(id));
            facts.extend(extension.assume.iter().map(String::as_str));
        }
        let result = entries.remove(&Var::NU.0);
        (entries.into_values().chain(result).collect(), facts)
    }

    /// The steps directly inside each step.
    fn children(&self) -> Vec<Vec<usize>> {
        let mut children = vec![Vec::new(); self.steps.len()];
        for (index, step) in self.steps.iter().enumerate() {
            step.parent.into_iter().for_each(|parent| children[parent].push(index));
        }
        children
    }
}

impl Application {
    /// Whether `after` comes before the steps inside.
    fn opens(&self) -> bool {
        self.parent.is_none() || self.rule == "T-Arm"
    }
}

impl Condition {
    /// `hypothesis ==> goal`, for an implication.
    fn claim(&self) -> Option<String> {
        let goal = self.goal.as_ref()?;
        Some(
            self.hypothesis
                .as_ref()
                .map_or(goal.clone(), |hypothesis| format!("({hypothesis}) ==> ({goal})")),
        )
    }
}

impl Extension {
    /// Each entry and fact, and whether it replaces an entry. Those that do come first.
    fn parts(&self) -> impl Iterator<Item = (bool, String)> {
        let entries = |replaces| {
            let chosen = self.set.iter().filter(move |entry| entry.replaces == replaces);
            chosen.map(move |entry| (replaces, format!("{}: {}", entry.name, entry.ty)))
        };
        entries(true).chain(entries(false)).chain(self.assume.iter().map(|fact| (false, fact.clone())))
    }
}
