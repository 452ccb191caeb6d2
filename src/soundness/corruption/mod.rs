//! Near misses that no source text gives: a derivation with one corrupted choice, or a core statement
//! with one variable in two places. They go straight to the kernel.

mod leak;
mod operands;
mod types;

pub use leak::leak;
pub use operands::repeat_operand;

use super::Choices;
use crate::logic::{Term, Var};
use crate::syntax::core::{Action, Path, Program};
use crate::syntax::{Source, Span};
use crate::typing::{Derivation, Frame, Instantiation, Node, Proof, Rule, Split, Type};
use leak::leaking;
use std::ops::Range;

pub struct Corruption {
    /// The line whose derivation is corrupted.
    line: Range<u32>,
    choices: Choices,
    /// The variables and ghosts that the derivation has mentioned so far.
    vars: Vec<Var>,
    identities: Vec<Var>,
    /// How many more nodes of the line to pass over.
    skipped: Option<usize>,
    /// Whether to leave T-Sub alone. Slips and edits reach its choices, and nothing else reaches a split's.
    spares_annotations: bool,
}

impl Corruption {
    pub fn new(source: &Source, line: usize, seed: u64) -> Corruption {
        let (Span { start, end }, choices) = (source.line_span(line), Choices::seeded(seed, 0));
        Corruption {
            line: start..end + 1,
            choices,
            vars: Vec::new(),
            identities: Vec::new(),
            skipped: None,
            spares_annotations: !seed.is_multiple_of(4),
        }
    }

    pub fn corrupt(&mut self, program: &Program, derivation: &mut Derivation) {
        for (written, definition) in program.definitions.iter().zip(&mut derivation.definitions) {
            if self.line.contains(&written.span.start) {
                return self.definition(definition);
            }
        }
        for (id, signature) in program.function_ids().zip(&mut derivation.signatures) {
            let function = program.function(id);
            if id == program.main() {
                if self.choices.one_in(64) {
                    return self.frame(&mut signature.input);
                }
            } else if self.line.contains(&function.header.start) {
                if self.choices.one_in(4) {
                    signature.output = signature.output.substitute(&names_in_the_body(&signature.input));
                    return;
                }
                self.vars.extend(&function.parameters);
                function.body.each_statement(&mut |statement| {
                    if let Action::Let(x, _) = &statement.kind {
                        self.vars.push(x.var);
                    }
                });
                self.vars.push(Var::FIRST_GHOST);
                self.note_frame(&signature.input);
                let frame = self.choices.among([&mut signature.input, &mut signature.output]);
                return self.frame(frame);
            }
        }
        for body in &mut derivation.bodies {
            let count = self.count(body);
            if count > 0 {
                // A statement's own node is the last of its line, after those of its operands.
                self.skipped = self.choices.recent(0..count);
                return self.proof(body);
            }
        }
    }

    fn is_candidate(&self, node: &Node) -> bool {
        let joins_here =
            matches!(&node.rule, Rule::If { join: Some(join), .. } if self.line.contains(&join.span.start));
        joins_here
            || self.line.contains(&node.span.start)
                && match node.rule {
                    Rule::LetInt | Rule::Primitive | Rule::Seq(_) => false,
                    Rule::Sub(_) => !self.spares_annotations,
                    _ => true,
                }
    }

    fn count(&self, proof: &mut Proof) -> usize {
        let within = |node: &mut Node| {
            usize::from(self.is_candidate(node))
                + inner_proofs(node).iter_mut().map(|it| self.count(it)).sum::<usize>()
        };
        proof.iter_mut().map(within).sum()
    }

    fn proof(&mut self, proof: &mut Proof) {
        for position in 0..proof.len() {
            inner_proofs(&mut proof[position]).iter_mut().for_each(|inner| self.proof(inner));
            let Some(skipped) = self.skipped else { return };
            self.note_node(&proof[position]);
            if self.is_candidate(&proof[position]) {
                self.skipped = skipped.checked_sub(1);
                if skipped == 0 {
                    return self.node(proof, position);
                }
            }
        }
    }

    fn node(&mut self, proof: &mut Proof, position: usize) {
        match self.choices.below(24) {
            0 => _ = proof.remove(position),
            1 => proof.truncate(position + self.choices.below(2)),
            2 => proof.insert(position, proof[position].clone()),
            3 => proof.swap(position, position.saturating_sub(1)),
            4 => proof[position].rule = Rule::Fail,
            5 | 6 => self.reuse_ghost(&mut proof[position].first_ghost),
            _ => self.rule(&mut proof[position]),
        }
    }

    fn reuse_ghost(&mut self, ghost: &mut Var) {
        ghost.0 = ghost.0.saturating_sub(1 + self.choices.below(3) as u32);
    }

    fn rule(&mut self, node: &mut Node) {
        match &mut node.rule {
            Rule::Same { left, right, .. } if self.choices.one_in(3) => {
                let side = self.choices.among([left, right]);
                self.path(side);
            }
            Rule::Let(split)
            | Rule::MkRef(split)
            | Rule::Deref(split)
            | Rule::Assign(split)
            | Rule::Alias(split)
            | Rule::Unpack(split)
            | Rule::Var(split)
            | Rule::Same { split, .. } => self.split(split),
            Rule::Tuple(splits) if self.choices.one_in(8) => _ = splits.pop(),
            Rule::Call(call) if self.choices.one_in(16) => _ = call.kept.pop(),
            Rule::Tuple(splits) => self.choices.pick(splits).into_iter().for_each(|split| self.split(split)),
            Rule::Null(ty) => self.type_(ty),
            Rule::Call(call) if !call.witnesses.is_empty() && self.choices.one_in(3) => {
                self.terms(&mut call.witnesses)
            }
            Rule::Call(call) => {
                let pointers = call.kept.iter_mut().filter(|kept| !matches!(kept, Type::Int(_)));
                self.choices.pick(pointers).into_iter().for_each(|kept| self.type_(kept));
            }
            Rule::Sub(sub) | Rule::Loop { invariant: sub, .. }
                if !sub.witnesses.is_empty() && self.choices.one_in(3) =>
            {
                self.terms(&mut sub.witnesses)
            }
            Rule::Sub(sub) | Rule::Loop { invariant: sub, .. } => self.frame(&mut sub.frame),
            Rule::Exit(witnesses) | Rule::Again(witnesses) => self.terms(witnesses),
            Rule::New(region) => region.0 ^= 1,
            Rule::Measure(_, query) if self.choices.one_in(2) => self.query(query),
            Rule::Unfold(path) | Rule::Measure(path, _) => self.path(path),
            Rule::If { arms, join } => match (self.choices.below(10), join) {
                (0, _) | (_, None) => arms.swap(0, 1),
                (1, join) => *join = None,
                (2, Some(join)) => join.witnesses.swap(0, 1),
                (3, Some(join)) => self.reuse_ghost(&mut join.first_ghost),
                (4..8, Some(join)) => self.drop_entry(&mut join.frame),
                (_, Some(join)) => self.frame(&mut join.frame),
            },
            Rule::Bind { after, .. } => self.reuse_ghost(after),
            _ => self.reuse_ghost(&mut node.first_ghost),
        }
    }

    fn split(&mut self, split: &mut Split) {
        let Split { kept, given } = split;
        let (one, other) = if self.choices.one_in(2) { (kept, given) } else { (given, kept) };
        match self.choices.below(8) {
            0 => *one = other.clone(),
            3 | 4 if !one.is_top() && !matches!(one, Type::Int(_)) => {
                *one = one.convert(&Instantiation::default(), &|share| share.plus(share).capped())
            }
            1 | 2 if leaking(one, other) != *one => *one = leaking(one, other),
            1 | 2 if leaking(other, one) != *other => *other = leaking(other, one),
            _ => self.type_(one),
        }
    }

    fn drop_entry(&mut self, frame: &mut Frame) {
        self.choices.pick(0..frame.entries.len()).map(|position| frame.entries.remove(position));
    }

    fn frame(&mut self, frame: &mut Frame) {
        self.note_frame(frame);
        match (self.choices.below(8), self.choices.pick(0..frame.entries.len())) {
            (0 | 1, _) | (_, None) => self.formula(&mut frame.fact, None),
            (2, _) => self.drop_entry(frame),
            (3, Some(position)) => frame.entries.push(frame.entries[position].clone()),
            (_, Some(position)) => self.type_(&mut frame.entries[position].1),
        }
    }

    fn path(&mut self, path: &mut Path) {
        if path.steps.pop().is_none() {
            path.root.0 = path.root.0.saturating_sub(1 + self.choices.below(4) as u32);
        }
    }

    fn terms(&mut self, terms: &mut Vec<Term>) {
        if self.choices.one_in(6) {
            return terms.truncate(terms.len().saturating_sub(1));
        }
        self.choices.pick(terms).into_iter().for_each(|term| *term = self.term(term));
    }

    fn note_node(&mut self, node: &Node) {
        match &node.rule {
            Rule::Let(split)
            | Rule::MkRef(split)
            | Rule::Deref(split)
            | Rule::Assign(split)
            | Rule::Alias(split) => {
                self.note_type(&split.given);
            }
            Rule::Sub(sub) | Rule::Loop { invariant: sub, .. } => self.note_frame(&sub.frame),
            _ => {}
        }
        self.vars.push(node.first_ghost);
    }

    fn note_frame(&mut self, frame: &Frame) {
        frame.entries.iter().for_each(|(_, ty)| self.note_type(ty));
    }

    fn note_type(&mut self, ty: &Type) {
        ty.each_var(&mut |var| self.vars.extend((var.0 >= Var::RESERVED).then_some(var)));
        self.identities.extend(ty.leaves().into_iter().filter_map(|leaf| leaf.as_pointer()?.identity));
    }
}

/// The ghosts that name the parameters inside the function, and mean something else to a caller.
fn names_in_the_body(input: &Frame) -> Instantiation {
    let mut next = Var::FIRST_GHOST;
    let name = |(parameter, ty): &(Var, Type)| {
        let ghost = next;
        next.0 += ty.leaves().iter().map(|leaf| 1 + u32::from(leaf.as_pointer().is_some())).sum::<u32>();
        (*parameter, ghost.into())
    };
    Instantiation::of(input.entries.iter().map(name).collect())
}

fn inner_proofs(node: &mut Node) -> &mut [Proof] {
    match &mut node.rule {
        Rule::Seq(proof) | Rule::Bind { proof, .. } | Rule::Loop { proof, .. } => std::slice::from_mut(proof),
        Rule::If { arms, .. } => &mut arms[..],
        _ => &mut [],
    }
}
