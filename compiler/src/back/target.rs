//! Everything that differs between target machines, apart from the runtime's assembly stubs.

use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use target_lexicon::{
    Aarch64Architecture, Architecture, Environment, HOST, OperatingSystem, Triple,
};

use super::Error;

/// A machine that schc can generate code for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    X86_64,
    Aarch64,
}

impl Target {
    pub const ALL: [Target; 2] = [Target::X86_64, Target::Aarch64];

    pub fn new(triple: Triple) -> Result<Target, Error> {
        let is_gnu = matches!(triple.environment, Environment::Gnu | Environment::Unknown);
        match (triple.architecture, triple.operating_system) {
            (Architecture::X86_64, OperatingSystem::Linux) if is_gnu => Ok(Target::X86_64),
            (Architecture::Aarch64(Aarch64Architecture::Aarch64), OperatingSystem::Linux)
                if is_gnu =>
            {
                Ok(Target::Aarch64)
            }
            _ => Err(Error::UnsupportedTarget(triple.to_string())),
        }
    }

    pub fn triple(self) -> &'static str {
        match self {
            Target::X86_64 => "x86_64-unknown-linux-gnu",
            Target::Aarch64 => "aarch64-unknown-linux-gnu",
        }
    }

    pub fn is_host(self) -> bool {
        Target::new(HOST).is_ok_and(|host| host == self)
    }

    /// The C compiler that links for this target, and the Debian packages that provide it.
    pub(super) fn linker(self) -> (&'static str, &'static str) {
        match self {
            _ if self.is_host() => ("cc", "gcc libc6-dev"),
            Target::X86_64 => {
                ("x86_64-linux-gnu-gcc", "gcc-x86-64-linux-gnu libc6-dev-amd64-cross")
            }
            Target::Aarch64 => {
                ("aarch64-linux-gnu-gcc", "gcc-aarch64-linux-gnu libc6-dev-arm64-cross")
            }
        }
    }

    pub(super) fn isa(self, optimise: bool, verify: bool) -> OwnedTargetIsa {
        let mut flags = settings::builder();
        for (name, value) in [
            ("opt_level", if optimise { "speed" } else { "none" }),
            ("enable_verifier", if verify { "true" } else { "false" }),
            ("machine_code_cfg_info", if optimise { "true" } else { "false" }),
            ("enable_pinned_reg", "true"),
            ("preserve_frame_pointers", "true"),
            // Colocated symbols are position independent without this, and need no table.
            ("is_pic", "false"),
            ("unwind_info", "false"),
            // A frame larger than a page must not step over the guard.
            ("enable_probestack", "true"),
            ("probestack_strategy", "inline"),
        ] {
            flags.set(name, value).expect("a setting that Cranelift has");
        }
        let mut builder =
            isa::lookup_by_name(self.triple()).expect("a back end that is compiled in");
        if self == Target::X86_64 {
            // Rounding needs SSE4.1. Nothing depends on the machine that schc runs on.
            builder.enable("x86-64-v2").expect("a preset that Cranelift has");
        }
        builder.finish(settings::Flags::new(flags)).expect("settings that agree")
    }
}
