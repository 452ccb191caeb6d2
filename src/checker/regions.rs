//! The rules for shared pointers, which own nothing and may alias freely.
//!
//! A region's cells are numbered from 1 as they are made, and in a formula a pointer stands for that number, or 0 for
//! null. Γ has a variable for each of the region's tables: `n` counts its cells, `F[p]` is one field of the cell `p`,
//! and for arrays `L[p]` is the length and `F[p][i]` a field of an element. These variables alone are not immutable.
//!
//! Past `n`, a table holds what each cell will start with. So making a cell changes no table but `n`.

use super::arrays::in_bounds;
use super::opening::not_null;
use super::{Checked, Event, Kernel, Premise};
use crate::logic::{Formula, Term, Var};
use crate::syntax::annotation::{Region, RegionId, Table};
use crate::syntax::core::{Path, Projection};
use crate::syntax::{Shape, ShapeId};
use crate::typing::{Environment, Refinement, Target, Type};

impl<'a> Kernel<'a> {
    /// Gives each table a name. The main body starts with no cells.
    pub(super) fn open_regions(&mut self, env: &mut Environment) -> Checked {
        for region in &self.program.regions {
            if self.function == self.program.main() {
                self.bind(env, region.count.now, Type::exactly(&0.into()))?;
            } else {
                self.bind(
                    env,
                    region.count.now,
                    Type::Int(Formula::at_most(&0.into(), &Var::NU.into()).into()),
                )?;
            }
            for table in region.length.iter().chain(&region.fields) {
                self.bind(env, table.now, Type::Int(Refinement::top()))?;
            }
        }
        Ok(())
    }

    /// ```text
    /// Γ[n ↩ n + 1], x: {ν: R | ν = n + 1}, F⃗[x] = y ⊢ e : τ ⇒ Γ′
    /// ──────────────────────────────────────────────────────────── T-New
    /// Γ ⊢ let x = mkref y in e : τ ⇒ Γ′
    ///
    /// Γ ⊨ y ≥ 0     Γ[n ↩ n + 1], x: {ν: R | ν = n + 1}, L[x] = y, ∀i. F⃗[x][i] = 0 ⊢ e : τ ⇒ Γ′
    /// ─────────────────────────────────────────────────────────────────────────────────────────── T-New
    /// Γ ⊢ let x = mkarray y in e : τ ⇒ Γ′
    /// ```
    ///
    /// R must be the region of x's shape. Only there does the program write each element before it reads one that is
    /// no integer.
    pub(super) fn t_new(
        &mut self,
        env: &mut Environment,
        x: Var,
        (id, is_array): (RegionId, bool),
        y: Var,
    ) -> Checked {
        let region = self.region(env, id, is_array)?;
        self.require(env, Premise::Shape, self.program.region_of(x) == Some(id))?;
        let new = &self.table(env, region.count)? + &1.into();
        self.assume_closed(env, id)?;
        let (indices, values) = match region.length {
            None => (vec![new.clone()], self.stored(env, region, y)?),
            Some(length) => {
                let n = self.integer(env, y)?;
                self.prove(env, Premise::Length, Formula::at_most(&0.into(), &n))?;
                env.assume(Formula::equal(&self.entry(env, length, std::slice::from_ref(&new))?, &n));
                (vec![new.clone(), Var::quantified(0).into()], vec![0.into(); region.fields.len()])
            }
        };
        for (field, value) in region.fields.iter().zip(values) {
            env.assume(Formula::forall(&Formula::equal(&self.entry(env, *field, &indices)?, &value)));
        }
        self.note(|| Event::Allocated(id, x));
        unsound!(NewIsNotCounted => return self.bind(env, x, Type::Shared(id, Refinement::exactly(&new))));
        env.set(region.count.now, Type::exactly(&new), self.span);
        self.bind(env, x, Type::Shared(id, Refinement::exactly(&new)))
    }

    /// ```text
    /// Γ, y ≠ null, x: {ν | ν = F⃗[y]} ⊢ e : τ ⇒ Γ′        Γ ⊨ 0 ≤ i < L[y]     Γ, x: {ν | ν = F⃗[y][i]} ⊢ e : τ ⇒ Γ′
    /// ──────────────────────────────────────────── T-Read ───────────────────────────────────────────────────────────
    /// Γ[y: R] ⊢ let x = *y in e : τ ⇒ Γ′                  Γ[y: R] ⊢ let x = y[i] in e : τ ⇒ Γ′
    /// ```
    pub(super) fn t_read(&mut self, env: &mut Environment, x: Var, y: Var, i: Option<Var>) -> Checked {
        let (region, indices) = self.access(env, &self.type_at(env, &y.into())?, i)?;
        let contents = self.contents(env, region, &indices)?;
        self.bind(env, x, contents)?;
        self.assume_made(env, x)
    }

    /// ```text
    /// F⃗′ fresh     Γ[F⃗ ↩ F⃗′], y ≠ null, F⃗′[y] = x, (∀k. k ≠ y ⟹ F⃗′[k] = F⃗[k]) ⊢ e : τ ⇒ Γ′
    /// ───────────────────────────────────────────────────────────────────────────────────────── T-Write
    /// Γ[y: R] ⊢ y := x; e : τ ⇒ Γ′
    /// ```
    ///
    /// `y[i] <- x` is alike, at the two indices `y` and `i`, and needs `0 ≤ i < L[y]`.
    pub(super) fn t_write(&mut self, env: &mut Environment, y: Var, i: Option<Var>, x: Var) -> Checked {
        let (region, indices) = self.access(env, &self.type_at(env, &y.into())?, i)?;
        let any: Vec<Term> = (0..indices.len()).map(|position| Var::quantified(position).into()).collect();
        let is_written = Formula::all(any.iter().zip(&indices).map(|(k, index)| Formula::equal(k, index)));
        unsound!(WriteFramesAll => let is_written = Formula::bottom());
        for (field, value) in region.fields.iter().zip(self.stored(env, region, x)?) {
            unsound!(WriteKeepsTable => continue);
            if self.entry(env, *field, &indices)? == value {
                continue;
            }
            let old = self.entry(env, *field, &any)?;
            self.retype_table(env, field.now, Type::Int(Refinement::top()))?;
            env.assume(Formula::equal(&self.entry(env, *field, &indices)?, &value));
            env.assume(Formula::forall(
                &is_written.or(&Formula::equal(&self.entry(env, *field, &any)?, &old)),
            ));
        }
        Ok(())
    }

    /// `L[a]`, if `a` is a shared array.
    pub(super) fn shared_length(&self, env: &Environment, a: Var) -> Checked<Option<Term>> {
        let ty @ Type::Shared(id, _) = &self.type_at(env, &a.into())? else { return Ok(None) };
        let (length, name) = (self.region(env, *id, true)?.length, self.name_of(env, ty)?);
        length.map(|length| self.entry(env, length, &[name])).transpose()
    }

    /// ```text
    /// Γ, p = q ⊢ e : τ ⇒ Γ′
    /// ──────────────────────────────────────── T-Equate
    /// Γ[p: R][q: R] ⊢ alias(p = q); e : τ ⇒ Γ′
    /// ```
    pub(super) fn t_equate(&mut self, env: &mut Environment, paths: [&Path; 2]) -> Checked {
        let [left, right] = [self.reached(env, paths[0])?, self.reached(env, paths[1])?];
        self.require(env, Premise::Shape, matches!(left, Type::Shared(..)) && left.has_layout_of(&right))?;
        let same = left.name().zip(right.name()).map(|(left, right)| Formula::equal(&left, &right));
        self.aliases.push((self.span, same.as_ref().is_some_and(Formula::is_top)));
        env.assume(same.unwrap_or_else(Formula::top));
        Ok(())
    }

    /// The type of what the machine finds at a path that may pass shared pointers.
    fn reached(&mut self, env: &mut Environment, path: &Path) -> Checked<Type> {
        let owned =
            (0..=path.steps.len()).rfind(|length| env.at(&path.prefix(*length)).is_some()).unwrap_or(0);
        self.follow(env, &path.prefix(owned))?;
        path.steps[owned..].iter().try_fold(self.type_at(env, &path.prefix(owned))?, |ty, step| match step {
            Projection::Deref => {
                let (region, indices) = self.access(env, &ty, None)?;
                self.contents(env, region, &indices)
            }
            _ => ty.step(*step).cloned().ok_or_else(|| self.reject(env, Premise::Shape)),
        })
    }

    /// The machine is about to use the cell behind `pointer`, or its element `i`. Gives the indices of that.
    fn access(
        &mut self,
        env: &mut Environment,
        pointer: &Type,
        i: Option<Var>,
    ) -> Checked<(&'a Region, Vec<Term>)> {
        let Type::Shared(id, _) = pointer else { return Err(self.reject(env, Premise::Shape)) };
        let (region, mut indices) = (self.region(env, *id, i.is_some())?, vec![self.name_of(env, pointer)?]);
        match region.length.zip(i) {
            Some((length, i)) => {
                let (index, length) = (self.integer(env, i)?, self.entry(env, length, &indices)?);
                self.prove(env, Premise::InBounds, in_bounds(&index, &length))?;
                indices.push(index);
            }
            None => self.pass(env, Some(not_null(&indices[0])))?,
        }
        Ok((region, indices))
    }

    /// `{ν = F⃗[indices]}`, in the shape of what the region holds.
    fn contents(&self, env: &Environment, region: &Region, indices: &[Term]) -> Checked<Type> {
        let entries = region.fields.iter().map(|field| self.entry(env, *field, indices));
        let mut entries = entries.collect::<Checked<Vec<_>>>()?.into_iter();
        let contents = self.layout(self.program.shapes.contents(region.shape), &mut entries);
        contents.filter(|_| entries.len() == 0).ok_or_else(|| self.reject(env, Premise::Shape))
    }

    fn layout(&self, shape: ShapeId, values: &mut impl Iterator<Item = Term>) -> Option<Type> {
        match self.program.shapes.get(shape) {
            Shape::Int => Some(Type::exactly(&values.next()?)),
            Shape::Shared(id) => Some(Type::Shared(*id, Refinement::exactly(&values.next()?))),
            Shape::Tuple(parts) => {
                parts.iter().map(|part| self.layout(*part, values)).collect::<Option<_>>().map(Type::Tuple)
            }
            Shape::Ref(_) | Shape::Array(_) => None,
        }
    }

    /// The fields of `x`, which must have the shape of what the region holds. So it owns nothing.
    fn stored(&self, env: &Environment, region: &Region, x: Var) -> Checked<Vec<Term>> {
        let value = self.type_at(env, &x.into())?;
        if !value.has_layout_of(&self.contents(env, region, &[])?) {
            return Err(self.reject(env, Premise::Shape));
        }
        value.leaves().into_iter().map(|leaf| self.name_of(env, leaf)).collect()
    }

    /// `Γ[F ↩ τ]`, which forgets the old name. A region never loses a cell.
    pub(super) fn retype_table(&mut self, env: &mut Environment, table: Var, ty: Type) -> Checked {
        let (old, opened) = (self.integer(env, table)?, self.open(env, &table.into(), &[ty])?);
        env.set(table, opened, self.span);
        if self.program.regions.iter().any(|region| region.count.now == table) {
            env.assume(Formula::at_most(&old, &self.integer(env, table)?));
        }
        Ok(())
    }

    /// Each shared pointer that `x` has a name for is null, or leads to a cell that has been made.
    pub(super) fn assume_made(&self, env: &mut Environment, x: Var) -> Checked {
        let mut pending = Vec::from_iter(
            (!self.program.regions.is_empty())
                .then(|| env.get(x).cloned())
                .flatten()
                .map(|ty| (Formula::top(), ty)),
        );
        while let Some((guard, ty)) = pending.pop() {
            for (leaf, name) in ty.leaves().into_iter().filter_map(|leaf| Some((leaf, leaf.name()?))) {
                match (leaf, leaf.as_pointer().map(|pointer| &pointer.target)) {
                    (Type::Shared(id, _), _) => {
                        let region = self.any_region(env, *id)?;
                        let mut facts = vec![
                            Formula::at_most(&i64::from(region.length.is_some()).into(), &name),
                            Formula::at_most(&name, &self.table(env, region.count)?),
                        ];
                        unsound!(NullIsMade => facts.push(not_null(&name)));
                        for length in region.length.iter() {
                            facts.push(Formula::at_most(
                                &0.into(),
                                &self.entry(env, *length, std::slice::from_ref(&name))?,
                            ));
                        }
                        env.assume(guard.implies(&Formula::all(facts)));
                    }
                    (_, Some(Target::Cell(_, contents))) => {
                        pending.push((guard.and(&not_null(&name)), contents.clone()))
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }

    /// No cell that has been made points past the last cell of the region `target`.
    fn assume_closed(&self, env: &mut Environment, target: RegionId) -> Checked {
        let last = self.table(env, self.any_region(env, target)?.count)?;
        for region in &self.program.regions {
            let any: Vec<Term> =
                (0..=usize::from(region.length.is_some())).map(|at| Var::quantified(at).into()).collect();
            let is_made = in_bounds(&(&any[0] - &1.into()), &self.table(env, region.count)?);
            unsound!(UnmadeCellsAreClosed => let is_made = Formula::top());
            for leaf in self.contents(env, region, &any)?.leaves() {
                if matches!(leaf, Type::Shared(id, _) if *id == target) {
                    env.assume(Formula::forall(
                        &is_made.implies(&Formula::at_most(&self.name_of(env, leaf)?, &last)),
                    ));
                }
            }
        }
        Ok(())
    }

    pub(super) fn any_region(&self, env: &Environment, id: RegionId) -> Checked<&'a Region> {
        self.program.regions.get(id.0 as usize).ok_or_else(|| self.reject(env, Premise::Shape))
    }

    /// A region of arrays, or else of references.
    pub(super) fn region(&self, env: &Environment, id: RegionId, is_array: bool) -> Checked<&'a Region> {
        let region = Some(self.any_region(env, id)?).filter(|region| region.length.is_some() == is_array);
        region.ok_or_else(|| self.reject(env, Premise::Shape))
    }

    fn table(&self, env: &Environment, table: Table) -> Checked<Term> {
        self.integer(env, table.now)
    }

    fn entry(&self, env: &Environment, table: Table, indices: &[Term]) -> Checked<Term> {
        Ok(Term::entry(&self.table(env, table)?, indices))
    }

    pub(super) fn name_of(&self, env: &Environment, leaf: &Type) -> Checked<Term> {
        leaf.name().ok_or_else(|| self.reject(env, Premise::Shape))
    }
}
