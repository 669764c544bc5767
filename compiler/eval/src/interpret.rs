//! The interpreter's loop. It runs bytecode, and leaves everything else to the [`Machine`](crate::Machine).

use sparrow_ir::{GlobalId, Scalar, arithmetic};

use crate::activation::{Activation, Caller};
use crate::bytecode::{Code, FIRST_PARAMETER, FRAME_ADDRESS, INLINE_ARGUMENTS, Op, Register, WINDOW};
use crate::limits::{Fuel, cost};
use crate::memory::{self, Kind, Memory};
use crate::{Access, Fault, primitive};

/// All that running code can see or change, apart from its activation.
pub struct Interpreter {
    pub code: Code,
    pub memory: Memory,
    pub fuel: Fuel,
    pub globals: Vec<Option<u64>>,
    pub max_depth: u32,
}

/// Why the loop stopped. The activation is left at the op that stopped it.
pub enum Stop {
    Finished(u64),
    NeedsGlobal(GlobalId),
    /// The callee has no bytecode, or needs more registers than there are. Its arguments are in place.
    Call {
        function: usize,
        result: Register,
    },
    Fault(Fault),
}

/// The registers that ops can name.
struct Window<'a>(&'a mut [u64; WINDOW]);

impl<'a> Window<'a> {
    #[inline(always)]
    fn at(registers: &'a mut [u64], base: usize) -> Self {
        Self(registers[base..].first_chunk_mut().expect("a call makes room for its window"))
    }
}

impl std::ops::Index<Register> for Window<'_> {
    type Output = u64;

    #[inline(always)]
    fn index(&self, register: Register) -> &u64 {
        &self.0[usize::from(register)]
    }
}

impl std::ops::IndexMut<Register> for Window<'_> {
    #[inline(always)]
    fn index_mut(&mut self, register: Register) -> &mut u64 {
        &mut self.0[usize::from(register)]
    }
}

/// A number that is ordered as the integer whose top `unused` bits are missing.
#[inline(always)]
fn rank(bits: u64, unused: u8) -> i64 {
    bits.wrapping_shl(unused.into()) as i64
}

#[inline(always)]
fn doubles(left: u64, right: u64, operation: impl Fn(f64, f64) -> f64) -> u64 {
    operation(f64::from_bits(left), f64::from_bits(right)).to_bits()
}

impl Interpreter {
    pub fn interpret(&mut self, activation: &mut Activation) -> Stop {
        let Self { code, memory, fuel, globals, max_depth } = self;
        let Activation { registers, callers, frames, base, top, .. } = activation;
        let ops = code.ops.as_slice();
        let mut r = Window::at(registers, *base);
        let mut next = activation.position;
        // The position at which straight-line code would run out of steps. Only jumps have to move it, so counting
        // costs the other ops nothing.
        let mut deadline = fuel.left + next as i64;

        let stop = 'run: loop {
            macro_rules! fail {
                ($fault:expr) => {
                    break 'run Stop::Fault($fault)
                };
            }
            // Evaluates a `Result` that needs the fuel up to date.
            macro_rules! metered {
                ($result:expr) => {{
                    fuel.left = deadline - next as i64 - cost::GENERAL_OPERATION;
                    let result = $result;
                    deadline = fuel.left + next as i64;
                    match result {
                        Ok(value) => value,
                        Err(fault) => fail!(fault),
                    }
                }};
            }
            macro_rules! go_to {
                ($target:expr) => {{
                    deadline += $target as i64 - next as i64 - cost::JUMP;
                    next = $target as usize;
                }};
            }
            macro_rules! check_fuel {
                () => {
                    if deadline < next as i64 {
                        fail!(fuel.exhausted());
                    }
                };
            }
            macro_rules! jump_if {
                ($condition:expr, $target:expr) => {
                    if $condition {
                        check_fuel!();
                        go_to!($target);
                    }
                };
            }
            macro_rules! load {
                ($integer:ty, $base:expr, $offset:expr) => {{
                    const SIZE: u64 = size_of::<$integer>() as u64;
                    let address = r[$base].wrapping_add($offset.into());
                    deadline -= memory.access_cost(address);
                    match memory.get(address, SIZE).and_then(<[u8]>::first_chunk) {
                        Some(bytes) => <$integer>::from_le_bytes(*bytes),
                        None => fail!(memory.fault(Access::Read, address, SIZE)),
                    }
                }};
            }
            macro_rules! store {
                ($value:expr, $base:expr, $offset:expr) => {{
                    let (bytes, address) = ($value.to_le_bytes(), r[$base].wrapping_add($offset.into()));
                    deadline -= memory.access_cost(address);
                    match memory.get_mut(address, bytes.len() as u64) {
                        Some(target) => target.copy_from_slice(&bytes),
                        None => fail!(memory.fault(Access::Write, address, bytes.len() as u64)),
                    }
                }};
            }
            macro_rules! call {
                ($function:expr, $arguments:expr, $result:expr) => {{
                    check_fuel!();
                    let entry = &code.entries[$function];
                    let [a, b, c, d] = $arguments;
                    let values = [r[a], r[b], r[c], r[d]];
                    let has_room = *top + entry.reach <= registers.len();
                    r = Window::at(registers, *top);
                    r.0[FIRST_PARAMETER..][..INLINE_ARGUMENTS].copy_from_slice(&values);
                    if !has_room {
                        break Stop::Call { function: $function, result: $result };
                    }
                    if callers.len() >= *max_depth as usize {
                        fail!(Fault::TooDeep { limit: *max_depth });
                    }
                    callers.push(Caller { base: *base, next: next as u32, result: $result });
                    *base = *top;
                    *top += entry.register_count as usize;
                    deadline -= cost::CALL;
                    go_to!(entry.start);
                }};
            }
            macro_rules! leave {
                ($value:expr) => {{
                    let value = $value;
                    let caller = callers.pop().expect("the launcher is the caller of the first function");
                    (*base, *top) = (caller.base, *base);
                    r = Window::at(registers, caller.base);
                    r[caller.result] = value;
                    go_to!(caller.next);
                }};
            }

            let op = &ops[next];
            next += 1;
            match *op {
                Op::Move { to, from } => r[to] = r[from],
                Op::Constant { to, bits } => r[to] = bits,
                Op::Global { to, global } => match globals.get(global.index()) {
                    Some(&Some(address)) => r[to] = address,
                    _ => break Stop::NeedsGlobal(global),
                },
                Op::Fill { to, far } => {
                    let value = registers[*base + far as usize];
                    r = Window::at(registers, *base);
                    r[to] = value;
                }
                Op::Spill { far, from } => {
                    registers[*base + far as usize] = r[from];
                    r = Window::at(registers, *base);
                }

                Op::Load8 { to, base, offset } => r[to] = load!(u8, base, offset).into(),
                Op::Load16 { to, base, offset } => r[to] = load!(u16, base, offset).into(),
                Op::Load32 { to, base, offset } => r[to] = load!(u32, base, offset).into(),
                Op::Load64 { to, base, offset } => r[to] = load!(u64, base, offset),
                Op::Store8 { from, base, offset } => store!(r[from] as u8, base, offset),
                Op::Store16 { from, base, offset } => store!(r[from] as u16, base, offset),
                Op::Store32 { from, base, offset } => store!(r[from] as u32, base, offset),
                Op::Store64 { from, base, offset } => store!(r[from], base, offset),
                Op::CopyPair { destination, destination_offset, source, source_offset } => {
                    store!(load!(u128, source, source_offset), destination, destination_offset);
                }
                Op::Element { to, base, index, stride } => {
                    // A longer way could end inside another allocation.
                    match (r[index] as i64).checked_mul(stride.into()).map(i32::try_from) {
                        Some(Ok(offset)) => r[to] = r[base].wrapping_add_signed(offset.into()),
                        _ => fail!(Fault::WildOffset),
                    }
                }

                Op::Add { to, left, right, mask } => r[to] = r[left].wrapping_add(r[right]) & mask,
                Op::AddConstant { to, left, bits, unused } => {
                    r[to] = r[left].wrapping_add(bits) & u64::MAX.wrapping_shr(unused.into());
                }
                Op::Subtract { to, left, right, mask } => r[to] = r[left].wrapping_sub(r[right]) & mask,
                Op::Multiply { to, left, right, mask } => r[to] = r[left].wrapping_mul(r[right]) & mask,
                Op::And { to, left, right } => r[to] = r[left] & r[right],
                Op::Or { to, left, right } => r[to] = r[left] | r[right],
                Op::Xor { to, left, right } => r[to] = r[left] ^ r[right],
                Op::AddDouble { to, left, right } => r[to] = doubles(r[left], r[right], |a, b| a + b),
                Op::SubtractDouble { to, left, right } => r[to] = doubles(r[left], r[right], |a, b| a - b),
                Op::MultiplyDouble { to, left, right } => r[to] = doubles(r[left], r[right], |a, b| a * b),
                Op::Binary { to, left, right, op, ty } => {
                    r[to] = metered!(primitive::binary(fuel, op, ty, r[left], r[right]));
                }

                Op::Equal { to, left, right } => r[to] = (r[left] == r[right]).into(),
                Op::NotEqual { to, left, right } => r[to] = (r[left] != r[right]).into(),
                Op::Less { to, left, right, unused } => r[to] = (rank(r[left], unused) < rank(r[right], unused)).into(),
                Op::LessEqual { to, left, right, unused } => {
                    r[to] = (rank(r[left], unused) <= rank(r[right], unused)).into();
                }
                Op::Compare { to, left, right, op, ty } => {
                    deadline -= cost::GENERAL_OPERATION;
                    r[to] = arithmetic::compare(op, ty, r[left], r[right]).into();
                }

                Op::Resize { to, from, unused, mask } => {
                    r[to] = rank(r[from], unused).wrapping_shr(unused.into()) as u64 & mask;
                }
                Op::Convert { to, from, from_type, to_type } => {
                    r[to] = metered!(primitive::convert(from_type, to_type, r[from]));
                }
                Op::Primitive { to, arguments: [a, b, c], op, ty } => {
                    r[to] = metered!(primitive::evaluate(memory, fuel, op, ty, [r[a], r[b], r[c]]));
                }

                Op::Jump { target } => jump_if!(true, target),
                Op::JumpIfEqual { left, right, target } => jump_if!(r[left] == r[right], target),
                Op::JumpIfNotEqual { left, right, target } => jump_if!(r[left] != r[right], target),
                Op::JumpIfEqualConstant { left, bits, target } => jump_if!(r[left] == bits, target),
                Op::JumpIfNotEqualConstant { left, bits, target } => jump_if!(r[left] != bits, target),
                Op::JumpIfLess { left, right, unused, target } => {
                    jump_if!(rank(r[left], unused) < rank(r[right], unused), target);
                }
                Op::JumpIfLessEqual { left, right, unused, target } => {
                    jump_if!(rank(r[left], unused) <= rank(r[right], unused), target);
                }

                Op::Argument { index, from } => {
                    registers[*top + FIRST_PARAMETER + index as usize] = r[from];
                    r = Window::at(registers, *base);
                }
                Op::Call { to, function, arguments } => call!(function as usize, arguments, to),
                Op::CallIndirect { to, address, arguments } => {
                    let function = memory::function_index(r[address]);
                    if !code.entries.get(function).is_some_and(|entry| entry.address_taken) {
                        fail!(if r[address] == 0 { Fault::NullCall } else { Fault::NotAFunction });
                    }
                    call!(function, arguments, to);
                }
                Op::EnterFrame { size } => r[FRAME_ADDRESS] = metered!(enter_frame(memory, fuel, frames, size)),
                Op::LeaveFrame => leave_frame(memory, frames),
                Op::Return { from } => leave!(r[from]),
                Op::ReturnConstant { bits } => leave!(bits),
                Op::Finish { from } => break Stop::Finished(r[from]),

                Op::RequireWritten { base, offset, size } => {
                    if let Err(fault) = memory.require_written(r[base].wrapping_add(offset.into()), size.into()) {
                        fail!(fault);
                    }
                }
                Op::GetUnwritten { to, base, offset, size } => {
                    r[to] = memory.unwritten_mask(r[base].wrapping_add(offset.into()), size);
                }
                Op::SetUnwritten { from, base, offset, size } => {
                    memory.set_unwritten_mask(r[base].wrapping_add(offset.into()), size, r[from]);
                }

                Op::FailCheck { message, shown, values: [a, b, c] } => {
                    fail!(failed_check(memory, message, shown, [r[a], r[b], r[c]]));
                }
                Op::Unreachable => fail!(Fault::Unreachable),
            }
        };
        fuel.left = deadline - next as i64;
        activation.position = next - 1;
        stop
    }
}

#[inline(never)]
fn enter_frame(memory: &mut Memory, fuel: &mut Fuel, frames: &mut Vec<u64>, size: u64) -> Result<u64, Fault> {
    let address = memory.allocate(Kind::Frame, size)?;
    memory.forget(address, size);
    frames.push(address);
    // Clearing a buffer that was just in use is much faster than touching new memory.
    fuel.charge_bytes(size / 4).map(|()| address)
}

#[inline(never)]
fn leave_frame(memory: &mut Memory, frames: &mut Vec<u64>) {
    if let Some(address) = frames.pop() {
        memory.release(address);
    }
}

#[cold]
fn failed_check(memory: &Memory, message: u64, shown: Option<Scalar>, values: [u64; 3]) -> Fault {
    let mut message = match memory.read_c_string(message) {
        Ok(text) => String::from_utf8_lossy(text).into_owned(),
        Err(fault) => return fault,
    };
    for bits in values {
        let value = match shown {
            None => break,
            Some(ty) if ty.is_float() => format!("{:?}", arithmetic::to_float(ty, bits)),
            Some(ty) if ty.is_signed() => arithmetic::sign_extend(ty, bits).to_string(),
            Some(_) => bits.to_string(),
        };
        message = message.replacen("{}", &value, 1);
    }
    Fault::CheckFailed { message }
}
