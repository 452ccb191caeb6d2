//! Long paths: following one that may meet null, writing at the end of one, and proving an alias with one.

use super::Probe;
use super::nest::{Nest, Path, fraction, speck};
use super::transfer::PARAMETERS;
use crate::soundness::directives;
use crate::soundness::generator::text::{deref, field};
use num_traits::Zero;

fn spell(nest: &Nest, path: &[usize]) -> String {
    (0..path.len()).fold("p1".into(), |text, length| match nest.at(&path[..length]) {
        Nest::Tuple(_) => field(&text, path[length]),
        _ => deref(&text),
    })
}

/// The places of the references that a path follows.
fn references_on<'p>(nest: &Nest, path: &'p [usize]) -> Vec<&'p [usize]> {
    (0..path.len()).map(|length| &path[..length]).filter(|way| nest.at(way).is_cell()).collect()
}

impl Probe<'_> {
    fn some_pointer(&mut self, nest: &Nest) -> Path {
        let pointers = nest.places().into_iter().filter(|path| nest.at(path).as_pointer().is_some());
        self.choices.recent(pointers).unwrap_or_default()
    }

    /// An `alias` or a read under `--check-null`. A slip makes one reference on the way null.
    pub(super) fn follow(&mut self) {
        self.check_null = true;
        let mut nest = Nest::new(self.choices, false);
        let path = self.some_pointer(&nest);
        let (place, end, references) =
            (spell(&nest, &path), nest.at(&path).top(), references_on(&nest, &path));
        let broken = self.choices.pick(0..references.len()).filter(|_| self.slips);
        self.slips = broken.is_some();
        if let Some(position) = broken {
            let pointer = nest.at_mut(references[position]).as_pointer_mut();
            pointer.into_iter().for_each(|it| (it.is_null, it.says_null) = (true, None));
        }
        // The last reference needs no ownership, and without ownership above it the broken one has no name.
        let last = references.len().checked_sub(1);
        if let Some(position) = broken.map_or(last, |at| at.checked_sub(1)).filter(|_| self.choices.one_in(2))
        {
            nest.at_mut(references[position]).as_pointer_mut().into_iter().for_each(|it| it.share.set_zero());
        }
        let (mut other, mut ty, mut argument) = ("p2", end.annotation(), "p2");
        if self.choices.one_in(3) {
            (other, ty, argument) = ("*p2", format!("{{r: {ty} ref 1 | r != null}}"), "mkref p2");
        }
        let statement = self.choices.among([
            format!("alias({other} = {place});"),
            format!("alias({place} = {other});"),
            format!("let p3 = {place} in\n0"),
        ]);
        let (found, top, end_top) =
            (nest.clone().masked().annotation(), nest.top().annotation(), end.annotation());
        let spent = if other == "p2" { String::new() } else { format!(", p2: {end_top} ref 0") };
        self.function(&format!("f1(p1: {found}, p2: {ty}, {PARAMETERS}) => (p1: {top}{spent})"), &statement);
        self.start_main(&nest.value(0));
        let source = if self.slips { end.value(0) } else { place };
        self.write(format!("let p2: {end_top} = {source} in\nf1(p1, {argument}, x1, x2);"));
    }

    /// A write beside a second owner of everything else. A slip lets that one speak of what is overwritten.
    pub(super) fn overwrite(&mut self) {
        let mut nest = Nest::new(self.choices, false);
        let path = self.some_pointer(&nest);
        nest.set_shares(&fraction(1, 2));
        if let Some(pointer) = nest.at_mut(&path).as_pointer_mut() {
            (pointer.share, pointer.leaks) = match self.choices.below(4) {
                _ if !self.slips => (Zero::zero(), false),
                0 => (speck(), false),
                1 => (fraction(1, 100), false),
                _ => (Zero::zero(), true),
            };
        }
        let leaks = nest.at(&path).as_pointer().is_some_and(|pointer| pointer.leaks);
        let directive = if leaks { format!(" {}", directives::LEAK) } else { String::new() };
        self.start_main(&nest.value(0));
        self.write(format!("let p2: {} = p1 in{directive}", nest.clone().masked().annotation()));
        let place = spell(&nest, &path);
        self.write(match nest.at(&path).parts() {
            [contents] => format!("{place} := {};", contents.value(1)),
            _ => format!("({place})[0] <- 9;"),
        });
    }

    /// `@same` of a pointer and a place that holds it, unless one reference on the way is null.
    pub(super) fn same(&mut self) {
        let steps = self.choices.between(1, 4);
        let doubtful = self.choices.between(1, steps);
        let (mut value, mut place, mut tested) = ("$".to_owned(), "p2".to_owned(), String::new());
        for step in 1..=steps {
            let mut cell = "mkref $";
            if step == doubtful {
                (cell, tested) = ("if _ then null else { p1 := 7; mkref $ }", place.clone());
            }
            (value, place) = (value.replace('$', cell), deref(&place));
            if self.choices.one_in(4) {
                (value, place) = (value.replace('$', "(0, $)"), field(&place, 1));
            }
        }
        let sides = self.choices.among([format!("p1 = {place}"), format!("{place} = p1")]);
        let claim = format!("@same({sides}) => (p1: _ ref 1); assert(*p1 = 7);");
        self.write(format!("let p1 = mkref 0 in\nlet p2 = {} in", value.replace('$', "p1")));
        self.write(if self.slips { claim } else { format!("ifnull {tested} then 0 else {{ {claim} }};") });
    }
}
