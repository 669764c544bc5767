//! Hashes that are wide enough to stand for what they were made from.

use std::fmt;
use std::hash::{Hash, Hasher};

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_128;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Digest(u128);

impl Digest {
    /// `value` must hold no id, since ids change with the rest of the program.
    pub fn of(value: impl Hash) -> Self {
        let mut digester = Digester::default();
        digester.add(value);
        digester.take()
    }

    pub fn to_bytes(self) -> [u8; 16] {
        self.0.to_le_bytes()
    }

    /// Enough to tell apart the symbols of one program.
    pub(crate) fn short(self) -> u64 {
        self.0 as u64
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", self.0)
    }
}

/// Collects many small values, which are far quicker to hash at once.
#[derive(Default)]
pub struct Digester(Vec<u8>);

impl Digester {
    #[inline]
    pub fn add(&mut self, value: impl Hash) {
        value.hash(self);
    }

    /// The digest of what has been added since the last call.
    pub fn take(&mut self) -> Digest {
        let digest = Digest(xxh3_128(&self.0));
        self.0.clear();
        digest
    }
}

impl Hasher for Digester {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        Digest(xxh3_128(&self.0)).short()
    }
}

/// Tells apart things that look the same, by the order in which they come.
#[derive(Default)]
pub struct Twins(FxHashMap<Digest, u32>);

impl Twins {
    pub fn distinguish(&mut self, look: impl Hash) -> Digest {
        let look = Digest::of(look);
        let count = self.0.entry(look).or_default();
        *count += 1;
        Digest::of((look, *count))
    }
}
