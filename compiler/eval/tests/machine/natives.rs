//! The allow-list, but for parsing and formatting.

use sparrow_eval::{Event, Limits};
use sparrow_ir::Scalar::*;
use sparrow_ir::arithmetic::from_float;
use sparrow_ir::{BinaryOp, Comparison, Operand};

use crate::support::*;

#[test]
fn other_natives_are_refused_when_called() {
    assert_fault("ct-native: call of the native function `getpid`, which the interpreter cannot run", |code| {
        code.native("getpid", I32, &[])
    });
    let uncalled = value(|code| {
        code.when(FALSE, |code| _ = code.native("getpid", I32, &[]));
        long(1)
    });
    assert_eq!(uncalled, 1);
}

#[test]
fn a_declaration_must_resemble_the_function() {
    assert_fault("ct-native: call of `pow` with too few arguments", |code| code.native("pow", F64, &[double(1.0)]));
    assert_fault("ct-native: call of `sin` with an integer in place of a floating-point number", |code| {
        code.native("sin", F64, &[int(1)])
    });
    assert_fault("ct-native: call of `abs` with a floating-point number in place of an integer", |code| {
        code.native("abs", I32, &[double(1.0)])
    });
}

#[test]
fn allocation() {
    let kept = value(|code| {
        code.free(NULL);
        let fresh = code.native("realloc", Pointer, &[NULL, long(4)]);
        code.free(fresh);
        let block = code.native("calloc", Pointer, &[int(2), long(4)]);
        code.store(I32, block, int(7));
        let grown = code.native("realloc", Pointer, &[block, int(100)]);
        code.store_field(I32, grown, 96, int(1));
        let shrunk = code.native("realloc", Pointer, &[grown, int(8)]);
        code.load(I64, shrunk)
    });
    assert_eq!(kept, 7);
    assert_fault("ct-bad-access: read of freed memory", |code| {
        let block = code.malloc(8);
        code.native("realloc", Pointer, &[block, int(16)]);
        code.load(I64, block)
    });
}

#[test]
fn copying_and_filling() {
    let result = value(|code| {
        let (block, text) = (code.slot(8), code.text("abc"));
        let filled = code.native("memset", Pointer, &[block, int(0x100 + i32::from(b'.')), long(8)]);
        let copied = code.native("memcpy", Pointer, &[filled, text, int(3)]);
        let inside = code.field(copied, 2);
        code.native("memmove", Pointer, &[inside, block, long(3)]);
        code.load(U64, block)
    });
    assert_eq!(&result.to_le_bytes(), b"ababc...");
}

#[test]
fn comparing_and_searching() {
    let order = |name, left, right, length: &[Operand]| {
        let result = value(|code| {
            let texts = [code.text(left), code.text(right)];
            code.native(name, I32, &[&texts, length].concat())
        });
        (result as i32).signum()
    };
    assert_eq!(order("memcmp", "a\0b", "a\0c", &[long(3)]), -1);
    assert_eq!(order("memcmp", "ab", "ac", &[int(1)]), 0);
    assert_eq!(order("strcmp", "a\0b", "a\0c", &[]), 0);
    assert_eq!(order("strcmp", "é", "z", &[]), 1);
    assert_eq!(order("strcmp", "ab", "abc", &[]), -1);
    assert_eq!(order("strncmp", "abx", "aby", &[long(2)]), 0);
    assert_eq!(order("strncmp", "aby", "abx", &[long(99)]), 1);

    let search = |byte: u8, length| {
        outcome(|code| {
            let text = code.text("hello");
            let found = code.native("memchr", Pointer, &[text, int(byte.into()), long(length)]);
            code.binary(BinaryOp::And, U64, found, long(0xff))
        })
        .map(|(offset, _)| offset)
        .ok()
    };
    assert_eq!([search(b'l', 99), search(b'o', 4), search(b'z', 99)], [Some(2), Some(0), None]);
}

#[test]
fn strlen_needs_a_terminator() {
    let length = |code: &mut Code, bits| {
        let text = code.variable(I32, int(bits));
        code.native("strlen", I64, &[text])
    };
    assert_eq!(value(|code| length(code, 0x41_4141)), 3);
    assert_fault("ct-bad-access: read out of bounds: 1 byte at offset 4 in a block of size 4", |code| length(code, -1));
}

#[test]
fn maths_in_both_precisions() {
    use std::f64::consts::{E, FRAC_PI_2, FRAC_PI_3, FRAC_PI_4, FRAC_PI_6, LN_2};
    let cases: &[(&str, &[f64], f64)] = &[
        ("sin", &[FRAC_PI_6], 0.5),
        ("cos", &[FRAC_PI_3], 0.5),
        ("tan", &[FRAC_PI_4], 1.0),
        ("asin", &[1.0], FRAC_PI_2),
        ("acos", &[0.5], FRAC_PI_3),
        ("atan", &[1.0], FRAC_PI_4),
        ("atan2", &[1.0, 0.0], FRAC_PI_2),
        ("sinh", &[LN_2], 0.75),
        ("cosh", &[LN_2], 1.25),
        ("tanh", &[LN_2], 0.6),
        ("exp", &[1.0], E),
        ("exp2", &[3.0], 8.0),
        ("log", &[2.0], LN_2),
        ("log2", &[8.0], 3.0),
        ("log10", &[100.0], 2.0),
        ("pow", &[2.0, 3.0], 8.0),
        ("fmod", &[-7.0, 4.0], -3.0),
        ("hypot", &[3.0, 4.0], 5.0),
        ("cbrt", &[-27.0], -3.0),
        ("sqrt", &[9.0], 3.0),
        ("round", &[2.5], 3.0),
        ("rint", &[2.5], 2.0),
        ("nearbyint", &[3.5], 4.0),
        ("floor", &[-1.5], -2.0),
        ("ceil", &[1.5], 2.0),
        ("trunc", &[-1.5], -1.0),
        ("fabs", &[-1.5], 1.5),
    ];
    for &(name, arguments, expected) in cases {
        let doubles: Vec<_> = arguments.iter().map(|&x| double(x)).collect();
        let result = f64::from_bits(value(|code| code.native(name, F64, &doubles)));
        assert!((result - expected).abs() < 1e-14, "{name} gives {result}");
        let singles: Vec<_> = arguments.iter().map(|&x| single(x as f32)).collect();
        let result = f32::from_bits(value(|code| code.native(&format!("{name}f"), F32, &singles)) as u32);
        assert!((result - expected as f32).abs() < 1e-6, "{name}f gives {result}");
    }
}

#[test]
fn splitting_and_scaling_floats() {
    for (suffix, ty, argument) in [("", F64, double(48.0)), ("f", F32, single(48.0))] {
        let rebuilt = value(|code| {
            let (exponent, fraction) = (code.slot(4), Operand::Constant(ty, from_float(ty, 0.75)));
            let split = code.native(&format!("frexp{suffix}"), ty, &[argument, exponent]);
            let is_right = code.compare(Comparison::Equal, ty, split, fraction);
            code.check(is_right, "wrong fraction");
            let exponent = code.load(I32, exponent);
            code.native(&format!("ldexp{suffix}"), ty, &[fraction, exponent])
        });
        assert_eq!(Operand::Constant(ty, rebuilt), argument);
    }
}

#[test]
fn integers_and_characters() {
    let apply = |name, argument| value(|code| code.native(name, I64, &[argument])) as i64;
    assert_eq!([apply("abs", int(-4)), apply("labs", long(-1 << 40)), apply("labs", int(-4))], [4, 1 << 40, 4]);
    assert_eq!([apply("toupper", int(97)), apply("tolower", int(65)), apply("toupper", int(-1))], [65, 97, -1]);
    let classes = [
        ("isalnum", "aFZ7"),
        ("isalpha", "aFZ"),
        ("isblank", " \t"),
        ("iscntrl", "\t\x0b\x7f"),
        ("isdigit", "7"),
        ("isgraph", "aFZ7!"),
        ("islower", "a"),
        ("isprint", "aFZ7! "),
        ("ispunct", "!"),
        ("isspace", " \t\x0b"),
        ("isupper", "FZ"),
        ("isxdigit", "aF7"),
    ];
    for (name, expected) in classes {
        let members: String = "aFZ7! \t\x0b\x7fé".chars().filter(|&c| apply(name, int(c as i32)) != 0).collect();
        assert_eq!(members, expected, "{name}");
    }
}

#[test]
fn printing_gives_events() {
    let mut machine = prepare(Limits::default(), &[], |code| {
        let text = code.text("text");
        code.native("puts", I32, &[text]);
        code.native("putchar", I32, &[int(33)]);
        code.native("fflush", I32, &[NULL]);
        code.native("write", I64, &[int(2), text, long(3)])
    });
    let mut activation = machine.start(MAIN, &[]);
    for (descriptor, text) in [(1, "text\n"), (1, "!"), (2, "tex")] {
        assert_eq!(machine.resume(&mut activation), Ok(Event::Output { descriptor, bytes: text.into() }));
    }
    assert_eq!(machine.resume(&mut activation), Ok(Event::Finished(3)));
    assert_fault(
        "ct-native: call of `write` with descriptor 3, which is neither standard output nor standard error",
        |code| code.native("write", I64, &[int(3), NULL, long(0)]),
    );
}
