//! Types. Each fits in 64 bits, which is also its value in compile-time code, so none is ever allocated.

use crate::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Category {
    /// A value with no address.
    Plain,
    Mutable,
    Const,
    Temporary,
}

/// A datatype or a concept, under some references, with a category at each level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type(u64);

const INDEX: u64 = (1 << 31) - 1;
const IS_CONCEPT: u64 = 1 << 31;

/// Two bits for each level, the outermost lowest.
const CATEGORY_SHIFT: u32 = 32;

const CATEGORIES: u64 = ((1 << 24) - 1) << CATEGORY_SHIFT;
const DEPTH_SHIFT: u32 = 56;
const DEPTH: u64 = 15 << DEPTH_SHIFT;
const IS_CT: u64 = 1 << 60;
const IS_LAZY: u64 = 1 << 61;

impl Type {
    pub const VOID: Self = Self::of(DatatypeId::VOID);
    /// The type of whatever has been reported as wrong. It is accepted everywhere, in silence.
    pub const ERROR: Self = Self::of(DatatypeId::ERROR);
    pub const MAX_DEPTH: u32 = 11;

    pub const fn of(datatype: DatatypeId) -> Self {
        Self(datatype.index() as u64)
    }

    pub fn of_concept(concept: ConceptId) -> Self {
        Self(concept.index() as u64 | IS_CONCEPT)
    }

    pub fn bits(self) -> u64 {
        self.0
    }

    /// The bits may be anything: the caller must check that the base exists.
    pub fn from_bits(bits: u64) -> Option<Self> {
        (bits < IS_LAZY << 1 && Self(bits).depth() <= Self::MAX_DEPTH).then_some(Self(bits))
    }

    /// The datatype under all references. A concept has none, and gives the error datatype.
    #[inline]
    pub fn datatype(self) -> DatatypeId {
        if self.0 & IS_CONCEPT == 0 { DatatypeId::from_index((self.0 & INDEX) as usize) } else { DatatypeId::ERROR }
    }

    #[inline]
    pub fn concept(self) -> Option<ConceptId> {
        (self.0 & IS_CONCEPT != 0).then(|| ConceptId::from_index((self.0 & INDEX) as usize))
    }

    /// Without references, categories and mode.
    #[inline]
    pub fn base(self) -> Self {
        Self(self.0 & (INDEX | IS_CONCEPT))
    }

    /// The same shape around the base of `other`.
    pub fn with_base(self, other: Self) -> Self {
        Self(self.0 & !(INDEX | IS_CONCEPT) | other.base().0)
    }

    #[inline]
    pub fn is_error(self) -> bool {
        self.base() == Self::ERROR
    }

    #[inline]
    pub fn is_void(self) -> bool {
        self.base() == Self::VOID
    }

    /// The number of references.
    #[inline]
    pub fn depth(self) -> u32 {
        ((self.0 & DEPTH) >> DEPTH_SHIFT) as u32
    }

    #[inline]
    pub fn is_reference(self) -> bool {
        self.0 & DEPTH != 0
    }

    #[inline]
    pub fn category(self) -> Category {
        match (self.0 >> CATEGORY_SHIFT) & 3 {
            0 => Category::Plain,
            1 => Category::Mutable,
            2 => Category::Const,
            _ => Category::Temporary,
        }
    }

    /// Whether it has a category, so that an expression of this type stands for an address.
    #[inline]
    pub fn is_place(self) -> bool {
        self.category() != Category::Plain
    }

    #[inline]
    pub fn with_category(self, category: Category) -> Self {
        Self(self.0 & !(3 << CATEGORY_SHIFT) | (category as u64) << CATEGORY_SHIFT)
    }

    #[inline]
    pub fn plain(self) -> Self {
        self.with_category(Category::Plain)
    }

    pub fn mutable(self) -> Self {
        self.with_category(Category::Mutable)
    }

    pub fn temporary(self) -> Self {
        self.with_category(Category::Temporary)
    }

    pub fn constant(self) -> Self {
        self.with_category(Category::Const)
    }

    /// `@self`, unless that has too many references.
    pub fn reference(self) -> Option<Self> {
        let rest = (self.0 & !CATEGORIES) + (1 << DEPTH_SHIFT);
        (self.depth() < Self::MAX_DEPTH).then_some(Self(rest | ((self.0 & CATEGORIES) << 2) & CATEGORIES))
    }

    /// What a reference refers to, as it was written; any other type without its category.
    pub fn target(self) -> Self {
        if !self.is_reference() {
            return self.plain();
        }
        let rest = (self.0 & !CATEGORIES) - (1 << DEPTH_SHIFT);
        Self(rest | ((self.0 & CATEGORIES) >> 2) & CATEGORIES)
    }

    /// The object that a reference leads to: const or else mutable.
    pub fn followed(self) -> Self {
        let target = self.target();
        if target.category() == Category::Const { target } else { target.mutable() }
    }

    /// The type of this object's address.
    pub fn address(self) -> Option<Self> {
        if self.category() == Category::Const { self } else { self.plain() }.reference()
    }

    /// Whether `ct` was written on it. The types of expressions never have a mode, nor do ct-only types.
    pub fn is_marked_ct(self) -> bool {
        self.0 & IS_CT != 0
    }

    pub fn marked_ct(self, is_ct: bool) -> Self {
        Self(if is_ct { self.0 | IS_CT } else { self.0 & !IS_CT })
    }

    pub fn modeless(self) -> Self {
        self.marked_ct(false)
    }

    pub fn is_lazy(self) -> bool {
        self.0 & IS_LAZY != 0
    }

    pub fn lazy(self) -> Self {
        Self(self.0 | IS_LAZY)
    }

    pub fn eager(self) -> Self {
        Self(self.0 & !IS_LAZY)
    }
}
