//! Puts a solution into the annotations, and takes out what it does not use.

use super::walk::{each_mention, each_part, frames};
use super::{Annotations, Edit, Solution, Unknown};
use crate::logic::{Atom, Formula, Term, Var};
use crate::syntax::Shape;
use crate::syntax::annotation::{Answer, DefinitionId, Frame, Type, TypeKind};
use crate::syntax::core::Program;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// How far to go for the reader's sake. Any style but the last may say less than the proof needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// Like the next, and a signature does not say that a cell is unchanged, since its callers mostly know.
    Lean,
    /// Each fact moves into the type of the value that it speaks of. Beneath a reference that says less.
    Distributed,
    Exact,
    /// Each predicate also says something trivial of the table entries that it takes and does not mention. The kernel
    /// instantiates a `forall` at the indices in sight, and the clauses had those in sight.
    Triggered,
}

fn triggered((formula, unknown): (&Formula, &Unknown)) -> Formula {
    let entries = unknown.parameters.iter().positions(|parameter| !parameter.in_range.is_empty());
    let unmentioned = entries.map(Var::parameter).filter(|entry| !formula.vars().contains(entry));
    let trivial = |entry: Term| Formula::non_positive(-&entry).or(&Formula::non_positive(entry));
    formula.and(&Formula::all(unmentioned.map(Term::from).map(trivial)))
}

impl Annotations {
    pub fn solved(&self, program: &Program, solution: &[Formula], style: Style) -> Annotations {
        if style == Style::Triggered {
            let solution = solution.iter().zip(&self.unknowns).map(triggered).collect_vec();
            return self.solved(program, &solution, Style::Exact);
        }
        let mut solved = self.clone();
        solved.each_formula(program, &mut |formula| *formula = formula.substitute(&Solution(solution)));
        solved.drop_unused_measures(program);
        solved.drop_unused_parameters(program);
        solved.drop_unused_names(program, |kind| matches!(kind, TypeKind::Labelled(..)));
        solved.merge_definitions(program);
        let mut kept = solved.omit_unchanged_outputs();
        if style == Style::Lean {
            kept.clear();
            solved.forget_unchanged(program);
            solved.forget_unchanged_readings(program);
        }
        if style != Style::Exact {
            solved.define_readings(program);
            solved.distribute_facts(program);
        }
        solved.drop_unused_readings(program, &kept);
        solved.drop_unused_names(
            program,
            |kind| !matches!(kind, TypeKind::Ghost(_, ghost) if kept.contains(ghost)),
        );
        solved.omit_unchanged_outputs();
        solved
    }

    /// Drops each `ν = g` from the outputs where nothing else is said of g.
    fn forget_unchanged(&mut self, program: &Program) {
        let mut mentions = Vec::new();
        self.each_formula(program, &mut |formula| mentions.extend(formula.vars()));
        let mentions = mentions.into_iter().counts();
        for (_, ty) in self
            .signatures
            .values_mut()
            .flat_map(|signature| &mut signature.outputs)
            .flat_map(|frame| &mut frame.entries)
        {
            each_part(ty, &mut |part| {
                let TypeKind::Refined(_, formula) = &mut part.kind else { return };
                let ghost = formula
                    .vars()
                    .last()
                    .copied()
                    .filter(|ghost| ghost.index() >= program.vars.len() && mentions[ghost] == 1);
                if ghost.is_some_and(|ghost| *formula == Formula::equal(&Var::NU.into(), &ghost.into())) {
                    *formula = Formula::top();
                }
            });
        }
    }

    fn drop_unused_parameters(&mut self, program: &Program) {
        let mut used = FxHashSet::default();
        self.each_formula(program, &mut |formula| used.extend(formula.vars()));
        let parameters: Vec<_> =
            self.definitions.iter().map(|definition| definition.parameters.clone()).collect();
        let is_kept = |used: &FxHashSet<Var>, definition: DefinitionId, position: usize| {
            (definition.0 as usize) < program.definitions.len()
                || used.contains(&parameters[definition.0 as usize][position])
        };
        let mut count = 0;
        while std::mem::replace(&mut count, used.len()) != used.len() {
            self.each_part(program, &mut |part| {
                let TypeKind::Named { definition, arguments: Some(arguments), .. } = &part.kind else {
                    return;
                };
                for (position, argument) in arguments.iter().enumerate() {
                    if is_kept(&used, *definition, position) {
                        argument.each_var(&mut |var| _ = used.insert(var));
                    }
                }
            });
        }
        self.each_part(program, &mut |part| {
            if let TypeKind::Named { definition, arguments: Some(arguments), .. } = &mut part.kind {
                let mut positions = 0..;
                arguments.retain(|_| {
                    positions.next().is_some_and(|position| is_kept(&used, *definition, position))
                });
            }
        });
        self.definitions[program.definitions.len()..]
            .iter_mut()
            .for_each(|definition| definition.parameters.retain(|var| used.contains(var)));
    }

    /// Drops empty refinements, and those of inference's labels and ghosts that nothing mentions and `may_drop` allows.
    fn drop_unused_names(&mut self, program: &Program, may_drop: impl Fn(&TypeKind) -> bool) {
        let mut used = FxHashSet::default();
        self.each_formula(program, &mut |formula| used.extend(formula.vars()));
        self.each_part(program, &mut |part| each_mention(part, &mut |var| _ = used.insert(var)));
        // `body()` speaks of every ghost of its signature.
        for signature in self.signatures.values_mut().filter(|signature| signature.is_transparent) {
            let mut result = signature.result.clone();
            let types = frames(signature).flat_map(|frame| &mut frame.entries).map(|(_, ty)| ty);
            let mut ghosts = Vec::new();
            types.chain(&mut result).for_each(|ty| ghosts_in_order(ty, &mut ghosts));
            used.extend(ghosts);
        }
        for edit in self.edits.values().flatten() {
            if let Edit::Invariant(_, earlier) = edit {
                used.extend(
                    earlier
                        .iter()
                        .filter(|(_, twin)| used.contains(twin))
                        .map(|(ghost, _)| *ghost)
                        .collect_vec(),
                );
            }
        }
        for definition in &self.definitions {
            let (labels, measures) = (definition.body.cell_labels(), &definition.measures);
            used.extend(measures.iter().flat_map(|one| &one.reads).filter_map(|read| labels[read.leaf]));
        }
        self.each_part(program, &mut |part| match &part.kind {
            TypeKind::Refined(inner, formula) | TypeKind::Such(inner, formula) if formula.is_top() => {
                *part = (**inner).clone()
            }
            TypeKind::Ghost(inner, name) | TypeKind::Labelled(name, inner)
                if name.index() >= program.vars.len() && !used.contains(name) && may_drop(&part.kind) =>
            {
                *part = (**inner).clone();
            }
            _ => {}
        });
    }

    /// Leaves out each output that is its parameter's input type again. Gives the ghosts that say so.
    fn omit_unchanged_outputs(&mut self) -> FxHashSet<Var> {
        let mut kept = FxHashSet::default();
        for signature in self.signatures.values_mut() {
            let Some(outputs) = &mut signature.outputs else { continue };
            for (x, input) in &signature.inputs.entries {
                let (mut expected, mut ghosts) = (input.clone(), Vec::new());
                each_part(&mut expected, &mut |part| {
                    if let TypeKind::Measured(_, readings) = &mut part.kind {
                        for (_, answer) in readings {
                            let Answer::Ghost(ghost) = *answer else { continue };
                            ghosts.push(ghost);
                            *answer = Answer::Equal(ghost.into());
                        }
                    }
                    if let TypeKind::Ghost(inner, ghost) = &part.kind {
                        ghosts.push(*ghost);
                        part.kind = TypeKind::Refined(
                            inner.clone(),
                            Formula::equal(&Var::NU.into(), &(*ghost).into()),
                        );
                    }
                });
                if let Some(position) =
                    outputs.entries.iter().position(|(y, output)| y == x && *output == expected)
                {
                    outputs.entries.remove(position);
                    kept.extend(ghosts);
                }
            }
        }
        kept
    }

    fn distribute_facts(&mut self, program: &Program) {
        for (id, signature) in &mut self.signatures {
            // A type that the user wrote stays as it is.
            let function = program.function(*id);
            let is_open = |x: &&Var| {
                function.signature.inputs.entries.iter().all(|(written, _)| written != *x)
                    && !matches!(program.shape_of(**x), Shape::Tuple(_))
            };
            let open: Vec<_> = function.parameters.iter().filter(is_open).copied().collect();
            let mut result = signature.result.take().map(|ty| (Var::NU, ty));
            for (index, frame) in frames(signature).enumerate() {
                frame.entries.extend(result.take_if(|_| index == 1));
                distribute(frame, if index == 0 { &open } else { &[] });
                result = result.or(frame.entries.pop_if(|(x, _)| *x == Var::NU));
            }
            signature.result = result.map(|(_, ty)| ty);
        }
    }
}

/// Moves each conjunct into the type of the last value that it mentions, if that is one of its ghosts or of `parameters`.
fn distribute(frame: &mut Frame, parameters: &[Var]) {
    let mut order = Vec::new();
    for (x, ty) in &mut frame.entries {
        order.extend(parameters.contains(x).then_some(*x));
        ghosts_in_order(ty, &mut order);
    }
    let mut moved: FxHashMap<Var, Vec<Formula>> = FxHashMap::default();
    let mut stays = Vec::new();
    for conjunct in frame.fact.conjuncts() {
        let vars = conjunct.vars();
        let reads_table = conjunct.has_atom(|atom| matches!(atom, Atom::Entry(_)));
        match order.iter().rfind(|var| vars.contains(var) && !reads_table) {
            Some(last) => {
                moved.entry(*last).or_default().push(conjunct.substitute(&[(*last, Var::NU.into())][..]))
            }
            None => stays.push(conjunct.clone()),
        }
    }
    frame.fact = Formula::all(stays);
    for (x, ty) in &mut frame.entries {
        place(ty, Some(*x).filter(|x| *x != Var::NU), &moved, &[]);
    }
}

fn ghosts_in_order(ty: &mut Type, order: &mut Vec<Var>) {
    let start = order.len();
    each_part(ty, &mut |part| {
        if let TypeKind::Ghost(inner, ghost) = &mut part.kind {
            // A reference comes before what it holds.
            let mut within = 0;
            each_part(inner, &mut |inner| within += usize::from(matches!(inner.kind, TypeKind::Ghost(..))));
            order.insert((order.len() - within).max(start), *ghost);
        }
    });
}

/// `name` stands for the value of `ty`. `above` has the references around it, which are not null where it matters.
fn place(ty: &mut Type, name: Option<Var>, moved: &FxHashMap<Var, Vec<Formula>>, above: &[(Var, Term)]) {
    match &mut ty.kind {
        TypeKind::Ghost(inner, ghost) => place(inner, Some(*ghost), moved, above),
        TypeKind::Measured(inner, _) => place(inner, None, moved, above),
        TypeKind::Tuple(components) => {
            components.iter_mut().for_each(|component| place(component, None, moved, above))
        }
        TypeKind::Ref(contents, _) => place(
            contents,
            None,
            moved,
            &[above, &Vec::from_iter(name.map(|name| (name, 1.into())))].concat(),
        ),
        TypeKind::Refined(inner, _) => place(inner, None, moved, above),
        _ => {}
    }
    if let Some(conjuncts) = name.and_then(|name| moved.get(&name)) {
        ty.kind = TypeKind::Refined(
            Box::new(ty.clone()),
            Formula::all(conjuncts.iter().cloned()).substitute(above),
        );
    }
}
