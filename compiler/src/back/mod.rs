//! From the ANF to an executable.
//!
//! [`represent`] makes the choices that the whole program must agree on. Then each function that
//! `main` can reach is declared in [`symbols`], planned, emitted as Cranelift IR and compiled, and
//! [`object_file`] gathers the code, the static data and the runtime's tables for [`link`].

mod addresses;
mod c_functions;
mod conventions;
mod emit;
mod image;
mod lines;
mod link;
mod listing;
mod loops;
mod machine_code;
mod object_file;
mod plan;
mod represent;
mod symbols;
mod tables;
mod target;

use std::fmt;
use std::sync::{Mutex, mpsc};

use analysis::ir::Program;
use cranelift_codegen::isa::TargetIsa;
use cranelift_frontend::FunctionBuilderContext;
pub use link::{Linking, link};
use machine_code::MachineCode;
use schc_abi::layout::{FIELD_LIMIT, IDENTITY_LIMIT};
use symbols::{Function, Symbols};
pub use target::Target;

const _: () = assert!(analysis::ir::FIXNUM_BITS == schc_abi::layout::FIXNUM_BITS);

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub target: Target,
    pub optimise: bool,
    /// Run Cranelift's verifier.
    pub verify: bool,
    /// Make the program test what the back end concluded about it.
    pub check_flow: bool,
    pub counting: Counting,
    pub listing: Option<Listing>,
}

/// What the program counts, for its statistics.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Counting {
    Nothing,
    IndirectCalls,
    /// How often the call at each site of the program runs each lambda.
    EachCall,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Listing {
    Clif,
    Asm,
}

#[derive(Debug)]
pub struct Output {
    pub object: Vec<u8>,
    pub code_bytes: usize,
    /// Type, bounds and overflow checks, not counting those of general versions.
    pub checks_emitted: usize,
    pub checks_removed: usize,
    /// Each function's name and text, if a listing was asked for.
    pub listings: Vec<(String, String)>,
}

#[derive(Debug)]
pub enum Error {
    UnsupportedTarget(String),
    /// This build of schc has no runtime for the target.
    NoRuntime(Target),
    NoLinker(Target),
    Link(String),
    /// The linker says, in `message`, that nothing defines these symbols.
    Undefined {
        symbols: Vec<String>,
        message: String,
    },
    TooLarge(&'static str),
    Internal(String),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Error::UnsupportedTarget(triple) => {
                write!(
                    f,
                    "cannot compile for {triple}: the targets are {}",
                    Target::ALL.map(Target::triple).join(" and ")
                )
            }
            Error::NoRuntime(target) => write!(
                f,
                "this schc has no runtime for {0}: run `rustup target add {0}`, install the Debian packages {1}, and install schc again",
                target.triple(),
                target.linker().1
            ),
            Error::NoLinker(target) => {
                let (command, packages) = target.linker();
                write!(
                    f,
                    "cannot find `{command}`, which links executables: on Debian, run `apt-get install {packages}`"
                )
            }
            Error::Link(reason) | Error::Undefined { message: reason, .. } => {
                write!(f, "linking failed: {reason}")
            }
            Error::TooLarge(what) => write!(f, "{what} is too large to compile"),
            Error::Internal(reason) => write!(f, "internal error in code generation: {reason}"),
        }
    }
}

impl std::error::Error for Error {}

impl Error {
    fn internal(reason: impl fmt::Display) -> Error {
        Error::Internal(reason.to_string())
    }
}

/// For a form that a later `analysis` may add. It reaches only the clients that ask for it.
fn not_asked_for(form: impl fmt::Debug) -> ! {
    unreachable!("schc neither builds {form:?} nor asks for it")
}

/// What the functions of one program share while they are emitted.
struct Unit<'p> {
    program: &'p Program,
    options: Options,
    representations: &'p represent::Representations,
    planner: plan::Planner<'p>,
    symbols: Symbols<'p>,
    c_functions: c_functions::CFunctions,
    image: image::Image<'p>,
    tables: tables::Tables,
    checks_emitted: usize,
    checks_removed: usize,
}

/// Compiles a program to an object file. The result does not depend on the number of threads.
pub fn generate(program: &Program, options: &Options) -> Result<Output, Error> {
    let widest = program
        .lambdas
        .iter()
        .map(|lambda| lambda.capture_count)
        .chain(program.records.iter().map(|record| record.field_count))
        .max();
    if program.lambdas.len().max(program.records.len()) >= IDENTITY_LIMIT
        || widest.unwrap_or(0) as usize + 1 >= FIELD_LIMIT
    {
        return Err(Error::TooLarge("the program"));
    }
    generate_with(program, options, &represent::Representations::choose(program), &plan::plan)
}

fn generate_with(
    program: &Program,
    options: &Options,
    representations: &represent::Representations,
    planner: plan::Planner,
) -> Result<Output, Error> {
    let isa = options.target.isa(options.optimise, options.verify);
    let mut symbols = Symbols::new(program, representations, isa.clone());
    let mut unit = Unit {
        program,
        options: *options,
        representations,
        planner,
        c_functions: c_functions::CFunctions::declare(program, options.target, &mut symbols.module),
        symbols,
        image: image::Image::new(program, representations),
        tables: tables::Tables::default(),
        checks_emitted: 0,
        checks_removed: 0,
    };
    unit.symbols.function(Function::Enter);
    for root in [program.main].into_iter().chain(program.on_failure) {
        unit.image.closure(root, &mut unit.symbols);
    }
    let compiled = compile_all(&mut unit, &*isa)?;
    let listings = compiled.iter().filter_map(|code| {
        let listing = listing::with_names(code.listing.as_ref()?, code, &unit.symbols);
        Some((unit.symbols.name(code.id).to_owned(), listing))
    });
    Ok(Output {
        listings: listings.collect(),
        code_bytes: compiled.iter().map(|code| code.bytes.len()).sum(),
        checks_emitted: unit.checks_emitted,
        checks_removed: unit.checks_removed,
        object: object_file::write(unit, compiled)?,
    })
}

/// Emits functions in the order that they are met, while other threads compile them.
fn compile_all(unit: &mut Unit, isa: &dyn TargetIsa) -> Result<Vec<MachineCode>, Error> {
    let listing = unit.options.listing;
    let threads = std::thread::available_parallelism().map_or(1, |count| count.get().min(8));
    let (sender, receiver) = mpsc::channel();
    let receiver = Mutex::new(receiver);
    let work = || {
        let jobs = std::iter::from_fn(|| receiver.lock().ok()?.recv().ok());
        jobs.map(machine_code::compiler(isa, listing)).collect::<Result<Vec<MachineCode>, Error>>()
    };
    let mut compiled = std::thread::scope(|scope| {
        // A helper that cannot start leaves its share to this thread.
        let helpers: Vec<_> = (1..threads)
            .filter_map(|_| {
                std::thread::Builder::new().stack_size(64 << 20).spawn_scoped(scope, work).ok()
            })
            .collect();
        let (mut context, mut count) = (FunctionBuilderContext::new(), 0);
        while let Some((function, id)) = unit.symbols.met(count) {
            for job in emit::emit(unit, &mut context, id, &function) {
                sender.send(job).expect("the receiver outlives every sender");
            }
            count += 1;
        }
        drop(sender);
        let mut compiled = work()?;
        for helper in helpers {
            compiled
                .extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?);
        }
        Ok(compiled)
    })?;
    compiled.sort_by_key(|code| code.id);
    Ok(compiled)
}
