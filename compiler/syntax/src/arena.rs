//! Vectors indexed by typed ids, for every phase of the compiler.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

/// A typed index. Declare one with [`define_id!`](crate::define_id).
pub trait Id: Copy {
    fn from_index(index: usize) -> Self;
    fn index(self) -> usize;
}

/// Declares a four-byte id whose `Option` is four bytes too.
#[macro_export]
macro_rules! define_id {
    ($(#[$meta:meta])* $visibility:vis struct $name:ident;) => {
        $(#[$meta])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility struct $name(std::num::NonZeroU32);

        #[allow(dead_code, reason = "most ids need only the trait")]
        impl $name {
            #[inline]
            pub const fn from_index(index: usize) -> Self {
                match std::num::NonZeroU32::new((index as u32).wrapping_add(1)) {
                    Some(value) => Self(value),
                    None => panic!("an arena is full"),
                }
            }

            #[inline]
            pub const fn index(self) -> usize {
                (self.0.get() - 1) as usize
            }
        }

        impl $crate::arena::Id for $name {
            #[inline]
            fn from_index(index: usize) -> Self {
                Self::from_index(index)
            }

            #[inline]
            fn index(self) -> usize {
                Self::index(self)
            }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                write!(f, "{}({})", stringify!($name), self.index())
            }
        }
    };
}

/// Values that live as long as the arena and are named by an [`Id`].
#[derive(Clone, Debug, PartialEq)]
pub struct Arena<I, T> {
    values: Vec<T>,
    id: PhantomData<fn(I)>,
}

impl<I, T> Default for Arena<I, T> {
    fn default() -> Self {
        Self { values: Vec::new(), id: PhantomData }
    }
}

impl<I: Id, T> Arena<I, T> {
    #[inline]
    pub fn push(&mut self, value: T) -> I {
        let id = self.next_id();
        if self.values.len() == self.values.capacity() {
            self.grow();
        }
        self.values.push(value);
        id
    }

    /// Room that is never written costs only addresses, while each move to a larger block touches fresh pages. So an
    /// arena that has proved large takes a leap. If that is refused, it doubles as usual.
    #[cold]
    fn grow(&mut self) {
        const LARGE: usize = 512 << 10;
        const LEAP: usize = 64 << 20;
        if (LARGE..LEAP).contains(&size_of_val(self.values())) {
            _ = self.values.try_reserve(LEAP / size_of::<T>());
        }
    }

    /// The id that the next `push` will give.
    #[inline]
    pub fn next_id(&self) -> I {
        I::from_index(self.values.len())
    }

    pub fn get(&self, id: I) -> Option<&T> {
        self.values.get(id.index())
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    pub fn reserve(&mut self, additional: usize) {
        if self.values.capacity() - self.values.len() < additional {
            self.grow();
        }
        self.values.reserve(additional);
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = I> + use<I, T> {
        (0..self.values.len()).map(I::from_index)
    }

    pub fn values(&self) -> &[T] {
        &self.values
    }

    pub fn iter(&self) -> impl Iterator<Item = (I, &T)> {
        self.ids().zip(&self.values)
    }
}

impl<I: Id, T> Index<I> for Arena<I, T> {
    type Output = T;

    #[inline]
    fn index(&self, id: I) -> &T {
        &self.values[id.index()]
    }
}

impl<I: Id, T> IndexMut<I> for Arena<I, T> {
    #[inline]
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.values[id.index()]
    }
}
