//! Shuffles: those that the program has, and those that a must-alias fact allows.

use super::Decision;
use super::ledger::{Priority, Reason};
use super::state::{Flow, State};
use super::tree::{Node, Tree};
use crate::elaboration::Loan;
use crate::logic::{Amount, Constraint, Var};
use crate::syntax::annotation;
use crate::syntax::core::{Action, Anchor, Hint, Located, Path, Point, Projection, Side, Statement};
use itertools::Itertools;

/// Cyclic structures would otherwise deepen each other's trees without end. Deeper pointers move with their holders.
const LONGEST_PATH: usize = 10;
const LARGEST_TREE: usize = 64;
const MANY_ALIASES: usize = 3;

/// The variables whose ownership must be in place at a point.
#[derive(Default)]
pub struct Needs {
    pub used: Vec<Var>,
    /// These go on past a join, where only what both arms have in one place survives.
    pub joined: Vec<Var>,
}

pub fn is_same_anchor(a: &Anchor, b: &Anchor) -> bool {
    (a.span, a.side) == (b.span, b.side)
}

/// A shuffle that has been made.
struct Shuffle {
    after: [(Path, Tree); 2],
    /// Neither side gained.
    idle: Constraint,
    /// The kernel knows the two to be one pointer.
    provable: Constraint,
}

fn node_at<'a>(state: &'a State, path: &Path) -> Option<&'a Node> {
    state.get(&path.root)?.at(&path.steps)?.node()
}

/// Who vouches for a shuffle.
#[derive(Clone, Copy, PartialEq)]
enum Warrant {
    /// The user wrote it, so it always happens.
    Written,
    /// It happens only if the kernel can prove the alias. Otherwise the two may well be different pointers.
    Proof,
    /// The same, and only if it is of use.
    Offered,
}

impl Flow<'_, '_> {
    /// `left` gives what the left side gets, if that is fixed, from the sum.
    fn shuffle(
        &mut self,
        state: &mut State,
        paths: [&Path; 2],
        warrant: Warrant,
        left: impl FnOnce(&Self, &Tree) -> Option<Tree>,
    ) -> Option<Shuffle> {
        let mut reach = |path: &Path| {
            let (tree, holder) = state.get_mut(&path.root)?.reach(&self.program.shapes, &path.steps);
            Some((tree.clone(), holder))
        };
        let before = [reach(paths[0])?, reach(paths[1])?];
        let mut evidence = Amount::Zero;
        for (a, b) in before[0].0.node()?.common_marks(before[1].0.node()?) {
            let both = self.ledger.least(&a.evidence, &b.evidence);
            evidence = self.ledger.plus(&evidence, &both);
        }
        let provable = Constraint::All(
            [&before[0].1, &before[1].1, &evidence].map(|amount| Constraint::Positive(amount.clone())).into(),
        );
        let sum = self.ledger.sum([&before[0].0, &before[1].0]);
        let first = left(self, &sum).unwrap_or_else(|| self.ledger.part_of(&sum, &before[0].1));
        let second = self.ledger.part_of(&sum, &before[1].1);
        let fits = self.ledger.within(&[&first, &second], &sum);
        let idle = Constraint::All(vec![
            self.ledger.within(&[&first], &before[0].0),
            self.ledger.within(&[&second], &before[1].0),
        ]);
        // Either case of a conditional shuffle implies this, but a solver would have to try them all to see it.
        let conserved = self.ledger.conserved([&first, &second], [&before[0].0, &before[1].0]);
        self.ledger.require(Reason::Shuffle, conserved);
        match warrant {
            Warrant::Proof | Warrant::Offered if evidence != Amount::One => self.ledger.require(
                Reason::Shuffle,
                Constraint::Any(vec![Constraint::All(vec![provable.clone(), fits]), idle.clone()]),
            ),
            _ => self.ledger.require(Reason::Shuffle, fits),
        }
        // The kernel learns one side's inner identities from the other only if the shuffle is really written.
        let teaches = warrant == Warrant::Offered && before.iter().any(|(old, _)| knows_more(&sum, old));
        let taught = if teaches { self.ledger.unknown() } else { Amount::One };
        let evidence =
            if warrant == Warrant::Written { Amount::One } else { self.ledger.least(&evidence, &taught) };
        let idle = if teaches {
            Constraint::All(vec![idle, Constraint::at_most(&taught, &Amount::Zero)])
        } else {
            idle
        };
        if teaches {
            self.ledger.require(
                Reason::Shuffle,
                Constraint::Any(vec![Constraint::at_most(&taught, &Amount::Zero), provable.clone()]),
            );
        }
        let mut after = [(paths[0].clone(), first), (paths[1].clone(), second)];
        for ((path, tree), (old, _)) in after.iter_mut().zip(&before) {
            *tree = self.ledger.learning(tree, old, &evidence);
            *state.get_mut(&path.root)?.reach(&self.program.shapes, &path.steps).0 = tree.clone();
        }
        Some(Shuffle { after, idle, provable })
    }

    pub fn alias(
        &mut self,
        state: &mut State,
        point: Point,
        paths: [&Path; 2],
        frame: Option<&annotation::Frame>,
    ) {
        let Some(shuffle) = self.shuffle(state, paths, Warrant::Written, |_, _| None) else { return };
        self.ledger.wish(Priority::Evidence, shuffle.provable);
        match frame {
            None => self.offer(point, Decision::Shuffle(shuffle.after), Some(shuffle.idle)),
            Some(frame) if lists(frame, paths) => {}
            Some(_) => self.ledger.require(Reason::Annotation, shuffle.idle),
        }
        // The kernel gives the left side's identity to a right side that is no variable's own value.
        if let (Some(marks), true) = (
            node_at(state, paths[0]).map(|node| node.marks.clone()),
            paths[1].steps.contains(&Projection::Deref),
        ) {
            let right =
                state.get_mut(&paths[1].root).map(|root| root.reach(&self.program.shapes, &paths[1].steps).0);
            right.into_iter().flat_map(Tree::leaves_mut).for_each(|node| node.marks.clone_from(&marks));
        }
    }

    pub fn written_same(&mut self, state: &mut State, paths: [&Path; 2], frame: Option<&annotation::Frame>) {
        let is_free = frame.is_some_and(|frame| lists(frame, paths));
        if let Some(shuffle) = self.shuffle(state, paths, Warrant::Written, |this, sum| {
            (!is_free).then(|| sum.emptied(&this.program.shapes))
        }) {
            self.ledger.wish(Priority::Evidence, shuffle.provable);
        }
    }

    /// `wanted` is what a callee asks for. Otherwise a loan takes all there is.
    pub fn borrow(&mut self, state: &mut State, operand: Var, wanted: Option<&Tree>) {
        for Loan { pointer, place, .. } in
            self.standing_loans(state, operand).into_iter().filter(|loan| !loan.early)
        {
            match wanted.and_then(|wanted| wanted.at(&pointer.steps)) {
                Some(wanted) => {
                    _ = self.shuffle(state, [&pointer, &place], Warrant::Proof, |this, sum| {
                        Some(this.with_marks_of(wanted, sum))
                    })
                }
                None => _ = self.hand_over(state, [&place, &pointer]),
            }
        }
    }

    pub fn repay(&mut self, state: &mut State, operand: Var) {
        for Loan { pointer, place, .. } in self.standing_loans(state, operand) {
            self.hand_over(state, [&pointer, &place]);
        }
    }

    /// The left side gives up everything.
    fn hand_over(&mut self, state: &mut State, paths: [&Path; 2]) -> Option<Shuffle> {
        self.shuffle(state, paths, Warrant::Proof, |this, sum| Some(sum.emptied(&this.program.shapes)))
    }

    fn with_marks_of(&self, amounts: &Tree, marked: &Tree) -> Tree {
        let (amounts, marked) = (self.ledger.aligned(amounts, marked), self.ledger.aligned(marked, amounts));
        let mut amounts = amounts.amounts().into_iter().cloned();
        marked.map(&mut |_| amounts.next().unwrap_or(Amount::Zero))
    }

    fn standing_loans(&self, state: &State, operand: Var) -> Vec<Loan> {
        let stands = |loan: &&Loan| {
            node_at(state, &loan.place)
                .zip(node_at(state, &loan.pointer))
                .is_some_and(|(a, b)| a.common_marks(b).next().is_some())
        };
        self.temporaries.loans(operand).iter().filter(stands).cloned().collect()
    }

    /// The other places that may hold the pointer at `path`. Those inside an alias of its holder are left out,
    /// since a shuffle of the holders covers them.
    fn aliases(&self, state: &State, path: &Path) -> Vec<Path> {
        let Some(node) = node_at(state, path).filter(|node| !node.marks.is_empty()) else {
            return Vec::new();
        };
        let last = path.steps.iter().rposition(|step| *step == Projection::Deref);
        let holder = last.and_then(|last| node_at(state, &path.prefix(last)));
        let mut found = Vec::new();
        for (root, tree) in state.iter().filter(|(root, _)| self.program.var(**root).name.is_some()) {
            tree.each_node_within(LONGEST_PATH, &mut |steps, other, outer| {
                let is_covered =
                    || holder.zip(outer).is_some_and(|(a, b)| a.common_marks(b).next().is_some());
                if node.common_marks(other).next().is_some() && !is_covered() {
                    found.push(Path { root: *root, steps: steps.to_vec() });
                }
            });
        }
        found.retain(|other| !other.overlaps(path));
        found
    }

    fn pointers(state: &State, x: Var) -> Vec<Path> {
        let mut paths = Vec::new();
        state.get(&x).into_iter().for_each(|tree| {
            tree.each_node_within(LONGEST_PATH, &mut |steps, _, _| {
                paths.push(Path { root: x, steps: steps.to_vec() })
            })
        });
        paths
    }

    pub fn has_aliases(&self, state: &State, x: Var) -> bool {
        Flow::pointers(state, x).iter().any(|path| !self.aliases(state, path).is_empty())
    }

    pub fn bind(&mut self, state: &mut State, x: Var, mut tree: Tree) {
        let leaves = tree.leaves_mut();
        let has_pointers = !leaves.is_empty();
        leaves.into_iter().for_each(|node| node.marks.push(self.ledger.mark()));
        if has_pointers {
            state.insert(x, tree);
        }
        self.forget_lone_marks(state, x);
    }

    /// Drops the marks of `x` that nothing else bears, but for the newest, so that they do not pile up.
    pub fn forget_lone_marks(&self, state: &mut State, x: Var) {
        let Some(mut tree) = state.get(&x).filter(|tree| has_many_marks(tree)).cloned() else { return };
        let mut numbers = Vec::new();
        for (_, other) in state.iter() {
            other.each_node(&mut |_, node, _| numbers.extend(node.marks.iter().map(|mark| mark.number)));
        }
        let counts = numbers.into_iter().counts();
        for path in Flow::pointers(state, x) {
            for node in tree.reach(&self.program.shapes, &path.steps).0.leaves_mut() {
                let newest = node.marks.last().map(|mark| mark.number);
                node.marks.retain(|mark| counts[&mark.number] > 1 || Some(mark.number) == newest);
            }
        }
        state.insert(x, tree);
    }

    /// Offers an `@same` before `at` for each alias of a variable that is no longer needed or is about to be.
    pub fn recover<T>(
        &mut self,
        state: &mut State,
        at: &Located<T>,
        previous: Option<&Statement>,
        needs: &Needs,
    ) {
        let is_hint = |statement: &Statement| matches!(statement.kind, Action::Hint(Hint::Ascribe(_)));
        let follows_anchor = previous
            .is_some_and(|previous| !is_hint(previous) && is_same_anchor(&previous.anchor, &at.anchor));
        if follows_anchor || self.banned.contains(&at.point) {
            return;
        }
        // Inner variables go first, so that ownership can pass through the outer ones that they were read from.
        let dead: Vec<_> = state
            .keys()
            .rev()
            .copied()
            .filter(|x| *x != Var::NU && !self.liveness.is_needed_at(at.point, *x))
            .collect();
        let mut done = Vec::new();
        for x in dead {
            self.offer_shuffles(state, at, x, &mut done, |_| Some(0));
            state.remove(&x);
        }
        for x in needs.used.iter().unique() {
            self.forget_lone_marks(state, *x);
            self.offer_shuffles(state, at, *x, &mut done, |[_, other]| {
                (!needs.used.contains(&other.root)).then_some(1)
            });
        }
        for x in needs.joined.iter().filter(|x| !needs.used.contains(x)) {
            self.offer_shuffles(state, at, *x, &mut done, |[own, other]| {
                (!needs.used.contains(&other.root)).then_some(usize::from(own < other))
            });
        }
    }

    /// Among many aliases that are certain, a choice for each pair would be too many. So `giver` may name a
    /// side that gives up everything, which loses nothing, since it can always be fetched back.
    fn offer_shuffles<T>(
        &mut self,
        state: &mut State,
        at: &Located<T>,
        x: Var,
        done: &mut Vec<[Path; 2]>,
        giver: impl Fn([&Path; 2]) -> Option<usize>,
    ) {
        let is_visible = |var: Var| at.anchor.scope.vars().any(|visible| visible == var);
        let mut visited = Vec::new();
        // A shuffle can deepen the tree, so its pointers are listed anew each time.
        while let Some(path) = Flow::pointers(state, x).into_iter().find(|path| !visited.contains(path)) {
            let aliases = self.aliases(state, &path);
            for other in aliases.iter().filter(|other| is_visible(x) && is_visible(other.root)) {
                let mut paths = [&path, other];
                let giver =
                    giver(paths).filter(|_| aliases.len() >= MANY_ALIASES && is_certain(state, paths));
                paths.rotate_left(giver.unwrap_or_default());
                let [first, second] = paths
                    .map(|path| state[&path.root].at(&path.steps).map(Tree::amounts).unwrap_or_default());
                let has_any = first
                    .iter()
                    .chain(second.iter().filter(|_| giver.is_none()))
                    .any(|amount| **amount != Amount::Zero);
                if has_any
                    && first.len() + second.len() <= LARGEST_TREE
                    && !done.contains(&[other.clone(), path.clone()])
                {
                    self.offer_shuffle(state, at, paths, giver.is_some());
                    done.push([path.clone(), other.clone()]);
                }
            }
            visited.push(path);
        }
    }

    fn offer_shuffle<T>(&mut self, state: &mut State, at: &Located<T>, paths: [&Path; 2], gives_all: bool) {
        let left = |this: &Self, sum: &Tree| gives_all.then(|| sum.emptied(&this.program.shapes));
        let Some(Shuffle { after, idle, .. }) = self.shuffle(state, paths, Warrant::Offered, left) else {
            return;
        };
        let empty =
            after.iter().map(|(_, tree)| self.ledger.within(&[tree], &tree.emptied(&self.program.shapes)));
        self.ledger.wish(Priority::Simple, Constraint::Any(empty.chain([idle.clone()]).collect()));
        if at.anchor.side == Side::After && !at.anchor.in_sequence {
            self.ledger.wish(Priority::Outside, idle.clone());
        }
        self.offer(at.point, Decision::Recover(after), Some(idle));
    }
}

/// Whether two variables' own pointers are one, whatever the ownerships turn out to be.
fn is_certain(state: &State, paths: [&Path; 2]) -> bool {
    let [a, b] = paths.map(|path| node_at(state, path).filter(|_| !path.steps.contains(&Projection::Deref)));
    a.zip(b).is_some_and(|(a, b)| {
        a.common_marks(b).any(|(a, b)| a.evidence == Amount::One && b.evidence == Amount::One)
    })
}

/// Whether `tree` has marks on inner pointers that `other` lacks.
fn knows_more(tree: &Tree, other: &Tree) -> bool {
    let mut more = false;
    tree.each_node(&mut |steps, node, holder| {
        let shared = other.at(steps).and_then(Tree::node).map_or(0, |other| node.common_marks(other).count());
        more |= holder.is_some() && shared < node.marks.len();
    });
    more
}

fn has_many_marks(tree: &Tree) -> bool {
    let mut many = false;
    tree.each_node(&mut |_, node, _| many |= node.marks.len() > 3);
    many
}

/// Whether the annotation after a shuffle gives a type to one of its sides.
fn lists(frame: &annotation::Frame, paths: [&Path; 2]) -> bool {
    frame.entries.iter().any(|(x, _)| paths.iter().any(|path| path.root == *x))
}
