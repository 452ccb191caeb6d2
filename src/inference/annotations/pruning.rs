//! Takes out the measures and the readings that a solution does not use.

use super::walk::{each_mention, each_part};
use super::{Annotations, Edit};
use crate::logic::{Formula, Kind, Var};
use crate::syntax::annotation::{Answer, DefinitionId, MeasureId, Query, TypeKind};
use crate::syntax::core::Program;
use itertools::Itertools;
use rustc_hash::FxHashSet;

impl Annotations {
    /// Keeps the readings that `keep` accepts.
    fn retain_readings(&mut self, keep: &mut dyn FnMut(&Query, &mut Answer) -> bool) {
        self.each_used_part(&mut |part| {
            let TypeKind::Measured(inner, readings) = &mut part.kind else { return };
            readings.retain_mut(|(query, answer)| keep(query, answer));
            if readings.is_empty() {
                *part = (**inner).clone();
            }
        });
    }

    /// What a ghost of a loop was on entry counts as a mention of that ghost.
    fn mentioned_in_formulas(&mut self, program: &Program) -> FxHashSet<Var> {
        let mut mentioned = FxHashSet::default();
        self.each_formula(program, &mut |formula| mentioned.extend(formula.vars()));
        for edit in self.edits.values().flatten() {
            let Edit::Invariant(_, earlier) = edit else { continue };
            mentioned.extend(
                earlier
                    .iter()
                    .filter(|(_, twin)| mentioned.contains(twin))
                    .map(|(ghost, _)| *ghost)
                    .collect_vec(),
            );
        }
        mentioned
    }

    /// Every mention of a variable, in a formula or a type.
    fn mentions(&mut self, program: &Program) -> Vec<Var> {
        let mut mentions = Vec::new();
        self.each_formula(program, &mut |formula| {
            formula.conjuncts().iter().for_each(|part| mentions.extend(part.vars()))
        });
        self.each_part(program, &mut |part| each_mention(part, &mut |var| mentions.push(var)));
        mentions
    }

    /// A measure is used if it is written, if a formula mentions its value, or if a used one reads it.
    pub(super) fn drop_unused_measures(&mut self, program: &Program) {
        let mentioned = self.mentioned_in_formulas(program);
        let mut used = Vec::new();
        self.retain_readings(&mut |query, answer| {
            used.extend(
                matches!(answer, Answer::Ghost(ghost) if mentioned.contains(ghost)).then_some(query.measure),
            );
            true
        });
        let mut next = 0;
        while let Some(id) = used.get(next) {
            let reads = &self.definitions[id.definition.0 as usize].measures[id.index].reads;
            let inner = reads.iter().flat_map(|read| &read.query).map(|query| query.measure);
            used.extend(inner.filter(|inner| !used.contains(inner)).collect_vec());
            next += 1;
        }
        let is_written = |id: &MeasureId| (id.definition.0 as usize) < program.definitions.len();
        let is_used = |id: MeasureId| is_written(&id) || used.contains(&id);
        self.retain_readings(&mut |query, _| is_used(query.measure));
        for (definition, own) in (0..).map(DefinitionId).zip(&mut self.definitions) {
            let mut indices = 0..;
            own.measures
                .retain(|_| indices.next().is_some_and(|index| is_used(MeasureId { definition, index })));
        }
        self.each_measure_id(&mut |id| {
            id.index = (0..id.index).filter(|index| is_used(MeasureId { index: *index, ..*id })).count()
        });
    }

    /// Drops each `m = g` from the outputs where no formula mentions g.
    pub(super) fn forget_unchanged_readings(&mut self, program: &Program) {
        let mentioned = self.mentioned_in_formulas(program);
        self.retain_readings(&mut |_, answer| match answer {
            Answer::Equal(term) => {
                term.as_var().is_none_or(|var| var.index() < program.vars.len() || mentioned.contains(&var))
            }
            Answer::Ghost(_) => true,
        });
    }

    /// Writes `m = t` for `m: g` in an output, where `g = t` is all that is said of g.
    pub(super) fn define_readings(&mut self, program: &Program) {
        let counts = self.mentions(program).into_iter().counts();
        for signature in self.signatures.values_mut() {
            let Some(outputs) = &mut signature.outputs else { continue };
            let mut facts = outputs.fact.conjuncts().to_vec();
            for ty in outputs.entries.iter_mut().map(|(_, ty)| ty).chain(&mut signature.result) {
                each_part(ty, &mut |part| {
                    let TypeKind::Measured(_, readings) = &mut part.kind else { return };
                    for (_, answer) in readings {
                        let Answer::Ghost(ghost) = *answer else { continue };
                        let solve = |(index, fact): (usize, &Formula)| match fact.kind() {
                            Kind::Zero(term)
                                if counts.get(&ghost) == Some(&1) && ghost.index() >= program.vars.len() =>
                            {
                                Some((index, term.solved_for(ghost)?))
                            }
                            _ => None,
                        };
                        if let Some((index, term)) = facts.iter().enumerate().find_map(solve) {
                            facts.remove(index);
                            *answer = Answer::Equal(term);
                        }
                    }
                });
            }
            outputs.fact = Formula::all(facts);
        }
    }

    /// Drops each `m: g` of inference's own where nothing mentions g, unless g is in `kept`. And each such `@k`.
    pub(super) fn drop_unused_readings(&mut self, program: &Program, kept: &FxHashSet<Var>) {
        let mut mentions = self.mentioned_in_formulas(program);
        mentions.extend(self.mentions(program));
        let is_used = |ghost: &Var| {
            ghost.index() < program.vars.len() || kept.contains(ghost) || mentions.contains(ghost)
        };
        self.retain_readings(&mut |_, answer| !matches!(answer, Answer::Ghost(ghost) if !is_used(ghost)));
        let mentions = self.mentions(program);
        for signature in self.signatures.values_mut() {
            signature.ghosts.retain(|ghost| ghost.index() < program.vars.len() || mentions.contains(ghost));
        }
    }

    /// Visits each reference to a measure.
    pub(super) fn each_measure_id(&mut self, visit: &mut dyn FnMut(&mut MeasureId)) {
        self.each_used_part(&mut |part| {
            if let TypeKind::Measured(_, readings) = &mut part.kind {
                readings.iter_mut().for_each(|(query, _)| visit(&mut query.measure));
            }
        });
        let reads =
            self.definitions.iter_mut().flat_map(|one| &mut one.measures).flat_map(|one| &mut one.reads);
        reads.flat_map(|read| &mut read.query).for_each(|query| visit(&mut query.measure));
    }
}
