//! Makes one of the inferred definitions that say the same, drops those out of use, and names the rest.

use super::Annotations;
use super::print::Printer;
use super::vocabulary::{Vocabulary, capitalised, unused};
use super::walk::each_part;
use crate::syntax::Scope;
use crate::syntax::annotation::{Definition, DefinitionId, Type, TypeKind};
use crate::syntax::core::Program;
use itertools::Itertools;

impl Annotations {
    pub(super) fn merge_definitions(&mut self, program: &Program) {
        let (written, firsts) = (program.definitions.len(), self.first_equals(program));
        let has_measures = self.definitions.iter().positions(|one| !one.measures.is_empty());
        let mut order = (0..written).chain(has_measures).unique().collect_vec();
        let renumber = |order: &mut Vec<usize>, id: &mut DefinitionId| {
            let first = firsts[id.0 as usize];
            order.extend((!order.contains(&first)).then_some(first));
            id.0 = order.iter().position(|other| *other == first).unwrap_or_default() as u32;
        };
        let in_type = |order: &mut Vec<usize>, part: &mut Type| {
            if let TypeKind::Named { definition, .. } = &mut part.kind {
                renumber(order, definition);
            }
        };
        self.each_measure_id(&mut |id| renumber(&mut order, &mut id.definition));
        self.each_used_part(&mut |part| in_type(&mut order, part));
        let mut kept = program.definitions.clone();
        while let Some(next) = order.get(kept.len()) {
            let mut definition = self.definitions[*next].clone();
            each_part(&mut definition.body, &mut |part| in_type(&mut order, part));
            kept.push(definition);
        }
        let vocabulary = Vocabulary::new(program);
        for index in written..kept.len() {
            let is_alone = kept[written..]
                .iter()
                .filter(|other| program.shapes.is_alike(other.shape, kept[index].shape))
                .count()
                == 1;
            let owner =
                program.functions.iter().rfind(|function| function.header.start <= kept[index].span.start);
            let owner = owner
                .filter(|_| !is_alone && !is_plain(&kept[index]))
                .map(|function| capitalised(&function.name));
            let stem = owner.unwrap_or_default() + &capitalised(vocabulary.structure(kept[index].shape));
            kept[index].name =
                unused(&stem, |name| kept[..index].iter().any(|other| *other.name == *name)).into();
        }
        self.definitions = kept;
    }

    /// For each definition, the first that differs from it only in names. They all start out as
    /// equal, and are told apart by their text until nothing changes, so that recursion is no obstacle.
    fn first_equals(&self, program: &Program) -> Vec<usize> {
        let (written, mut anonymous) = (program.definitions.len(), self.clone());
        for definition in &mut anonymous.definitions[written..] {
            let mut bound = definition.parameters.clone();
            each_part(&mut definition.body, &mut |part| {
                if let TypeKind::Labelled(label, _) = &part.kind {
                    bound.push(*label);
                }
            });
            bound
                .iter()
                .enumerate()
                .for_each(|(n, var)| anonymous.vars[var.index()].name = Some(format!("x{n}").into()));
        }
        let mut firsts = (0..self.definitions.len()).map(|index| index.min(written)).collect_vec();
        loop {
            anonymous
                .definitions
                .iter_mut()
                .zip(&firsts)
                .for_each(|(one, first)| one.name = format!("T{first}").into());
            let printer = Printer { annotations: &anonymous, scope: &Scope::default(), program };
            let texts = anonymous.definitions.iter().map(|one| printer.definition(one)).collect_vec();
            let finer = texts
                .iter()
                .map(|text| texts.iter().position(|other| other == text).unwrap_or_default())
                .collect_vec();
            if std::mem::replace(&mut firsts, finer) == firsts {
                return firsts;
            }
        }
    }
}

fn is_plain(definition: &Definition) -> bool {
    let mut plain = definition.parameters.is_empty();
    each_part(&mut definition.body.clone(), &mut |part| {
        plain &= !matches!(part.kind, TypeKind::Such(..) | TypeKind::Refined(..))
    });
    plain
}
