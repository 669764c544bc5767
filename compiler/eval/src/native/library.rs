//! The allow-list but for maths: allocation, bytes, characters and printing.

use sparrow_ir::Scalar;

use super::{Call, Implementation, Outcome, Value, format, parse, unsigned};
use crate::memory::Kind;
use crate::{Fault, primitive};

const STANDARD_OUTPUT: i32 = 1;
const STANDARD_ERROR: i32 = 2;

pub fn find(name: &str) -> Option<Implementation> {
    let function: fn(&mut Call) -> Outcome = match name {
        "malloc" => |call| call.word().and_then(|size| new_block(call, size)).and_then(unsigned),
        "calloc" => calloc,
        "realloc" => realloc,
        "free" => free,
        "memcpy" | "memmove" => memmove,
        "memset" => memset,
        "memcmp" => memcmp,
        "memchr" => memchr,
        "strlen" => strlen,
        "strcmp" => |call| compare_text(call, |_| Ok(u64::MAX)),
        "strncmp" => |call| compare_text(call, |call| call.word()),
        "abs" => |call| Ok(Value::Integer(call.int()?.wrapping_abs().into())),
        "labs" | "llabs" => |call| Ok(Value::Integer((call.word()? as i64).wrapping_abs())),
        "toupper" => |call| change_case(call, u8::to_ascii_uppercase),
        "tolower" => |call| change_case(call, u8::to_ascii_lowercase),
        "strtod" => parse::strtod,
        "strtol" | "strtoll" => parse::strtol,
        "atoi" => parse::atoi,
        "snprintf" => snprintf,
        "printf" => |call| format::format(call).and_then(|text| call.print(STANDARD_OUTPUT, text)),
        "puts" => puts,
        "putchar" => putchar,
        // Output is never buffered here.
        "fflush" => |_| unsigned(0),
        "write" => write,
        _ => return character_class(name),
    };
    Some(Implementation::General(function))
}

pub fn is_space(byte: &u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// The tests of the "C" locale.
fn character_class(name: &str) -> Option<Implementation> {
    let contains: fn(&u8) -> bool = match name {
        "isalnum" => u8::is_ascii_alphanumeric,
        "isalpha" => u8::is_ascii_alphabetic,
        "isblank" => |byte| matches!(byte, b' ' | b'\t'),
        "iscntrl" => u8::is_ascii_control,
        "isdigit" => u8::is_ascii_digit,
        "isgraph" => u8::is_ascii_graphic,
        "islower" => u8::is_ascii_lowercase,
        "isprint" => |byte| matches!(byte, b' '..=b'~'),
        "ispunct" => u8::is_ascii_punctuation,
        "isspace" => is_space,
        "isupper" => u8::is_ascii_uppercase,
        "isxdigit" => u8::is_ascii_hexdigit,
        _ => return None,
    };
    Some(Implementation::CharacterClass(contains))
}

fn change_case(call: &mut Call, change: fn(&u8) -> u8) -> Outcome {
    let character = call.int()?;
    Ok(Value::Integer(u8::try_from(character).map_or(character.into(), |byte| change(&byte).into())))
}

fn new_block(call: &mut Call, size: u64) -> Result<u64, Fault> {
    zeroed_block(call, size).inspect(|&address| call.memory.forget(address, size))
}

fn zeroed_block(call: &mut Call, size: u64) -> Result<u64, Fault> {
    let address = call.memory.allocate(Kind::Heap, size)?;
    call.fuel.charge_bytes(size).inspect_err(|_| call.memory.release(address))?;
    Ok(address)
}

fn calloc(call: &mut Call) -> Outcome {
    let size = call.word()?.saturating_mul(call.word()?);
    zeroed_block(call, size).and_then(unsigned)
}

/// Always moves the block, so that a pointer into the old one is always caught.
fn realloc(call: &mut Call) -> Outcome {
    let (old, size) = (call.word()?, call.word()?);
    if old == 0 {
        return new_block(call, size).and_then(unsigned);
    }
    let kept = call.memory.heap_block_size(old)?.min(size);
    let new = if size == 0 { 0 } else { new_block(call, size)? };
    primitive::copy(call.memory, call.fuel, new, old, kept)?;
    call.memory.release(old);
    unsigned(new)
}

fn free(call: &mut Call) -> Outcome {
    let address = call.word()?;
    if address != 0 {
        call.memory.heap_block_size(address)?;
        call.memory.release(address);
    }
    unsigned(0)
}

fn memmove(call: &mut Call) -> Outcome {
    let (destination, source, length) = (call.word()?, call.word()?, call.word()?);
    primitive::copy(call.memory, call.fuel, destination, source, length)?;
    unsigned(destination)
}

fn memset(call: &mut Call) -> Outcome {
    let (destination, byte, length) = (call.word()?, call.word()?, call.word()?);
    primitive::fill(call.memory, call.fuel, destination, byte as u8, length)?;
    unsigned(destination)
}

fn memcmp(call: &mut Call) -> Outcome {
    let (left, right, length) = (call.word()?, call.word()?, call.word()?);
    // Any later byte may be padding.
    [left, right].into_iter().try_for_each(|start| call.memory.require_written(start, length.min(1)))?;
    let mut pairs = call.memory.read(left, length)?.iter().zip(call.memory.read(right, length)?).enumerate();
    let mismatch = pairs.find(|(_, (a, b))| a != b);
    call.fuel.charge(mismatch.map_or(length, |(index, _)| index as u64))?;
    Ok(Value::Integer(mismatch.map_or(0, |(_, (&a, &b))| i64::from(a) - i64::from(b))))
}

/// As in C, the length may overshoot the allocation if the byte comes first.
fn memchr(call: &mut Call) -> Outcome {
    let (address, wanted, length) = (call.word()?, call.word()? as u8, call.word()?);
    let rest = if length == 0 { &[] } else { call.memory.read_rest(address)? };
    let found = rest.iter().take(length as usize).position(|&byte| byte == wanted).map(|index| index as u64);
    if found.is_none() {
        call.memory.read(address, length)?;
    }
    call.memory.require_written(address, found.map_or(length, |index| index + 1))?;
    call.fuel.charge(found.unwrap_or(length))?;
    unsigned(found.map_or(0, |index| address + index))
}

fn strlen(call: &mut Call) -> Outcome {
    let address = call.word()?;
    let length = call.memory.read_c_string(address)?.len() as u64;
    call.fuel.charge_bytes(length)?;
    unsigned(length)
}

fn compare_text(call: &mut Call, max_length: fn(&mut Call) -> Result<u64, Fault>) -> Outcome {
    let (left, right, max_length) = (call.word()?, call.word()?, max_length(call)?);
    if max_length == 0 {
        return unsigned(0);
    }
    let (a, b) = (call.memory.read_rest(left)?, call.memory.read_rest(right)?);
    let same = a.iter().zip(b).take(max_length as usize).take_while(|&(a, b)| a == b && *a != 0).count();
    call.fuel.charge(same as u64)?;
    if same as u64 == max_length {
        return unsigned(0);
    }
    let byte = |address: u64| call.memory.load(Scalar::U8, address + same as u64).map(|byte| byte as i64);
    Ok(Value::Integer(byte(left)? - byte(right)?))
}

fn snprintf(call: &mut Call) -> Outcome {
    let (buffer, capacity) = (call.word()?, call.word()?);
    let mut text = format::format(call)?;
    let length = text.len() as u64;
    if capacity > 0 {
        text.truncate(length.min(capacity - 1) as usize);
        text.push(0);
        call.memory.write(buffer, &text)?;
    }
    unsigned(length)
}

fn puts(call: &mut Call) -> Outcome {
    let mut line = call.text()?;
    line.push(b'\n');
    call.print(STANDARD_OUTPUT, line)
}

fn putchar(call: &mut Call) -> Outcome {
    let byte = call.word()? as u8;
    call.print(STANDARD_OUTPUT, vec![byte])?;
    unsigned(byte.into())
}

fn write(call: &mut Call) -> Outcome {
    let (descriptor, address, length) = (call.int()?, call.word()?, call.word()?);
    if ![STANDARD_OUTPUT, STANDARD_ERROR].contains(&descriptor) {
        return Err(
            call.misuse(format!("descriptor {descriptor}, which is neither standard output nor standard error"))
        );
    }
    call.memory.require_written(address, length)?;
    let bytes = call.memory.read(address, length)?;
    call.fuel.charge_text(bytes.len())?;
    call.print(descriptor, bytes.to_vec())
}
