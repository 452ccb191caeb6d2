//! Splits that give refinements without ownership, which the elaborator never does.

use crate::soundness::directives;
use crate::syntax::Source;
use crate::typing::{Derivation, Instantiation, Ownership, Rule, Target, Type};

/// Carries out [`directives::LEAK`].
pub fn leak(source: &Source, derivation: &mut Derivation) {
    for (_, line) in source.text().lines().zip(1..).filter(|(text, _)| text.ends_with(directives::LEAK)) {
        let span = source.line_span(line);
        for node in derivation.bodies.iter_mut().flatten() {
            if let (Rule::Let(split), true) =
                (&mut node.rule, (span.start..span.end).contains(&node.span.start))
            {
                split.given = leaking(&split.given, &split.kept);
            }
        }
    }
}

/// `part`, which wherever it owns nothing says all that `other` does.
pub fn leaking(part: &Type, other: &Type) -> Type {
    let mut others = other.leaves().into_iter();
    part.map_leaves(&mut |leaf| {
        let Some((own, other)) = others.next().and_then(|other| Some((leaf.as_pointer()?, other))) else {
            return leaf.clone();
        };
        match (&own.target, other.as_pointer().map(|pointer| &pointer.target)) {
            (target, _) if target.is_top() => {
                other.convert(&Instantiation::default(), &|_| Ownership::none())
            }
            (Target::Cell(share, contents), Some(Target::Cell(_, theirs))) => {
                own.with_target(Target::Cell(share.clone(), leaking(contents, theirs)))
            }
            _ => leaf.clone(),
        }
    })
}
