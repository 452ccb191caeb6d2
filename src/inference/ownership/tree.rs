//! A type with nothing in it but its ownerships, and what is known of which pointers alias.

use crate::elaboration::pointers_within;
use crate::logic::Amount;
use crate::syntax::core::Projection;
use crate::syntax::{Shape, ShapeId, Shapes};

#[derive(Clone, Debug, PartialEq)]
pub enum Tree {
    /// An integer or a shared pointer.
    Int,
    Tuple(Vec<Tree>),
    Pointer(Box<Node>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    pub shape: ShapeId,
    pub marks: Vec<Mark>,
    pub held: Held,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Held {
    /// An array has [`Tree::Int`] for its contents.
    Open(Amount, Tree),
    /// An amount for each of the shape's [`pointers_within`].
    Folded(Vec<Amount>),
}

/// Two pointers with one mark have one identity in the kernel, provided the evidence of both is positive.
#[derive(Clone, Debug, PartialEq)]
pub struct Mark {
    pub number: u32,
    pub evidence: Amount,
}

impl Tree {
    pub fn pointer(shape: ShapeId, marks: Vec<Mark>, held: Held) -> Tree {
        Tree::Pointer(Box::new(Node { shape, marks, held }))
    }

    /// Folded at every recursive reference.
    pub fn of_shape(shapes: &Shapes, shape: ShapeId, amount: &mut impl FnMut(ShapeId) -> Amount) -> Tree {
        let held = match shapes.get(shape) {
            Shape::Int | Shape::Shared(_) => return Tree::Int,
            Shape::Tuple(parts) => {
                return Tree::Tuple(parts.iter().map(|part| Tree::of_shape(shapes, *part, amount)).collect());
            }
            Shape::Array(_) => Held::Open(amount(shape), Tree::Int),
            Shape::Ref(_) if shapes.is_recursive(shape) => {
                Held::Folded(pointers_within(shapes, [shape]).into_iter().map(amount).collect())
            }
            Shape::Ref(contents) => Held::Open(amount(shape), Tree::of_shape(shapes, *contents, amount)),
        };
        Tree::pointer(shape, Vec::new(), held)
    }

    /// Unfolded until a recursive reference comes up again, so that a head and its rest can differ.
    pub fn with_heads(self, shapes: &Shapes, above: &mut Vec<ShapeId>) -> Tree {
        match self {
            Tree::Tuple(parts) => {
                Tree::Tuple(parts.into_iter().map(|part| part.with_heads(shapes, above)).collect())
            }
            Tree::Pointer(node) if !above.contains(&node.shape) && above.len() < 8 => {
                let (own, contents) = node.opened(shapes);
                above.push(node.shape);
                let contents = contents.with_heads(shapes, above);
                above.pop();
                Tree::pointer(node.shape, node.marks, Held::Open(own, contents))
            }
            other => other,
        }
    }

    pub fn node(&self) -> Option<&Node> {
        if let Tree::Pointer(node) = self { Some(node) } else { None }
    }

    pub fn at(&self, steps: &[Projection]) -> Option<&Tree> {
        steps.iter().try_fold(self, |tree, step| match (tree, step, tree.node().map(|node| &node.held)) {
            (Tree::Tuple(parts), Projection::Field(index), _) => parts.get(*index),
            (_, Projection::Deref, Some(Held::Open(_, contents))) => Some(contents),
            _ => None,
        })
    }

    /// The subtree at `steps`, unfolding on the way, and the ownership of the reference that holds it.
    pub fn reach(&mut self, shapes: &Shapes, steps: &[Projection]) -> (&mut Tree, Amount) {
        steps.iter().fold((self, Amount::One), |(tree, holder), step| match (tree, step) {
            (Tree::Tuple(parts), Projection::Field(index)) => (&mut parts[*index], holder),
            (Tree::Pointer(node), Projection::Deref) => {
                if let Held::Folded(_) = node.held {
                    let (own, contents) = node.opened(shapes);
                    node.held = Held::Open(own, contents);
                }
                let Held::Open(own, contents) = &mut node.held else { unreachable!("just unfolded") };
                (contents, own.clone())
            }
            _ => unreachable!("shape inference has checked the path"),
        })
    }

    /// The pointers that lie beneath no other.
    pub fn leaves_mut(&mut self) -> Vec<&mut Node> {
        match self {
            Tree::Int => Vec::new(),
            Tree::Tuple(parts) => parts.iter_mut().flat_map(Tree::leaves_mut).collect(),
            Tree::Pointer(node) => vec![node],
        }
    }

    /// Visits each pointer with the way to it and the pointer that holds it, outer ones first.
    pub fn each_node<'a>(&'a self, visit: &mut impl FnMut(&[Projection], &'a Node, Option<&'a Node>)) {
        self.each_node_within(usize::MAX, visit);
    }

    /// Like [`Tree::each_node`], for the pointers no more than `length` steps away.
    pub fn each_node_within<'a>(
        &'a self,
        length: usize,
        visit: &mut impl FnMut(&[Projection], &'a Node, Option<&'a Node>),
    ) {
        self.walk(length, &mut Vec::new(), None, visit);
    }

    fn walk<'a>(
        &'a self,
        length: usize,
        steps: &mut Vec<Projection>,
        holder: Option<&'a Node>,
        visit: &mut impl FnMut(&[Projection], &'a Node, Option<&'a Node>),
    ) {
        match self {
            _ if steps.len() > length => {}
            Tree::Int => {}
            Tree::Tuple(parts) => {
                for (index, part) in parts.iter().enumerate() {
                    steps.push(Projection::Field(index));
                    part.walk(length, steps, holder, visit);
                    steps.pop();
                }
            }
            Tree::Pointer(node) => {
                visit(steps, node, holder);
                if let Held::Open(_, contents) = &node.held {
                    steps.push(Projection::Deref);
                    contents.walk(length, steps, Some(node), visit);
                    steps.pop();
                }
            }
        }
    }

    pub fn amounts(&self) -> Vec<&Amount> {
        let mut amounts = Vec::new();
        self.each_node(&mut |_, node, _| match &node.held {
            Held::Open(own, _) => amounts.push(own),
            Held::Folded(shares) => amounts.extend(shares),
        });
        amounts
    }

    /// The same, each with the shape of the pointers that it is of.
    pub fn amounts_by_shape(&self, shapes: &Shapes) -> Vec<(ShapeId, &Amount)> {
        let mut amounts = Vec::new();
        self.each_node(&mut |_, node, _| match &node.held {
            Held::Open(own, _) => amounts.push((node.shape, own)),
            Held::Folded(shares) => {
                amounts.extend(pointers_within(shapes, [node.shape]).into_iter().zip(shares))
            }
        });
        amounts
    }

    pub fn is_recursive(&self, shapes: &Shapes) -> bool {
        let mut found = false;
        self.each_node(&mut |_, node, _| found |= shapes.is_recursive(node.shape));
        found
    }

    pub fn map(&self, change: &mut impl FnMut(&Amount) -> Amount) -> Tree {
        match self {
            Tree::Int => Tree::Int,
            Tree::Tuple(parts) => Tree::Tuple(parts.iter().map(|part| part.map(change)).collect()),
            Tree::Pointer(node) => {
                let held = match &node.held {
                    Held::Open(own, contents) => Held::Open(change(own), contents.map(change)),
                    Held::Folded(shares) => Held::Folded(shares.iter().map(change).collect()),
                };
                Tree::pointer(node.shape, node.marks.clone(), held)
            }
        }
    }

    /// The same value without ownership. Only its own pointers keep their marks.
    pub fn emptied(&self, shapes: &Shapes) -> Tree {
        let mut tree = self.clone();
        for node in tree.leaves_mut() {
            let Tree::Pointer(empty) = Tree::of_shape(shapes, node.shape, &mut |_| Amount::Zero) else {
                continue;
            };
            node.held = empty.held;
        }
        tree
    }
}

impl Node {
    /// The pointer's own ownership, and its contents.
    pub fn opened(&self, shapes: &Shapes) -> (Amount, Tree) {
        match (&self.held, shapes.get(self.shape)) {
            (Held::Open(own, contents), _) => (own.clone(), contents.clone()),
            (Held::Folded(shares), Shape::Ref(contents)) => {
                let pointers = pointers_within(shapes, [self.shape]);
                let mut share = |shape| {
                    shares[pointers.iter().position(|other| *other == shape).unwrap_or_default()].clone()
                };
                (shares[0].clone(), Tree::of_shape(shapes, *contents, &mut share))
            }
            (Held::Folded(_), _) => unreachable!("only references are folded"),
        }
    }

    pub fn own(&self) -> &Amount {
        match &self.held {
            Held::Open(own, _) => own,
            Held::Folded(shares) => &shares[0],
        }
    }

    /// The marks that two pointers share, as pairs.
    pub fn common_marks<'a>(&'a self, other: &'a Node) -> impl Iterator<Item = (&'a Mark, &'a Mark)> {
        self.marks
            .iter()
            .filter_map(|own| Some((own, other.marks.iter().find(|mark| mark.number == own.number)?)))
    }
}

/// Combines two trees of one shape, unfolding each as far as the other.
///
/// `marks` gets the two nodes and, beneath a reference, the ownerships of the two that hold them.
pub fn zip<C>(
    (shapes, context): (&Shapes, &mut C),
    trees: [&Tree; 2],
    holders: Option<[&Amount; 2]>,
    amount: &impl Fn(&mut C, &Amount, &Amount) -> Amount,
    marks: &impl Fn(&mut C, [&Node; 2], Option<[&Amount; 2]>) -> Vec<Mark>,
) -> Tree {
    match trees {
        [Tree::Tuple(a), Tree::Tuple(b)] => Tree::Tuple(
            a.iter().zip(b).map(|(a, b)| zip((shapes, context), [a, b], holders, amount, marks)).collect(),
        ),
        [Tree::Pointer(a), Tree::Pointer(b)] => {
            let held = match (&a.held, &b.held) {
                (Held::Folded(a), Held::Folded(b)) => {
                    Held::Folded(a.iter().zip(b).map(|(a, b)| amount(context, a, b)).collect())
                }
                _ => {
                    let ((r1, a), (r2, b)) = (a.opened(shapes), b.opened(shapes));
                    Held::Open(
                        amount(context, &r1, &r2),
                        zip((shapes, context), [&a, &b], Some([&r1, &r2]), amount, marks),
                    )
                }
            };
            Tree::pointer(a.shape, marks(context, [a, b], holders), held)
        }
        _ => Tree::Int,
    }
}
