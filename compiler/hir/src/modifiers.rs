//! What `[a, b(c)]` says of a declaration.

use sparrow_syntax::{NodeId, Symbol};

use crate::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flag {
    Public,
    Protected,
    Private,
    Ct,
    Rt,
    AutoCt,
    CtGeneric,
    Macro,
    Convert,
    InitCtor,
    NoDefault,
    Bitcopiable,
    AutoBitcopiable,
    Native,
    NoInline,
    Override,
    Reflective,
    Explicit,
    Precedence,
    Test,
    Refusal,
    BlameCaller,
    Owner,
    View,
    Stores,
    Grows,
    Shrinks,
    Removes,
    Clears,
    Reserves,
    Disturbs,
    Allocates,
    Frees,
    Untracked,
    Moves,
    Derives,
    Operators,
    Choice,
    MustUse,
    Intrinsic,
    Inline,
    Cold,
    NoReturn,
    Forwards,
    Unaliased,
    Confined,
    ShowsRoom,
}

#[derive(Clone, Copy, Default)]
pub struct Modifiers {
    flags: u64,
    pub access: Option<Access>,
    pub native: Option<Symbol>,
    /// What to tell a caller for whom the function's clause fails.
    pub refusal: Option<Symbol>,
    /// The function that gives the element which this one `[removes]`.
    pub removes: Option<Symbol>,
    /// The pattern of the operators that it derives from others.
    pub derives: Option<Symbol>,
    pub intrinsic: Option<Intrinsic>,
    pub precedence: Option<NodeId>,
}

impl Modifiers {
    pub fn generating_nothing() -> Self {
        Self::default().with(Flag::NoDefault).with(Flag::Bitcopiable)
    }

    #[inline]
    pub fn has(self, flag: Flag) -> bool {
        self.flags & 1 << flag as u32 != 0
    }

    pub fn with(self, flag: Flag) -> Self {
        Self { flags: self.flags | 1 << flag as u32, ..self }
    }

    pub fn without(self, flag: Flag) -> Self {
        Self { flags: self.flags & !(1 << flag as u32), ..self }
    }

    pub fn is_empty(self) -> bool {
        self.flags == 0
    }
}
