//! Checked, byte-addressed memory.
//!
//! An address is a plain number that names an allocation, so it can be stored, copied and offset freely:
//!
//! ```text
//! | record: 24 bits | generation: 8 bits | offset: 32 bits |
//! ```
//!
//! Records are reused. Each release starts a new generation, which makes the old addresses invalid.

use std::collections::VecDeque;
use std::ffi::CStr;
use std::ops::Range;

use sparrow_ir::{FunctionId, Scalar};

use crate::limits::cost;
use crate::unwritten::Unwritten;
use crate::{Access, BadAddress, Fault};

const RECORD_SHIFT: u32 = 40;
const GENERATION_SHIFT: u32 = 32;
const MAX_RECORDS: usize = 1 << (64 - RECORD_SHIFT);
/// The upper half of the offsets stands for addresses just before an allocation.
const MAX_SIZE: u64 = i32::MAX as u64;

const NULL_RECORD: usize = 0;
const FUNCTION_RECORD: usize = 1;
const EMPTY_RECORD: usize = 2;

/// The address of every local that has no size.
pub const EMPTY_OBJECT: u64 = address_of(EMPTY_RECORD, 0);

/// What the host's allocator needs beside the bytes themselves.
const ALLOCATOR_OVERHEAD: u64 = 32;
/// A released frame keeps a buffer up to this size for the next call.
const MAX_KEPT_FRAME: usize = 4096;
/// A record that has been through all its generations rests until this many others have too.
const RESTING_RECORDS: usize = 1 << 15;

const PAGE_SHIFT: u32 = 12;
/// The pages that count as cached, 8 MiB in all.
const RECENT_PAGES: usize = 2048;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Heap,
    /// The slots of one call.
    Frame,
    Permanent,
    ReadOnly,
    /// Holds no data: null, and the addresses of functions.
    Reserved,
}

/// A record keeps its kind for ever, so that a stale address still tells what it pointed to.
struct Record {
    /// Empty unless the record is live.
    bytes: Vec<u8>,
    generation: u8,
    kind: Kind,
    live: bool,
}

/// The released records of one kind.
#[derive(Default)]
struct Pool {
    ready: Vec<u32>,
    resting: VecDeque<u32>,
}

pub struct Memory {
    records: Vec<Record>,
    heap_pool: Pool,
    frame_pool: Pool,
    /// A direct-mapped table, made when it is first needed.
    recent_pages: Vec<u64>,
    /// Present if reading a byte that was never written is a fault. `get` and `get_mut` know nothing of it.
    pub unwritten: Option<Unwritten>,
    used: u64,
    limit: u64,
}

const fn address_of(record: usize, generation: u8) -> u64 {
    (record as u64) << RECORD_SHIFT | (generation as u64) << GENERATION_SHIFT
}

#[inline(always)]
fn split(address: u64) -> (usize, u8, usize) {
    ((address >> RECORD_SHIFT) as usize, (address >> GENERATION_SHIFT) as u8, address as u32 as usize)
}

#[inline(always)]
fn extent(offset: usize, length: u64) -> Option<Range<usize>> {
    Some(offset..offset.checked_add(usize::try_from(length).ok()?)?)
}

/// The record, and the bytes in it.
fn located(address: u64, length: u64) -> (usize, Range<usize>) {
    let (record, _, offset) = split(address);
    (record, offset..offset.saturating_add(length as usize))
}

pub fn function_address(function: FunctionId) -> u64 {
    address_of(FUNCTION_RECORD, 0) + function.index() as u64
}

/// The inverse of [`function_address`]. For any other address it gives an index that no function has.
#[inline]
pub fn function_index(address: u64) -> usize {
    address.wrapping_sub(address_of(FUNCTION_RECORD, 0)) as usize
}

impl Memory {
    pub fn new(limit: u64) -> Self {
        let records = [Kind::Reserved, Kind::Reserved, Kind::Permanent]
            .map(|kind| Record { bytes: Vec::new(), generation: 0, kind, live: true })
            .into();
        Self {
            records,
            heap_pool: Pool::default(),
            frame_pool: Pool::default(),
            recent_pages: Vec::new(),
            unwritten: None,
            used: 0,
            limit,
        }
    }

    /// Counts `size` bytes against the budget.
    #[inline]
    pub fn reserve(&mut self, size: u64) -> Result<(), Fault> {
        if size > self.limit - self.used {
            return Err(Fault::OutOfMemory { limit: self.limit });
        }
        self.used += size;
        Ok(())
    }

    #[inline]
    pub fn refund(&mut self, size: u64) {
        self.used -= size;
    }

    /// The new bytes are zero.
    #[inline]
    pub fn allocate(&mut self, kind: Kind, size: u64) -> Result<u64, Fault> {
        let charge = size.saturating_add(ALLOCATOR_OVERHEAD);
        self.reserve(charge)?;
        let index = if size > MAX_SIZE { Err(Fault::AddressSpace) } else { self.vacant_record(kind) };
        let index = index.inspect_err(|_| self.refund(charge))?;
        let record = &mut self.records[index];
        if record.bytes.capacity() < size as usize {
            record.bytes = vec![0; size as usize];
        } else {
            record.bytes.resize(size as usize, 0);
        }
        record.live = true;
        Ok(address_of(index, record.generation))
    }

    /// Makes an allocation read-only.
    pub fn freeze(&mut self, address: u64) {
        self.records[split(address).0].kind = Kind::ReadOnly;
    }

    #[inline]
    fn pool(&mut self, kind: Kind) -> Option<&mut Pool> {
        match kind {
            Kind::Heap => Some(&mut self.heap_pool),
            Kind::Frame => Some(&mut self.frame_pool),
            Kind::Permanent | Kind::ReadOnly | Kind::Reserved => None,
        }
    }

    #[inline]
    fn vacant_record(&mut self, kind: Kind) -> Result<usize, Fault> {
        match self.pool(kind).and_then(|pool| pool.ready.pop()) {
            Some(index) => Ok(index as usize),
            None => self.new_record(kind),
        }
    }

    fn new_record(&mut self, kind: Kind) -> Result<usize, Fault> {
        if self.records.len() == MAX_RECORDS {
            return Err(Fault::AddressSpace);
        }
        // The table never shrinks, so this is never refunded. The `u32` is the record's place in a pool.
        self.reserve((size_of::<Record>() + size_of::<u32>()) as u64)?;
        self.records.push(Record { bytes: Vec::new(), generation: 0, kind, live: false });
        Ok(self.records.len() - 1)
    }

    /// Ends a live heap block or frame.
    #[inline]
    pub fn release(&mut self, address: u64) {
        let index = split(address).0;
        if let Some(unwritten) = &mut self.unwritten {
            unwritten.release(index);
        }
        let record = &mut self.records[index];
        self.used -= record.bytes.len() as u64 + ALLOCATOR_OVERHEAD;
        record.live = false;
        record.generation = record.generation.wrapping_add(1);
        let (kind, worn_out) = (record.kind, record.generation == 0);
        if kind == Kind::Frame && !worn_out && record.bytes.capacity() <= MAX_KEPT_FRAME {
            record.bytes.clear();
        } else {
            record.bytes = Vec::new();
        }
        match self.pool(kind) {
            Some(pool) if worn_out => pool.rest(index as u32),
            Some(pool) => pool.ready.push(index as u32),
            None => {}
        }
    }

    /// The size of the block that `malloc` gave as `address`, if it may be freed.
    pub fn heap_block_size(&self, address: u64) -> Result<u64, Fault> {
        let (index, generation, offset) = split(address);
        match self.records.get(index) {
            Some(record) if record.kind != Kind::Heap || offset != 0 => Err(Fault::InvalidFree),
            Some(record) if record.live && record.generation == generation => Ok(record.bytes.len() as u64),
            Some(_) => Err(Fault::DoubleFree),
            None => Err(Fault::InvalidFree),
        }
    }

    #[inline(always)]
    pub fn get(&self, address: u64, length: u64) -> Option<&[u8]> {
        let (index, generation, offset) = split(address);
        let record = self.records.get(index).filter(|record| record.generation == generation)?;
        record.bytes.get(extent(offset, length)?)
    }

    #[inline(always)]
    pub fn get_mut(&mut self, address: u64, length: u64) -> Option<&mut [u8]> {
        let (index, generation, offset) = split(address);
        let record = self.records.get_mut(index)?;
        if record.generation != generation || record.kind == Kind::ReadOnly {
            return None;
        }
        record.bytes.get_mut(extent(offset, length)?)
    }

    /// Whether `bits` points into a live allocation or just past it, or could be the address of one of `functions`.
    pub fn is_address(&self, bits: u64, functions: usize) -> bool {
        let (index, ..) = split(bits);
        let is_allocated = |record: &Record| record.live && record.kind != Kind::Reserved;
        function_index(bits) < functions
            || index != EMPTY_RECORD && self.records.get(index).is_some_and(is_allocated) && self.get(bits, 0).is_some()
    }

    /// The steps that a load or store takes. One that misses the host's caches is as slow as a hundred other ops, so
    /// without a rough model of them a loop that jumps about a large heap would take far too long to stop.
    #[inline(always)]
    pub fn access_cost(&mut self, address: u64) -> i64 {
        let all_is_cached = self.used <= (RECENT_PAGES as u64) << PAGE_SHIFT;
        if all_is_cached || self.revisits_page(address) { cost::MEMORY_ACCESS } else { cost::DISTANT_ACCESS }
    }

    #[cold]
    #[inline(never)]
    fn revisits_page(&mut self, address: u64) -> bool {
        self.recent_pages.resize(RECENT_PAGES, 0);
        // A new generation is in the same place as the last, and an odd factor spreads the records apart.
        let (record, _, offset) = split(address);
        let page = (record as u64) * 0x9e37_79b1 + (offset >> PAGE_SHIFT) as u64;
        std::mem::replace(&mut self.recent_pages[page as usize % RECENT_PAGES], page) == page
    }

    /// Explains why `get` or `get_mut` failed.
    #[cold]
    pub fn fault(&self, access: Access, address: u64, length: u64) -> Fault {
        let offset = i64::from(address as i32);
        let (index, generation, _) = split(address.wrapping_sub(offset as u64));
        let reason = match self.records.get(index) {
            _ if index == NULL_RECORD && generation == 0 => BadAddress::Null,
            Some(record) if record.kind != Kind::Reserved && record.live && record.generation == generation => {
                if access == Access::Write && record.kind == Kind::ReadOnly {
                    BadAddress::ReadOnly
                } else {
                    BadAddress::OutOfBounds { offset, length, size: record.bytes.len() as u64 }
                }
            }
            Some(Record { kind: Kind::Heap, .. }) => BadAddress::Freed,
            Some(Record { kind: Kind::Frame, .. }) => BadAddress::Returned,
            _ => BadAddress::Invalid,
        };
        Fault::BadAccess(access, reason)
    }

    /// With no bytes any address will do, here and in the other bulk operations.
    pub fn read(&self, address: u64, length: u64) -> Result<&[u8], Fault> {
        if length == 0 {
            return Ok(&[]);
        }
        self.get(address, length).ok_or_else(|| self.fault(Access::Read, address, length))
    }

    fn writable(&mut self, address: u64, length: u64) -> Result<&mut [u8], Fault> {
        if length != 0 && self.get_mut(address, length).is_none() {
            return Err(self.fault(Access::Write, address, length));
        }
        Ok(self.get_mut(address, length).unwrap_or_default())
    }

    fn overwritten(&mut self, address: u64, length: u64) -> Result<&mut [u8], Fault> {
        if let Some(unwritten) = &mut self.unwritten {
            let (record, bytes) = located(address, length);
            unwritten.note_written(record, bytes);
        }
        self.writable(address, length)
    }

    /// Makes bytes, which must exist, count as never written.
    #[inline]
    pub fn forget(&mut self, address: u64, length: u64) {
        if let Some(unwritten) = &mut self.unwritten {
            let (record, bytes) = located(address, length);
            unwritten.flags_mut(record, bytes).fill(true);
        }
    }

    /// There are none at a bad address, which the access itself reports.
    fn unwritten_flags(&self, address: u64, length: u64) -> &[bool] {
        let (record, bytes) = located(address, length);
        let unwritten = self.unwritten.as_ref().filter(|_| self.get(address, length).is_some());
        unwritten.map_or(&[], |unwritten| unwritten.flags(record, bytes))
    }

    #[inline(never)]
    pub fn require_written(&self, address: u64, length: u64) -> Result<(), Fault> {
        if self.unwritten_flags(address, length).contains(&true) { Err(Fault::Uninitialised) } else { Ok(()) }
    }

    /// A bit for each unwritten byte of a scalar.
    #[inline(never)]
    pub fn unwritten_mask(&self, address: u64, size: u8) -> u64 {
        self.unwritten_flags(address, size.into()).iter().rev().fold(0, |mask, &flag| mask << 1 | u64::from(flag))
    }

    /// The scalar has just been stored.
    #[inline(never)]
    pub fn set_unwritten_mask(&mut self, address: u64, size: u8, mask: u64) {
        let (Some(unwritten), (record, bytes)) = (&mut self.unwritten, located(address, size.into())) else { return };
        if mask == 0 {
            return unwritten.note_written(record, bytes);
        }
        (0..).zip(unwritten.flags_mut(record, bytes)).for_each(|(index, flag)| *flag = mask >> index & 1 != 0);
    }

    pub fn write(&mut self, address: u64, bytes: &[u8]) -> Result<(), Fault> {
        self.overwritten(address, bytes.len() as u64).map(|target| target.copy_from_slice(bytes))
    }

    pub fn fill(&mut self, address: u64, byte: u8, length: u64) -> Result<(), Fault> {
        self.overwritten(address, length).map(|target| target.fill(byte))
    }

    /// The two may overlap.
    pub fn copy(&mut self, destination: u64, source: u64, length: u64) -> Result<(), Fault> {
        if length == 0 {
            return Ok(());
        }
        self.read(source, length)?;
        self.writable(destination, length)?;
        let ((to_record, _, to), (from_record, _, from)) = (split(destination), split(source));
        let from = from..from + length as usize;
        if let Some(unwritten) = &mut self.unwritten {
            unwritten.copy((to_record, to), from_record, from.clone());
        }
        match self.records.get_disjoint_mut([to_record, from_record]) {
            Ok([target, origin]) => target.bytes[to..to + from.len()].copy_from_slice(&origin.bytes[from]),
            Err(_) => self.records[to_record].bytes.copy_within(from, to),
        }
        Ok(())
    }

    pub fn load(&self, ty: Scalar, address: u64) -> Result<u64, Fault> {
        self.require_written(address, ty.size().into())?;
        self.load_bytes(ty, address)
    }

    /// As `load`, of bytes that may be an object with padding, which is never its first byte.
    pub fn load_bytes(&self, ty: Scalar, address: u64) -> Result<u64, Fault> {
        self.require_written(address, 1)?;
        let bytes = self.read(address, ty.size().into())?;
        Ok(bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte)))
    }

    pub fn store(&mut self, ty: Scalar, address: u64, bits: u64) -> Result<(), Fault> {
        self.write(address, &bits.to_le_bytes()[..ty.size() as usize])
    }

    pub fn allocation(&self, address: u64) -> Option<(u64, &[u8])> {
        let (index, generation, offset) = split(address);
        let record =
            self.records.get(index).filter(|it| it.live && it.generation == generation && it.kind != Kind::Reserved)?;
        (offset <= record.bytes.len()).then(|| (address_of(index, generation), &record.bytes[..]))
    }

    /// The bytes from `address` to the end of its allocation: at least one.
    pub fn read_rest(&self, address: u64) -> Result<&[u8], Fault> {
        self.read(address, 1)?;
        let (index, _, offset) = split(address);
        Ok(&self.records[index].bytes[offset..])
    }

    /// The text before the first NUL, or its first `max_length` bytes.
    pub fn read_text(&self, address: u64, max_length: u64) -> Result<&[u8], Fault> {
        if max_length == 0 {
            return Ok(&[]);
        }
        let rest = self.read_rest(address)?;
        let searched = rest.get(..max_length as usize).unwrap_or(rest);
        let text = CStr::from_bytes_until_nul(searched);
        self.require_written(address, text.as_ref().map_or(searched, |text| text.to_bytes_with_nul()).len() as u64)?;
        match text {
            Ok(text) => Ok(text.to_bytes()),
            Err(_) if searched.len() as u64 == max_length => Ok(searched),
            Err(_) => Err(self.fault(Access::Read, address + rest.len() as u64, 1)),
        }
    }

    pub fn read_c_string(&self, address: u64) -> Result<&[u8], Fault> {
        self.read_text(address, u64::MAX)
    }
}

impl Pool {
    #[cold]
    fn rest(&mut self, record: u32) {
        self.resting.push_back(record);
        if self.resting.len() > RESTING_RECORDS {
            self.ready.extend(self.resting.pop_front());
        }
    }
}
