//! Type addition, τ₁ + τ₂, one pointer deep at a time.
//!
//! ```text
//! {ν | φ₁} + {ν | φ₂}       = {ν | φ₁ ∧ φ₂}               Tadd-Int
//! τ₁ ref r₁ + τ₂ ref r₂     = (τ₁ + τ₂) ref (r₁ + r₂)     Tadd-Ref
//! φ₁ array r₁ + φ₂ array r₂ = (φ₁ ∧ φ₂) array (r₁ + r₂)   Tadd-Array
//! (τ⃗₁) + (τ⃗₂)               = (τ⃗₁ + τ⃗₂)                   Tadd-Tuple
//! ```

use super::{Definition, Instance, Instantiation, Ownership, Reading, Target, Type};
use crate::logic::{Formula, Term, Var};

/// The types that several summands give to one leaf.
pub type Leaf = Vec<Type>;

/// The sum at one leaf.
pub struct Sum {
    pub formula: Formula,
    pub identities: Vec<Var>,
    pub target: SumTarget,
    pub readings: Vec<Reading>,
}

pub enum SumTarget {
    /// An integer or a shared pointer, like this one.
    Number(Type),
    /// The contents are still to be added.
    Cell(Ownership, Vec<Type>),
    Array(Ownership, Formula),
    Folded(Vec<Instance>),
}

/// Tadd-Tuple. Regroups summands of one layout by leaf, and puts each leaf's name for its binders.
pub fn name_leaves(summands: &[Type], names: &[Term]) -> Vec<Leaf> {
    let mut leaves = vec![Vec::with_capacity(summands.len()); names.len()];
    for summand in summands {
        let parts = summand.leaves();
        let binders = parts
            .iter()
            .zip(names)
            .filter_map(|(part, name)| Some((part.refinement()?.binder?, name.clone())));
        let sigma = Instantiation::of(binders.collect());
        leaves.iter_mut().zip(parts).for_each(|(leaf, part)| leaf.push(part.substitute(&sigma)));
    }
    leaves
}

/// Adds the types of one leaf. Named types are unfolded if `unfold` is set or another summand is a cell.
/// `None` if the shapes differ.
pub fn add_leaves(leaf: &[Type], unfold: bool, definitions: &[Definition]) -> Option<Sum> {
    let mut formulas: Vec<_> = leaf.iter().filter_map(|ty| Some(ty.refinement()?.formula.clone())).collect();
    let pointers: Vec<_> = leaf.iter().filter_map(Type::as_pointer).collect();
    let (mut cells, mut arrays, mut instances) = (Vec::new(), Vec::new(), Vec::new());
    for pointer in &pointers {
        match &pointer.target {
            Target::Cell(ownership, contents) => cells.push((ownership.clone(), contents.clone())),
            Target::Array(ownership, elements) => arrays.push((ownership.clone(), elements.clone())),
            Target::Folded(parts) => parts.iter().for_each(|part| add_instance(&mut instances, part)),
        }
    }
    formulas.extend(instances.iter().map(|instance| instance.measure(definitions)));
    let target = if pointers.is_empty() {
        SumTarget::Number(leaf[0].clone())
    } else if arrays.len() == leaf.len() {
        let (ownership, elements) = total(arrays);
        SumTarget::Array(ownership, Formula::all(elements))
    } else if !arrays.is_empty() || pointers.len() < leaf.len() {
        return None;
    } else if unfold || !cells.is_empty() {
        cells.extend(instances.iter().map(|instance| instance.unfold(definitions)));
        let (ownership, contents) = total(cells);
        SumTarget::Cell(ownership, contents)
    } else {
        SumTarget::Folded(instances)
    };
    let identities = pointers.iter().filter_map(|pointer| pointer.identity).collect();
    let readings = pointers.iter().flat_map(|pointer| pointer.readings.iter().cloned()).collect();
    Some(Sum { formula: Formula::all(formulas), identities, target, readings })
}

fn total<T>(parts: Vec<(Ownership, T)>) -> (Ownership, Vec<T>) {
    let ownership = parts.iter().fold(Ownership::none(), |sum, (part, _)| sum.plus(part));
    (ownership, parts.into_iter().map(|(_, rest)| rest).collect())
}

/// Two instances merge only if they own the same parts: otherwise the sum would revive refinements that
/// an ownership 0 had dropped. And a parameter stays within 1, even if its definition scales it down.
fn add_instance(sum: &mut Vec<Instance>, new: &Instance) {
    let merges = |old: &&mut Instance| {
        unsound!(MergeRevives => return old.says_the_same(new));
        old.says_the_same(new)
            && old
                .shares
                .iter()
                .zip(&new.shares)
                .all(|(a, b)| a.is_none() == b.is_none() && a.plus(b) <= Ownership::full())
    };
    match sum.iter_mut().find(merges) {
        Some(old) => old.shares.iter_mut().zip(&new.shares).for_each(|(a, b)| *a = a.plus(b)),
        None => sum.push(new.clone()),
    }
}
