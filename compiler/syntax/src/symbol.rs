//! Interned names. Compare and hash them freely, but order them only by their text.

use std::fmt;
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

/// An identifier or an operator.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Symbol(u32);

impl Symbol {
    pub fn new(text: &str) -> Self {
        let mut interner = interner();
        match interner.symbols.get(text) {
            Some(&symbol) => symbol,
            None => interner.add(text.to_owned().leak()),
        }
    }

    pub fn as_str(self) -> &'static str {
        interner().texts[self.index()]
    }

    /// A small number that no other symbol has, for side tables.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{self}`")
    }
}

#[derive(Default)]
struct Interner {
    symbols: FxHashMap<&'static str, Symbol>,
    texts: Vec<&'static str>,
}

impl Interner {
    fn add(&mut self, text: &'static str) -> Symbol {
        let symbol = Symbol(self.texts.len() as u32);
        self.texts.push(text);
        self.symbols.insert(text, symbol);
        symbol
    }
}

fn interner() -> MutexGuard<'static, Interner> {
    static INTERNER: LazyLock<Mutex<Interner>> = LazyLock::new(|| {
        let mut interner = Interner::default();
        for text in PREDEFINED {
            interner.add(text);
        }
        Mutex::new(interner)
    });
    INTERNER.lock().unwrap_or_else(PoisonError::into_inner)
}

macro_rules! predefine {
    ($($name:ident = $text:literal,)*) => {
        const PREDEFINED: &[&str] = &[$($text),*];

        /// The names that the language definition itself mentions.
        pub mod sym {
            #[allow(non_camel_case_types, clippy::upper_case_acronyms, reason = "numbers the constants")]
            enum Number { $($name),* }
            $(pub const $name: super::Symbol = super::Symbol(Number::$name as u32);)*
        }
    };
}

predefine! {
    THIS = "this",
    CTOR = "ctor",
    DTOR = "dtor",
    CTOR_FROM_CT = "ctorFromCt",
    CONSTRUCT = "construct",
    MAIN = "sprMain",
    DATA = "data",
    IS_EMPTY = "isEmpty",
    FRONT = "front",
    POP_FRONT = "popFront",
    BEGIN_RUN = "beginRun",
    CONTINUES_RUN = "continuesRun",
    IS_MATCH = "isMatch",
    POP_CANDIDATE = "popCandidate",
    RET_TYPE = "RetType",
    CHOICE = "choice",
    TAG = "(tag)",
    HASH = "hash",
    ALL = "all",
    TRY_FAILED = "tryFailed",
    TRY_FAILURE = "tryFailure",
    TRY_VALUE = "tryValue",
    CLOSURE = "(closure)",
    HOLE = "(.)",
    SOLE_OPERAND = "sole operand",
    LEFT_OPERAND = "left operand",
    RIGHT_OPERAND = "right operand",
    DERIVERS = "(derivers)",
    CALL = "()",
    SQUARE_BRACKETS = "[]",
    AT = "@",
    DOT = ".",
    ASSIGN = "=",
    REBIND = ":=",
    SAME = "===",
    NOT_SAME = "!==",
    BACKSLASH = "\\",
    EQUAL = "==",
    NOT_EQUAL = "!=",
    LESS = "<",
    GREATER = ">",
    LESS_EQUAL = "<=",
    GREATER_EQUAL = ">=",
    COMPARE = "<=>",
    NOT = "!",
    AND = "&&",
    PLUS = "+",
    MINUS = "-",
    STAR = "*",
    QUESTION = "?",
    COLON = ":",
    WRITE_TO = ">>",
    UP_TO = "..",
    ELLIPSIS = "...",
    PREFIX_LEVEL = "__pre__",
    DEFAULT_LEVEL = "default",
}
