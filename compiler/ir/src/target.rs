//! The systems that programs are built for. Scalars and datatypes have the same layout on all of them.

use std::fmt;
use std::str::FromStr;

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
compile_error!("Sparrow generates code for x86-64 and AArch64 only");

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Target {
    pub architecture: Architecture,
    pub system: System,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Architecture {
    X86_64,
    Aarch64,
}

/// An operating system with its C library.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum System {
    LinuxGnu,
    LinuxMusl,
    MacOs,
}

impl Target {
    pub const X86_64_LINUX: Self = Self { architecture: Architecture::X86_64, system: System::LinuxGnu };
    pub const X86_64_MUSL: Self = Self { architecture: Architecture::X86_64, system: System::LinuxMusl };
    pub const AARCH64_LINUX: Self = Self { architecture: Architecture::Aarch64, system: System::LinuxGnu };
    pub const ARM64_MACOS: Self = Self { architecture: Architecture::Aarch64, system: System::MacOs };

    /// Those that can be chosen on any machine.
    pub const ALL: [Self; 4] = [Self::X86_64_LINUX, Self::X86_64_MUSL, Self::AARCH64_LINUX, Self::ARM64_MACOS];

    /// What the compiler itself runs on.
    pub const HOST: Self = Self {
        architecture: if cfg!(target_arch = "aarch64") { Architecture::Aarch64 } else { Architecture::X86_64 },
        system: match (cfg!(target_os = "macos"), cfg!(target_env = "musl")) {
            (true, _) => System::MacOs,
            (_, true) => System::LinuxMusl,
            _ => System::LinuxGnu,
        },
    };
}

impl Architecture {
    pub fn name(self) -> &'static str {
        match self {
            Self::X86_64 => "x86_64",
            Self::Aarch64 => "aarch64",
        }
    }
}

impl Default for Target {
    fn default() -> Self {
        Self::HOST
    }
}

impl fmt::Display for Target {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let architecture = if *self == Self::ARM64_MACOS { "arm64" } else { self.architecture.name() };
        let system = match self.system {
            System::LinuxGnu => "linux-gnu",
            System::LinuxMusl => "linux-musl",
            System::MacOs => "apple-macos",
        };
        write!(formatter, "{architecture}-{system}")
    }
}

impl FromStr for Target {
    type Err = String;

    /// Also takes the spellings of Rust and clang, such as `aarch64-unknown-linux-gnu` and `aarch64-apple-darwin`.
    fn from_str(triple: &str) -> Result<Self, String> {
        let found = Self::ALL.into_iter().chain([Self::HOST]).find(|it| words(&it.to_string()).eq(words(triple)));
        found.ok_or_else(|| format!("choose one of {}", Self::ALL.map(|target| format!("`{target}`")).join(", ")))
    }
}

/// The parts of a triple that tell targets apart, each in one spelling.
fn words(triple: &str) -> impl Iterator<Item = &str> {
    triple.split('-').filter_map(|word| match word {
        "unknown" | "pc" => None,
        "arm64" => Some("aarch64"),
        "darwin" | "macosx" => Some("macos"),
        _ => Some(word),
    })
}
