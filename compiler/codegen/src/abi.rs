//! How arguments and results travel: the System V convention for x86-64, AAPCS64 as Linux and Apple have it,
//! and two variants of our own.

use sparrow_ir::{Aggregate, Architecture, Layout, Passing, Returning, Scalar, Signature, System, Target};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Convention {
    C,
    /// As C's, but an aggregate that does not fit in registers is never copied a second time.
    Optimized,
    /// Only what LLVM's fast instruction selector takes: addresses, floats, and integers of 32 or 64 bits.
    Simple,
}

/// How one argument or result travels.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Mode {
    Direct(Scalar),
    /// A `Bool` or a small integer, as a 32-bit integer.
    Widened(Scalar),
    /// An aggregate, as one LLVM value made of these pieces. With no pieces, nothing travels.
    Pieces(Layout, Vec<Piece>),
    /// An aggregate, as an ordinary pointer. That of a result comes before the arguments.
    Address(Layout),
    /// An aggregate in memory that the convention knows about: `byval` for an argument, `sret` for a result.
    Memory(Layout),
}

/// The part of an aggregate that goes in one register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Piece {
    pub offset: u32,
    pub kind: PieceKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PieceKind {
    Integer { bytes: u32 },
    Scalar(Scalar),
    FloatPair,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Abi {
    pub parameters: Vec<Mode>,
    pub result: Option<Mode>,
}

impl Abi {
    pub fn new(signature: &Signature, convention: Convention, target: Target) -> Self {
        let architecture = target.architecture;
        let simple = convention == Convention::Simple;
        let scalar_mode = |scalar: Scalar| match scalar.size() {
            1 | 2 if simple => Mode::Widened(scalar),
            _ => Mode::Direct(scalar),
        };
        let pieces = |aggregate: &Aggregate| match architecture {
            _ if simple => None,
            Architecture::X86_64 => system_v_pieces(aggregate),
            Architecture::Aarch64 => aapcs_pieces(aggregate),
        };
        let result = match &signature.result {
            Returning::Nothing => None,
            // It may be an enumeration, which C reads as an `int`.
            Returning::Scalar(tag @ (Scalar::U8 | Scalar::U16)) if convention == Convention::C => {
                Some(Mode::Widened(*tag))
            }
            Returning::Scalar(scalar) => Some(scalar_mode(*scalar)),
            // LLVM takes `sret` to mean that nothing else reaches the object, and a constructor may know better.
            Returning::InPlace(layout) if convention != Convention::C => Some(Mode::Address(*layout)),
            Returning::InPlace(layout) => Some(Mode::Memory(*layout)),
            Returning::Aggregate(aggregate) => Some(match pieces(aggregate) {
                Some(pieces) => Mode::Pieces(aggregate.layout, pieces),
                None if simple => Mode::Address(aggregate.layout),
                None => Mode::Memory(aggregate.layout),
            }),
        };

        // On AArch64, LLVM itself keeps an aggregate's pieces together when registers run out.
        let uses_stack = convention == Convention::C && architecture == Architecture::X86_64;
        // The C function may be variadic or take an enumeration, and then it reads a whole `int`.
        let widens = convention == Convention::C && !extends_small_integers(target);
        let mut free = Registers { integer: if matches!(result, Some(Mode::Memory(_))) { 5 } else { 6 }, float: 8 };
        let parameter_mode = |passing: &Passing| match passing {
            Passing::Scalar(scalar) => {
                free.take(&[Piece { offset: 0, kind: PieceKind::Scalar(*scalar) }]);
                if widens && scalar.size() < 4 { Mode::Widened(*scalar) } else { scalar_mode(*scalar) }
            }
            Passing::Aggregate(aggregate) => match pieces(aggregate) {
                Some(pieces) if !uses_stack || free.take(&pieces) => Mode::Pieces(aggregate.layout, pieces),
                _ if uses_stack => Mode::Memory(aggregate.layout),
                _ => Mode::Address(aggregate.layout),
            },
        };
        Self { parameters: signature.parameters.iter().map(parameter_mode).collect(), result }
    }

    pub fn passes_floats(&self) -> bool {
        self.parameters.iter().any(|mode| match mode {
            Mode::Direct(scalar) => scalar.is_float(),
            Mode::Pieces(_, pieces) => pieces.iter().any(Piece::is_float),
            Mode::Widened(_) | Mode::Address(_) | Mode::Memory(_) => false,
        })
    }
}

/// Whether both sides of a call may rely on a small integer having been extended to 32 bits. Plain AAPCS64 leaves the
/// upper bits unspecified.
pub fn extends_small_integers(target: Target) -> bool {
    target.architecture == Architecture::X86_64 || target.system == System::MacOs
}

impl Piece {
    pub fn is_float(&self) -> bool {
        matches!(self.kind, PieceKind::FloatPair | PieceKind::Scalar(Scalar::F32 | Scalar::F64))
    }

    /// It leaves out the padding at its end. The optimiser would carry those bits along with a counter beside them, and
    /// no longer see that it counts.
    fn integer(offset: u32, Aggregate { layout, scalars }: &Aggregate) -> Self {
        let inside = scalars.iter().filter(|(start, _)| (offset..offset + 8).contains(start));
        let end = inside.map(|(start, scalar)| start + scalar.size()).max().unwrap_or(layout.size);
        let bytes = (end - offset).next_power_of_two().min(layout.size - offset).min(8);
        Self { offset, kind: PieceKind::Integer { bytes } }
    }
}

/// The argument registers of x86-64 that are still free.
struct Registers {
    integer: usize,
    float: usize,
}

impl Registers {
    /// Takes a register for every piece, or none at all.
    fn take(&mut self, pieces: &[Piece]) -> bool {
        let float = pieces.iter().filter(|piece| piece.is_float()).count();
        let integer = pieces.len() - float;
        let fits = integer <= self.integer && float <= self.float;
        if fits {
            self.integer -= integer;
            self.float -= float;
        }
        fits
    }
}

/// Each eight bytes go in a float register if they hold floats alone, and otherwise in an integer register.
fn system_v_pieces(aggregate: &Aggregate) -> Option<Vec<Piece>> {
    let piece = |offset: u32| {
        let inside = aggregate.scalars.iter().filter(|(start, _)| (offset..offset + 8).contains(start));
        let kind = match inside.copied().collect::<Vec<_>>()[..] {
            [] => return None,
            [(start, scalar @ (Scalar::F32 | Scalar::F64 | Scalar::Pointer))] if start == offset => {
                PieceKind::Scalar(scalar)
            }
            ref scalars if scalars.iter().all(|(_, scalar)| scalar.is_float()) => PieceKind::FloatPair,
            _ => return Some(Piece::integer(offset, aggregate)),
        };
        Some(Piece { offset, kind })
    };
    (aggregate.layout.size <= 16).then(|| (0..aggregate.layout.size).step_by(8).filter_map(piece).collect())
}

/// Up to four floats of one type go in a float register each; anything else of up to 16 bytes, in integer registers.
fn aapcs_pieces(aggregate @ Aggregate { layout, scalars }: &Aggregate) -> Option<Vec<Piece>> {
    if let [(_, first), ..] = scalars[..]
        && scalars.iter().all(|&(_, scalar)| scalar == first)
        && layout.size == first.size() * scalars.len() as u32
        && (first.is_float() && scalars.len() <= 4 || first == Scalar::Pointer && scalars.len() <= 2)
    {
        return Some(scalars.iter().map(|&(offset, _)| Piece { offset, kind: PieceKind::Scalar(first) }).collect());
    }
    (layout.size <= 16).then(|| (0..layout.size).step_by(8).map(|offset| Piece::integer(offset, aggregate)).collect())
}

#[cfg(test)]
mod tests {
    use Scalar::{F32, F64, I32};

    use super::*;

    /// The modes of an array of scalars as an AArch64 argument and result.
    fn aapcs(scalar: Scalar, count: u32) -> (Layout, Mode, Mode) {
        let layout = Layout { size: scalar.size() * count, align: scalar.size() };
        let aggregate = Aggregate { layout, scalars: (0..count).map(|i| (i * scalar.size(), scalar)).collect() };
        let parameters = vec![Passing::Aggregate(aggregate.clone())];
        let signature = Signature { parameters, result: Returning::Aggregate(aggregate) };
        let mut abi = Abi::new(&signature, Convention::C, Target::AARCH64_LINUX);
        (layout, abi.parameters.remove(0), abi.result.unwrap())
    }

    #[test]
    fn four_doubles_travel_in_float_registers() {
        let (layout, parameter, result) = aapcs(F64, 4);
        let pieces = [0, 8, 16, 24].map(|offset| Piece { offset, kind: PieceKind::Scalar(F64) });
        assert_eq!(parameter, Mode::Pieces(layout, pieces.to_vec()));
        assert_eq!(result, parameter);
    }

    #[test]
    fn five_floats_travel_by_address() {
        let (layout, parameter, result) = aapcs(F32, 5);
        assert_eq!((parameter, result), (Mode::Address(layout), Mode::Memory(layout)));
    }

    #[test]
    fn a_piece_ends_with_its_last_scalar() {
        let scalars = vec![(0, Scalar::Pointer), (8, I32)];
        let aggregate = Aggregate { layout: Layout { size: 16, align: 8 }, scalars };
        for pieces in [system_v_pieces(&aggregate), aapcs_pieces(&aggregate)] {
            assert_eq!(pieces.unwrap()[1], Piece { offset: 8, kind: PieceKind::Integer { bytes: 4 } });
        }
    }

    #[test]
    fn three_integers_travel_in_two_registers() {
        let (layout, parameter, _) = aapcs(I32, 3);
        let pieces = [(0, 8), (8, 4)].map(|(offset, bytes)| Piece { offset, kind: PieceKind::Integer { bytes } });
        assert_eq!(parameter, Mode::Pieces(layout, pieces.to_vec()));
    }
}
