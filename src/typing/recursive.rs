//! Named recursive types, and their unfolding.

use super::{Instantiation, Ownership, Target, Type};
use crate::logic::{Formula, Label, Term, Var};
use crate::syntax::annotation::{DefinitionId, Measure};
use std::sync::Arc;

/// `type Name[r⃗](x⃗) = {ν: contents ref ownership | measure}`
#[derive(Clone, Debug, PartialEq)]
pub struct Definition {
    pub name: Arc<str>,
    /// How many ownership parameters it has.
    pub shares: usize,
    pub parameters: Vec<Var>,
    pub measure: Formula,
    pub ownership: Weight,
    pub contents: Type<Weight>,
    pub measures: Vec<Measure>,
}

/// An ownership inside a definition: a multiple of one parameter. So dividing the parameters divides the type.
#[derive(Clone, Debug, PartialEq)]
pub struct Weight {
    pub factor: Ownership,
    pub parameter: usize,
}

/// `Name[shares](arguments)`, with its context queries asked of `calls : λ`.
#[derive(Clone, Debug, PartialEq)]
pub struct Instance<O = Ownership> {
    pub definition: DefinitionId,
    pub shares: Vec<O>,
    pub arguments: Vec<Term>,
    pub calls: Vec<Label>,
}

impl<O> Instance<O> {
    pub fn top(&self) -> Instance {
        Instance {
            definition: self.definition,
            shares: vec![Ownership::none(); self.shares.len()],
            arguments: vec![Term::from(0); self.arguments.len()],
            calls: vec![Label::NONE],
        }
    }
}

impl Instance {
    pub fn owns_nothing(&self) -> bool {
        self.shares.iter().all(Ownership::is_none)
    }

    /// Whether the two differ in ownership at most.
    pub fn says_the_same(&self, other: &Instance) -> bool {
        unsound!(InstancesIgnoreArguments => return self.definition == other.definition);
        unsound!(InstancesIgnoreContext => return self.definition == other.definition && self.arguments == other.arguments);
        self.definition == other.definition && self.arguments == other.arguments && self.calls == other.calls
    }

    fn instantiation(&self, definition: &Definition) -> Instantiation {
        let terms = definition.parameters.iter().copied().zip(self.arguments.iter().cloned()).collect();
        Instantiation { terms, calls: self.calls.clone() }
    }

    fn weigh(&self, weight: &Weight) -> Ownership {
        weight.factor.times(&self.shares[weight.parameter])
    }

    /// What it says about being null. Without ownership a named type is ⊤, and says nothing.
    pub fn measure(&self, definitions: &[Definition]) -> Formula {
        let definition = &definitions[self.definition.0 as usize];
        if definition.measure.is_top() || self.weigh(&definition.ownership).is_none() {
            return Formula::top();
        }
        definition.measure.substitute(&self.instantiation(definition))
    }

    /// The ownership and contents of the first cell. Whatever falls under ownership 0 becomes ⊤.
    pub fn unfold(&self, definitions: &[Definition]) -> (Ownership, Type) {
        let definition = &definitions[self.definition.0 as usize];
        let ownership = self.weigh(&definition.ownership);
        let contents =
            definition.contents.convert(&self.instantiation(definition), &|weight| self.weigh(weight));
        unsound!(UnfoldDuplicates => let contents = definition.contents.convert(&self.instantiation(definition), &|weight| weight.factor.clone()));
        let contents = if ownership.is_none() { contents.top() } else { contents.masked() };
        (ownership, contents)
    }
}

impl Type {
    /// This type with ⊤ under every ownership 0.
    pub fn masked(&self) -> Type {
        self.map_leaves(&mut |leaf| match leaf.as_pointer().map(|pointer| (pointer, &pointer.target)) {
            Some((pointer, target @ (Target::Cell(r, _) | Target::Array(r, _)))) if r.is_none() => {
                pointer.with_target(target.top())
            }
            Some((pointer, Target::Cell(r, contents))) => {
                pointer.with_target(Target::Cell(r.clone(), contents.masked()))
            }
            _ => leaf.clone(),
        })
    }
}
