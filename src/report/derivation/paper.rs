//! From the literal checker's record to the outline.

use super::{Application, Condition, Entry, Extension, Outline};
use crate::literal::{Check, Derivation, Environment, Step};
use crate::logic::Names;
use crate::report::columns::Columns;
use crate::report::paper::{Naming, caption};
use crate::report::{Glossary, paper_outcome};
use crate::syntax::Source;
use crate::syntax::core::Program;
use itertools::Itertools;
use rustc_hash::FxHashMap;

struct Builder<'a> {
    outline: Outline,
    glossary: &'a Glossary<'a>,
    columns: Columns<'a>,
    steps: &'a [Step],
    children: FxHashMap<Option<usize>, Vec<usize>>,
    numbers: FxHashMap<&'a Environment, usize>,
}

impl Outline {
    pub fn of_paper(source: &Source, program: &Program, derivation: &Derivation) -> Outline {
        let (steps, empty) = (&derivation.steps[..], Environment::new());
        // That a signature is well formed goes without saying.
        let shown =
            steps.iter().enumerate().filter(|(_, step)| step.rule != "WF-FunType" || step.after.is_none());
        let mut builder = Builder {
            outline: Outline { is_literal: true, ..Outline::empty(source, paper_outcome(derivation)) },
            glossary: &Glossary::new(program, source, &[]),
            columns: Columns::new(source),
            steps,
            children: shown.map(|(index, step)| (step.parent, index)).into_group_map().into_iter().collect(),
            numbers: FxHashMap::from_iter([(&empty, 0)]),
        };
        builder.add_inside(None, None);
        builder.outline
    }
}

impl<'a> Builder<'a> {
    /// Adds the steps inside one of the record, which is `parent` in the outline. Gives whether any failed.
    fn add_inside(&mut self, recorded: Option<usize>, parent: Option<usize>) -> bool {
        let mut any_failed = false;
        for index in self.children.remove(&recorded).unwrap_or_default() {
            let (step, own) = (&self.steps[index], self.outline.steps.len());
            let application = Application {
                parent,
                rule: step.rule,
                start: self.columns.position(step.span.start),
                end: self.columns.position(step.span.end),
                text: caption(self.glossary, step),
                before: self.number(&step.before),
                after: step.after.as_ref().map(|after| self.number(after)),
                premises: step.checks.iter().map(|check| self.condition(step, check)).collect(),
                failed: false,
                point: None,
            };
            self.outline.steps.push(application);
            let failed = self.add_inside(Some(index), Some(own)) || !step.checks.iter().all(Check::holds);
            self.outline.steps[own].failed = failed;
            any_failed |= failed;
        }
        any_failed
    }

    fn number(&mut self, gamma: &'a Environment) -> usize {
        *self.numbers.entry(gamma).or_insert_with(|| {
            let names = Naming::new(self.glossary, gamma);
            let set = gamma.iter().map(|(x, ty)| {
                let name = names.name(*x);
                let shares =
                    ty.ownerships().enumerate().map(|(depth, r)| ("*".repeat(depth) + &name, r.to_string()));
                let (ownership, info) = (shares.collect(), self.glossary.program.var(*x));
                let temporary = info.name.is_none() && info.slot.is_some();
                Entry { id: x.0, name, temporary, ty: names.ty(ty), ownership, replaces: false }
            });
            self.outline.environments.push(Extension {
                from: Some(0),
                set: set.collect(),
                ..Extension::default()
            });
            self.outline.environments.len() - 1
        })
    }

    fn condition(&self, step: &Step, check: &Check) -> Condition {
        let (names, claim) = (Naming::new(self.glossary, &step.before), check.claim.as_ref());
        let (rule, statement) = check.premise.source();
        Condition {
            rule: rule.unwrap_or(step.rule),
            statement,
            hypothesis: claim.filter(|it| !it.hypothesis.is_top()).map(|it| it.hypothesis.show(&names)),
            goal: claim.map(|it| it.goal.show(&names)),
            holds: check.holds(),
        }
    }
}
