//! The list of variants, and which one is on.

use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Variant {
    pub name: &'static str,
    pub flaw: Flaw,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    /// A premise is not checked in these rules, or if none is listed, in any. It is named as in `Premise`.
    Waives(&'static str, &'static [&'static str]),
    Draws(Conclusion),
}

macro_rules! variants {
    (
        waives { $($waiver:literal: $premise:ident in [$($rule:literal),*],)* }
        draws { $($(#[$about:meta])* $name:literal: $conclusion:ident,)* }
    ) => {
        /// A wrong conclusion. An `unsound!` line in the kernel draws it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Conclusion {
            $($(#[$about])* $conclusion,)*
        }

        pub const VARIANTS: &[Variant] = &[
            $(Variant { name: $waiver, flaw: Flaw::Waives(stringify!($premise), &[$($rule),*]) },)*
            $(Variant { name: $name, flaw: Flaw::Draws(Conclusion::$conclusion) },)*
        ];
    };
}

variants! {
    waives {
        "assert-unproved": Assertion in ["T-Assert"],
        "fail-unproved": Assertion in ["T-Fail"],
        "write-without-ownership": Writable in ["T-Assign"],
        "refinement-under-zero": Unowned in [],
        "sub-refinement": Refinement in ["T-Sub"],
        "call-refinement": Refinement in ["T-Call"],
        "exit-refinement": Refinement in ["T-Exit"],
        "let-refinement": Refinement in ["T-Let"],
        "deref-refinement": Refinement in ["T-Deref"],
        "alias-refinement": Refinement in ["T-Alias", "T-AliasPtr"],
        "sub-ownership": Ownership in ["T-Sub"],
        "call-ownership": Ownership in ["T-Call"],
        "exit-ownership": Ownership in ["T-Exit"],
        "let-ownership": Ownership in ["T-Let"],
        "var-ownership": Ownership in ["T-Var"],
        "mkref-ownership": Ownership in ["T-MkRef"],
        "deref-ownership": Ownership in ["T-Deref"],
        "assign-ownership": Ownership in ["T-Assign"],
        "alias-ownership": Ownership in ["T-Alias"],
        "alias-pointer-ownership": Ownership in ["T-AliasPtr"],
        "argument-twice": Distinct in ["T-Call"],
        "alias-with-itself": Distinct in ["T-Alias", "T-AliasPtr", "T-Same"],
        "write-of-itself": Distinct in ["T-Assign"],
        "arms-disagree": Joined in [],
        "main-assumes": Covers in ["T-Prog"],
        "ghost-not-fresh": Fresh in [],
        "out-of-scope": Scope in [],
        "sub-fact": Fact in ["T-Sub"],
        "call-fact": Fact in ["T-Call"],
        "exit-fact": Fact in ["T-Exit"],
        "divisor-unproved": Divisor in [],
        "length-unproved": Length in [],
        "index-unproved": InBounds in ["T-Index"],
        "update-index-unproved": InBounds in ["T-Update"],
        "update-without-ownership": Writable in ["T-Update"],
        "elements-unproved": Elements in [],
        "tuple-ownership": Ownership in ["T-Tuple"],
        "unpack-ownership": Ownership in ["T-Unpack"],
        "null-unproved": NotNull in ["T-Deref", "T-Assign"],
        "alias-null-unproved": NotNull in ["T-AliasPtr"],
        "same-of-any-two": Identity in ["T-Same"],
        "same-under-null": NotNull in ["T-Same"],
        "same-ownership": Ownership in ["T-Same"],
        "identity-claimed": Identity in ["T-Sub", "T-Let", "T-Deref"],
        "shared-length-unproved": Length in ["T-New"],
        "shared-index-unproved": InBounds in ["T-Read"],
        "shared-update-unproved": InBounds in ["T-Write"],
        "shared-read-of-null": NotNull in ["T-Read"],
        "shared-write-to-null": NotNull in ["T-Write"],
        "equate-through-null": NotNull in ["T-Equate"],
        "entry-fact": Fact in ["T-Loop"],
        "entry-refinement": Refinement in ["T-Loop"],
        "entry-ownership": Ownership in ["T-Loop"],
        "again-fact": Fact in ["T-Again"],
        "again-refinement": Refinement in ["T-Again"],
        "again-ownership": Ownership in ["T-Again"],
        "measure-fact-unproved": Induction in [],
    }
    draws {
        /// The source of a split keeps its whole type.
        "split-duplicates": SplitDuplicates,
        /// Each part of a split is held to the whole, and their sum is not.
        "split-unsummed": SplitUnsummed,
        /// T-Deref remembers what it read through ownership 0.
        "deref-strengthens-unowned": DerefStrengthensUnowned,
        /// T-Assign leaves the contents their old type.
        "write-keeps-old": WriteKeepsOld,
        "swapped-branches": SwappedBranches,
        /// The facts of the first arm hold after the join.
        "join-keeps-first-arm": JoinKeepsFirstArm,
        /// A call's arguments come back at their input types.
        "old-argument-types": OldArgumentTypes,
        /// What a caller keeps is not added to what it hands over.
        "caller-keeps-anything": CallerKeepsAnything,
        "alias-counts-left-twice": AliasCountsLeftTwice,
        /// A shuffle changes the left side only.
        "alias-leaves-right": AliasLeavesRight,
        /// `ℓ ℓ⃗ ⪯ ℓ : λ` is taken as true.
        "context-drops-outer-calls": ContextDropsOuterCalls,
        /// A query matches any call site.
        "context-ignores-label": ContextIgnoresLabel,
        /// A call's label is matched against the second of a query.
        "context-shifts-too-far": ContextShiftsTooFar,
        /// A callee's output takes the witnesses of its input's ghosts in reverse.
        "ghosts-reversed": GhostsReversed,
        "ghosts-share-a-name": GhostsShareAName,
        /// What a type says under a reference becomes a fact, even if the reference is null.
        "null-leaks": NullLeaks,
        /// S-Null applies to any reference that may be null.
        "maybe-null-is-null": MaybeNullIsNull,
        "swapped-null-branches": SwappedNullBranches,
        /// Some element is taken to satisfy an array's refinement.
        "empty-array-leaks": EmptyArrayLeaks,
        /// T-Update keeps the old refinement at the index that it writes.
        "update-keeps-old": UpdateKeepsOld,
        /// T-Index remembers what it read through ownership 0.
        "index-strengthens-unowned": IndexStrengthensUnowned,
        "length-is-in-bounds": LengthIsInBounds,
        /// S-Array does not look at index 0.
        "elements-skip-first": ElementsSkipFirst,
        /// Every component is split from the Γ before the tuple, so one cell can be placed twice.
        "cell-twice-in-a-tuple": TupleSplitsAtOnce,
        /// An unfolded list owns all of its tail, whatever it owned before.
        "unfold-duplicates": UnfoldDuplicates,
        /// S-Rec compares the first cell only.
        "head-only": HeadOnly,
        /// S-Rec's assumption covers a goal with any arguments.
        "assumption-ignores-arguments": AssumptionIgnoresArguments,
        /// Two instances of a named type say the same, whatever their arguments.
        "instances-ignore-arguments": InstancesIgnoreArguments,
        /// The parts of a named type are each held to the whole, and their sum is not.
        "division-unsummed": DivisionUnsummed,
        /// A cell that is overwritten is still proved to alias what it held.
        "write-keeps-identity": WriteKeepsIdentity,
        /// Subtyping does not look at what a fourth reference holds.
        "deep-contents-unchecked": DeepContentsUnchecked,
        /// From the fourth reference on, only the first part of a split is held to the whole.
        "deep-ownership-unsummed": DeepOwnershipUnsummed,
        /// Well-formedness stops at the fourth reference.
        "deep-types-unformed": DeepTypesUnformed,
        /// What a type says four steps down becomes a fact, even under null.
        "deep-null-leaks": DeepNullLeaks,
        "two-cells-only": TwoCellsOnly,
        "four-cells-only": FourCellsOnly,
        /// S-Rec's assumption covers a goal about other named types.
        "assumption-ignores-names": AssumptionIgnoresNames,
        "assumption-ignores-ownership": AssumptionIgnoresOwnership,
        /// `∀k. A(k) ≤ B(k)` covers `A(s) ≤ B(t)`.
        "general-takes-two-values": GeneralTakesTwoValues,
        /// S-Rec puts one variable for different arguments.
        "generalising-equates": GeneralisingEquates,
        /// S-Args applies to two different named types.
        "reflexive-across-names": ReflexiveAcrossNames,
        /// S-Args asks only that some argument is the same.
        "reflexive-by-one-argument": ReflexiveByOneArgument,
        /// Two instances of a named type merge, although they own different parts.
        "merge-revives": MergeRevives,
        /// The right side of an `alias` may lead through null.
        "alias-follows-left-only": AliasFollowsLeftOnly,
        /// Only the first reference on a path is shown not to be null.
        "first-reference-only": FirstReferenceOnly,
        /// A reference under ownership 0 is taken not to be null.
        "unnamed-is-not-null": UnnamedIsNotNull,
        /// For Z3, a quotient by a negative divisor rounds down.
        "quotient-floors": QuotientFloors,
        "divisor-loses-sign": DivisorLosesSign,
        /// For Z3, `-7 % 3` is `7 % 3`.
        "remainder-of-magnitude": RemainderOfMagnitude,
        /// For Z3, `x * y` is `x * x`.
        "product-is-square": ProductIsSquare,
        /// For Z3, a comparison that is used as a number has the opposite value.
        "choice-swapped": ChoiceSwapped,
        "numerals-wrap-at-32": NumeralsWrapAt32,
        "numerals-wrap-at-64": NumeralsWrapAt64,
        /// `2·x + 1 ≤ 0` is normalised to `x ≤ 0`.
        "bound-rounds-outward": BoundRoundsOutward,
        /// `2·x + 1 = 0` is normalised to `x = 0`.
        "equation-rounds": EquationRounds,
        /// An implication that Z3 gives up on counts as valid.
        "giving-up-proves": GivingUpProves,
        /// The prover still finds a fact of a branch that it has left.
        "facts-linger": FactsLinger,
        /// F-Cases asks only that some case is impossible.
        "one-case-refutes": OneCaseRefutes,
        "first-case-skipped": FirstCaseSkipped,
        /// In the case `x = c`, F-Cases puts `-c` for `x`.
        "case-negates-value": CaseNegatesValue,
        /// A case that does not fold away counts as impossible.
        "open-case-refuted": OpenCaseRefuted,
        /// For Z3, a context query ends at its third label.
        "three-sites-only": ThreeSitesOnly,
        "instances-ignore-context": InstancesIgnoreContext,
        /// An ownership is 1 if its nearest floating-point number is.
        "nearly-all-is-all": NearlyAllIsAll,
        "same-reaches-left-only": SameReachesLeftOnly,
        /// F-Unfold gives a function's equation although its calls do not descend.
        "equation-without-descent": EquationWithoutDescent,
        /// F-Unfold asks only that the first recursive call descends.
        "first-call-descends": FirstCallDescends,
        "negative-is-in-bounds": NegativeIsInBounds,
        /// T-New leaves the region's count as it was.
        "new-is-not-counted": NewIsNotCounted,
        /// Not even a cell that is yet to be made points past the last one.
        "unmade-cells-are-closed": UnmadeCellsAreClosed,
        /// A shared reference is never null.
        "null-is-made": NullIsMade,
        /// T-Write leaves the tables as they were.
        "write-keeps-table": WriteKeepsTable,
        /// T-Write says that the written place too is as it was.
        "write-frames-all": WriteFramesAll,
        /// A table keeps its name through a call, a join or a loop that lists it.
        "frames-keep-tables": FramesKeepTables,
        /// A function may change a table that its type leaves out.
        "unlisted-tables-unchecked": UnlistedTablesUnchecked,
        /// Two owned pointers are one if both are not null, or have one length.
        "alike-is-equal": AlikeIsEqual,
        /// Two pointers differ if together they own exactly 1.
        "halves-differ": HalvesDiffer,
        /// Two pointers that together own more than 1 differ, even if both are null.
        "nulls-differ": NullsDiffer,
        /// A loop's body is checked for the first turn only.
        "first-turn-only": FirstTurnOnly,
        /// A turn may change what the invariant does not list.
        "unlisted-variables-unchecked": UnlistedVariablesUnchecked,
        /// The variables of a denied `forall` all get one value.
        "skolems-are-one": SkolemsAreOne,
        /// Two denied `forall`s get the same counterexample.
        "skolems-are-reused": SkolemsAreReused,
        /// A `forall` gives way to its instances even where it is denied.
        "denied-is-assumed": DeniedIsAssumed,
        "instances-lose-guards": InstancesLoseGuards,
        /// For Z3, all tables hold the same.
        "tables-are-one": TablesAreOne,
        /// For Z3, all elements of a shared array are the same.
        "elements-are-one": ElementsAreOne,
        /// T-Assign leaves the target its readings.
        "write-keeps-readings": WriteKeepsReadings,
        /// Every reference covers every measure.
        "anything-covers": AnythingCovers,
        /// A named type covers a measure if it owns its first cell.
        "named-head-covers": NamedHeadCovers,
        /// Two readings of one measure are equal, whatever their arguments.
        "readings-ignore-arguments": ReadingsIgnoreArguments,
        /// A measure's equation for a cell also holds of null.
        "null-is-a-cell": NullIsACell,
        /// What a reading says becomes a fact, even beneath null.
        "readings-leak": ReadingsLeak,
        /// A measure's fact is not shown of null.
        "induction-skips-null": InductionSkipsNull,
        /// S-Measure does not compare the values.
        "readings-uncompared": ReadingsUncompared,
    }
}

/// A position in [`VARIANTS`]. Past its end, the rules are the real ones.
static ACTIVE: AtomicUsize = AtomicUsize::new(usize::MAX);

impl Variant {
    /// Changes the rules of every kernel in this process.
    pub fn switch_on(self) {
        ACTIVE.store(VARIANTS.iter().take_while(|other| **other != self).count(), Relaxed);
    }
}

impl fmt::Display for Variant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}

impl Flaw {
    pub fn active() -> Option<Flaw> {
        VARIANTS.get(ACTIVE.load(Relaxed)).map(|variant| variant.flaw)
    }
}

impl Conclusion {
    pub fn is_drawn(self) -> bool {
        matches!(Flaw::active(), Some(Flaw::Draws(active)) if active == self)
    }
}
