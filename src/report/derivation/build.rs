//! From the kernel's record to the outline.

use super::naming::{Naming, Readers};
use super::{Application, Condition, Extension, FORMAT_VERSION, Outline};
use crate::checker::{Event, Judgment, Premise, Rejection};
use crate::elaboration::Typing;
use crate::logic::{Formula, Var};
use crate::report::columns::Columns;
use crate::report::{Glossary, Outcome, typing_outcome};
use crate::syntax::core::{Action, Point, Program, Statement, Value};
use crate::syntax::{Source, Span};
use crate::typing::Environment;
use itertools::Itertools;
use rustc_hash::FxHashMap;

const TEXT_CHARS: usize = 72;

impl Outline {
    pub fn empty(source: &Source, outcome: Outcome) -> Outline {
        let (file, environments) = (source.name().to_owned(), vec![Extension::default()]);
        Outline { version: FORMAT_VERSION, file, outcome, environments, steps: Vec::new(), is_literal: false }
    }

    /// As much as the kernel checked. It has steps only if the check kept a record.
    pub fn new(source: &Source, program: &Program, typing: &Typing) -> Outline {
        let mut outline = Outline::empty(source, typing_outcome(typing));
        let Some((derivation, record)) = typing.record() else { return outline };
        let rejection = if let Typing::Rejected(_, rejection) = typing { Some(&**rejection) } else { None };
        let glossary = &Glossary::new(program, source, &derivation.definitions);
        let text = &Text::new(source, program);
        for (judgment, origins) in record.judgments.iter().zip(&record.origins) {
            let naming = Naming::new(glossary, origins);
            let mut builder = Builder { outline: &mut outline, glossary, text, naming, rejection };
            builder.step(judgment, None, 0, None);
        }
        // A signature, or the entry to a body, can fail before there is any record of its function.
        if let Some(rejection) = rejection.filter(|_| !outline.steps.iter().any(|step| step.failed)) {
            let naming = Naming::new(glossary, &rejection.origins);
            let builder =
                Builder { outline: &mut outline, glossary, text, naming, rejection: Some(rejection) };
            let mut step = text.application(rejection.rule, rejection.span, None, 0);
            step.text = glossary.excerpt(rejection.span, TEXT_CHARS);
            (step.premises, step.failed) = (vec![builder.failure(rejection)], true);
            outline.steps.push(step);
        }
        outline
    }
}

/// What the steps need of the program's text.
struct Text<'a> {
    columns: Columns<'a>,
    statements: FxHashMap<Point, &'a Statement>,
}

impl<'a> Text<'a> {
    fn new(source: &'a Source, program: &'a Program) -> Text<'a> {
        let mut statements = FxHashMap::default();
        for function in &program.functions {
            function.body.each_statement(&mut |statement| _ = statements.insert(statement.point, statement));
        }
        Text { columns: Columns::new(source), statements }
    }

    fn application(
        &self,
        rule: &'static str,
        span: Span,
        parent: Option<usize>,
        before: usize,
    ) -> Application {
        let (start, end) = (self.columns.position(span.start), self.columns.position(span.end));
        let (text, premises) = Default::default();
        Application {
            parent,
            rule,
            start,
            end,
            text,
            before,
            after: None,
            premises,
            failed: false,
            point: None,
        }
    }
}

struct Builder<'a, 'o> {
    outline: &'o mut Outline,
    glossary: &'a Glossary<'a>,
    text: &'a Text<'a>,
    naming: Naming<'a>,
    rejection: Option<&'a Rejection>,
}

/// A Γ that has been shown, and its number.
type Shown<'a> = (&'a Environment, usize);

impl<'a> Builder<'a, '_> {
    /// Adds a judgment and those inside it. An arm's `rest` is the judgments that follow its T-Arm.
    fn step(
        &mut self,
        judgment: &'a Judgment,
        parent: Option<usize>,
        before: usize,
        arm: Option<(usize, &'a [Judgment])>,
    ) -> Option<Shown<'a>> {
        let index = self.outline.steps.len();
        let mut step = self.text.application(judgment.rule, judgment.span, parent, before);
        step.text = arm.map_or_else(|| self.caption(judgment), |(arm, _)| ["then", "else"][arm].into());
        (step.point, step.failed) = (judgment.point, judgment.rejected);
        self.outline.steps.push(step);
        let start = (&judgment.before, before);
        let body = arm.map(|(_, rest)| rest).or(judgment
            .blocks
            .first()
            .filter(|_| parent.is_none())
            .map(Vec::as_slice));
        let (after, flow) = match (body, &judgment.blocks[..]) {
            (Some(body), _) => {
                let entry = self.extend(start, judgment.after.as_ref());
                self.outline.steps[index].failed |= body.iter().any(|inner| inner.rejected);
                (entry, entry.and_then(|entry| self.block(body, index, entry)))
            }
            (None, blocks) => {
                let head = self.loop_head(judgment, index, start);
                let base = self.inner(blocks, index, head.unwrap_or(start));
                let after = self.extend(base.unwrap_or(start), judgment.after.as_ref());
                (after, after)
            }
        };
        self.outline.steps[index].after = after.map(|(_, number)| number);
        self.outline.steps[index].premises = self.premises(judgment);
        flow
    }

    fn block(&mut self, block: &'a [Judgment], parent: usize, start: Shown<'a>) -> Option<Shown<'a>> {
        block.iter().try_fold(start, |(_, before), judgment| self.step(judgment, Some(parent), before, None))
    }

    /// Adds the blocks of a rule. Gives the Γ that the rule goes on from, if it is one from inside.
    fn inner(&mut self, blocks: &'a [Vec<Judgment>], parent: usize, start: Shown<'a>) -> Option<Shown<'a>> {
        if let [block] = blocks {
            return self.block(block, parent, start);
        }
        let outer = self.naming.readers.clone();
        let mut flows: Vec<(Shown<'a>, Readers)> = Vec::new();
        for (arm, (first, rest)) in blocks.iter().filter_map(|block| block.split_first()).enumerate() {
            let flow = self.step(first, Some(parent), start.1, Some((arm, rest)));
            let readers = std::mem::replace(&mut self.naming.readers, outer.clone());
            flows.extend(flow.map(|flow| (flow, readers)));
        }
        let (only, readers) = flows.into_iter().exactly_one().ok()?;
        self.naming.readers = readers;
        Some(only)
    }

    /// Adds, as a loop's first step, the T-Sub that leads from its entry to the start of any turn.
    fn loop_head(&mut self, judgment: &'a Judgment, parent: usize, start: Shown<'a>) -> Option<Shown<'a>> {
        let first = judgment.blocks.first()?.first().filter(|_| judgment.rule == "T-Loop")?;
        let head = self.extend(start, Some(&first.before))?;
        let step = self.text.application("T-Sub", judgment.span, Some(parent), start.1);
        self.outline.steps.push(Application {
            text: "the start of any turn".into(),
            after: Some(head.1),
            ..step
        });
        Some(head)
    }

    /// Shows a Γ as its difference from `base`, which it descends from.
    fn extend(&mut self, (base, from): Shown<'a>, after: Option<&'a Environment>) -> Option<Shown<'a>> {
        let after = after?;
        let touched = after.changed_since(base).chain([Var::NU]).unique();
        let changed = touched.filter(|var| after.get(*var) != base.get(*var)).collect_vec();
        let types = changed.iter().filter_map(|var| Some((*var, after.get(*var)?))).collect_vec();
        let (mut set, assume) = self.naming.extension(&types, &after.facts.since(base.facts.len()));
        set.iter_mut().for_each(|entry| entry.replaces = base.get(Var(entry.id)).is_some());
        let drop = changed.iter().filter(|var| after.get(**var).is_none()).map(|var| var.0).collect_vec();
        if set.is_empty() && assume.is_empty() && drop.is_empty() {
            return Some((after, from));
        }
        self.outline.environments.push(Extension { from: Some(from), set, drop, assume });
        Some((after, self.outline.environments.len() - 1))
    }

    fn action(&self, judgment: &Judgment) -> Option<&'a Action> {
        Some(&self.text.statements.get(&judgment.point?)?.kind)
    }

    fn caption(&self, judgment: &Judgment) -> String {
        let excerpt = self.glossary.excerpt(judgment.span, TEXT_CHARS);
        let bound = match self.action(judgment) {
            Some(Action::Let(x, _)) => self.glossary.written(x.var),
            _ => None,
        };
        let is_zero = matches!(self.action(judgment), Some(Action::Let(_, Value::Int(n))) if n.is_zero());
        match (judgment.rule, bound) {
            ("T-Prog", _) => "the main body".into(),
            ("T-Exit", _) => "the end of the body".into(),
            ("T-Loop", _) if excerpt.starts_with('(') => format!("the loop with @invariant{excerpt}"),
            ("T-Again", _) => "the end of a turn".into(),
            ("T-Var", _) => format!("the value of {excerpt}"),
            ("T-Unfold" | "T-Measure" | "T-Same" | "T-Sub", _) if !excerpt.starts_with(['(', '@']) => {
                format!("for {excerpt}")
            }
            (_, None) if is_zero && excerpt != "0" => format!("0, from {excerpt}"),
            (_, Some(name)) => format!("let {name} = {excerpt}"),
            ("T-Unpack", _) if excerpt.starts_with('(') && excerpt.ends_with(')') => {
                format!("let {excerpt} = …")
            }
            _ => excerpt,
        }
    }

    fn premises(&self, judgment: &Judgment) -> Vec<Condition> {
        let proved = judgment.events.iter().filter_map(|event| match event {
            Event::Proved { premise, hypothesis, goal } => Some((*premise, hypothesis, goal)),
            _ => None,
        });
        let mut premises = proved
            .map(|(premise, hypothesis, goal)| {
                self.condition(judgment.rule, premise, Some((hypothesis, goal)))
            })
            .filter(|condition| condition.goal.is_some())
            .unique()
            .collect_vec();
        let failed_here = judgment.rejected && !judgment.blocks.iter().flatten().any(|inner| inner.rejected);
        match (self.rejection.filter(|_| failed_here), self.action(judgment)) {
            (Some(rejection), _) => premises.push(self.failure(rejection)),
            // An assertion that Γ's own equations settle reaches no solver, and leaves no event.
            (None, Some(Action::Assert(goal))) if premises.is_empty() => {
                premises.push(self.condition(
                    judgment.rule,
                    Premise::Assertion,
                    Some((&Formula::top(), goal)),
                ));
            }
            _ => {}
        }
        premises
    }

    fn condition(
        &self,
        rule: &'static str,
        premise: Premise,
        claim: Option<(&Formula, &Formula)>,
    ) -> Condition {
        Condition {
            rule: premise.auxiliary_rule().unwrap_or(rule),
            statement: premise.statement(),
            hypothesis: claim.and_then(|(hypothesis, _)| self.naming.formula(hypothesis)),
            goal: claim.and_then(|(_, goal)| self.naming.formula(goal)),
            holds: true,
        }
    }

    fn failure(&self, rejection: &Rejection) -> Condition {
        let claim = rejection.implication.as_ref().map(|(hypothesis, goal, _)| (hypothesis, goal));
        Condition { holds: false, ..self.condition(rejection.rule, rejection.premise, claim) }
    }
}
