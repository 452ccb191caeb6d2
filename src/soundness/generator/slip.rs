//! The faults that the generator can be told to make.

use super::Fragment;
use super::statement::Statement;

/// A kind of fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slip {
    /// A refinement is too strong, by one.
    Bound,
    /// The fact of a frame is too strong.
    Fact,
    /// A type claims more ownership than there is.
    Share,
    /// A refinement stands under ownership 0.
    Unowned,
    /// A source keeps what it gives away.
    Duplicate,
    /// A write lacks full ownership.
    Write,
    /// What was known before a write or a call is still believed.
    Stale,
    Assertion,
    /// `fail` can be reached.
    Fail,
    /// An arm believes the wrong condition.
    Condition,
    /// An argument or a result is not checked against the signature.
    Argument,
    /// A signature speaks of other call strings than the call has.
    Label,
    Divisor,
    Index,
    Length,
    NotNull,
    /// `@same` of two pointers that need not be one.
    Same,
    /// A list claims a higher bound or a stricter order.
    Order,
}

impl Slip {
    pub fn of(fragment: Fragment) -> &'static [Slip] {
        use Slip::*;
        const PAPER: usize = 12;
        const ALL: [Slip; 18] = [
            Bound, Fact, Share, Unowned, Duplicate, Write, Stale, Assertion, Fail, Condition, Argument,
            Label, Divisor, Index, Length, NotNull, Same, Order,
        ];
        if fragment == Fragment::Paper { &ALL[..PAPER] } else { &ALL }
    }

    /// The statements in which it can be made. One is chosen first, so that rare ones get their share.
    pub(super) fn occasions(self) -> &'static [Statement] {
        use Statement::*;
        match self {
            Slip::Bound => {
                &[Integer, Value, Copy, Write, Alias, Ascription, If, LetIf, Function, Function, Unpack, List]
            }
            Slip::Share | Slip::Duplicate | Slip::Unowned => &[
                Value, Value, Copy, Copy, Write, Alias, Alias, Ascription, If, LetIf, Function, Function,
                Function, Unpack,
            ],
            Slip::Fact => &[Ascription, If, Function, Function],
            Slip::Write => &[Write, Write, Array, Array, List],
            Slip::Stale => &[Write, Array, Function],
            Slip::Assertion => &[Assertion],
            Slip::Fail => &[DeadArm],
            Slip::Condition => &[If, IfNull],
            Slip::Argument => &[Call, Function],
            Slip::Label => &[Function],
            Slip::Divisor => &[Division],
            Slip::Index => &[Array],
            Slip::Length => &[Value],
            Slip::NotNull => &[Copy, Write, Alias, Function],
            Slip::Same => &[Alias],
            Slip::Order => &[Copy, Ascription, Ascription, Function, Function, List],
        }
    }
}
