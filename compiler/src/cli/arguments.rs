//! The command line, as types. The doc comments are the text of `--help`.

use std::ffi::OsString;
use std::path::PathBuf;

use analysis::{Analysis, Options, Pass, Sensitivity, Setting, Tuning};
use clap::builder::{PathBufValueParser, PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use target_lexicon::Triple;

use crate::compare::{DiffForm, Peer};
use crate::driver::Engine;
use crate::failure::Failure;
use crate::front;

/// Compiles R7RS Scheme programs to native executables.
#[derive(Parser)]
#[command(
    name = "schc",
    version,
    after_help = "\
Examples:
  schc build prog.scm -O          Make the optimised executable ./prog
  schc run prog.scm -- a b        Build and run with two arguments
  schc analyze prog.scm           List what each call can call
  schc compare prog.scm           Measure what the flow analysis buys

Exit status: 1 for a fault in the source or a limit reached, 2 for wrong usage.
A compiled program exits 70 on an uncaught error."
)]
pub struct CommandLine {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Compile a program to an executable
    #[command(after_help = "\
Examples:
  schc build prog.scm -O -o bin/prog
  schc build prog.scm -I lib -D debug
  schc build prog.scm helpers.c -lsqlite3
  schc build prog.scm --analysis 0cfa --emit optimized
  schc build prog.scm -O --target aarch64-unknown-linux-gnu
  CC='clang -fuse-ld=lld' schc build prog.scm -O --static")]
    Build(Build),
    /// Compile a program and run it
    #[command(after_help = "\
Examples:
  schc run prog.scm
  schc run prog.scm -O -- first second < input.txt")]
    Run(Run),
    /// Show what each call in a program can call
    #[command(after_help = "\
Examples:
  schc analyze prog.scm --analysis 0cfa
  schc analyze prog.scm --format html --input prog.in > calls.html
  schc analyze prog.scm --analysis exact-pdcfa-gc --format dot | dot -Tsvg > states.svg
  schc analyze prog.scm --table")]
    Analyze(Analyze),
    /// Build programs under several analyses, check that they agree, and measure them
    #[command(after_help = "\
A program NAME.scm reads its standard input from NAME.in, if that exists.

Examples:
  schc compare prog.scm
  schc compare benchmarks/ --peer chez --format html > report.html
  schc compare prog.scm --analyses 0cfa,pdcfa-gc --diff")]
    Compare(Compare),
    /// Serves `compare`: runs a command and records what it cost
    #[command(hide = true)]
    Measure {
        timeout: u32,
        report: PathBuf,
        program: PathBuf,
        #[arg(last = true)]
        arguments: Vec<OsString>,
    },
}

#[derive(Args)]
pub struct Build {
    /// The program's source
    pub file: PathBuf,
    /// Optimise, with the analysis pdcfa-gc unless another is named
    #[arg(short = 'O', overrides_with = "optimise")]
    pub optimise: bool,
    /// Where to write the result [default: the stem of FILE, in the current folder]
    #[arg(short, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// The flow analysis to optimise with; implies -O
    #[arg(long, value_name = "NAME", value_parser = analysis_names())]
    pub analysis: Option<Analysis>,
    #[command(flatten)]
    pub exact: Exact,
    /// The machine to compile for [default: this one]
    #[arg(long, value_name = "TRIPLE", value_parser = parse_triple)]
    pub target: Option<Triple>,
    /// Link the C library in, so that the executable needs no other file
    #[arg(long = "static")]
    pub is_static: bool,
    /// Stop early: print a text form to standard output, or write an object file
    #[arg(long, value_name = "FORM")]
    pub emit: Option<Emit>,
    /// Make the executable test every fact that the optimiser relied on; implies -O
    #[arg(long)]
    pub check_flow: bool,
    /// Print the time of each pass to standard error
    #[arg(long)]
    pub timings: bool,
    /// Leave out these passes of the optimiser
    #[arg(long, value_name = "PASS,...", value_delimiter = ',')]
    #[arg(value_parser = pass_names(Pass::is_optional))]
    pub skip: Vec<Pass>,
    /// Print the A-normal form to standard error after each run of these passes
    #[arg(long, value_name = "PASS,...", value_delimiter = ',')]
    #[arg(value_parser = pass_names(|_| true))]
    pub print_after: Vec<Pass>,
    #[command(flatten)]
    pub tune: Tune,
    #[command(flatten)]
    pub libraries: Libraries,
    #[command(flatten)]
    pub foreign: Foreign,
}

#[derive(Args)]
#[command(next_help_heading = "C code")]
pub struct Foreign {
    /// C sources, objects and libraries to link in: .c, .o, .a and .so files
    #[arg(value_name = "C_FILE", value_parser = PathBufValueParser::new().try_map(c_file))]
    pub files: Vec<PathBuf>,
    /// Link with the C library libNAME
    #[arg(short = 'l', value_name = "NAME", value_parser = not_empty())]
    pub c_libraries: Vec<OsString>,
    /// Look for C libraries in DIR
    #[arg(short = 'L', value_name = "DIR")]
    pub c_library_folders: Vec<PathBuf>,
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub build: Build,
    /// Arguments for the program
    #[arg(last = true, value_name = "ARGS")]
    pub arguments: Vec<OsString>,
}

#[derive(Args)]
pub struct Analyze {
    /// The program's source
    pub file: PathBuf,
    /// The flow analysis to run
    #[arg(long, value_name = "NAME", default_value = "pdcfa-gc", value_parser = analysis_names())]
    pub analysis: Analysis,
    #[command(flatten)]
    pub exact: Exact,
    #[arg(long, default_value = "text")]
    pub format: AnalyzeFormat,
    /// Run every analysis, and tabulate states, edges, singleton variables and time
    #[arg(long, conflicts_with_all = ["analysis", "context"])]
    pub table: bool,
    /// Run the program with FILE as its standard input, and add what each call did to the html or json
    #[arg(long, value_name = "FILE", conflicts_with = "table")]
    pub input: Option<PathBuf>,
    #[command(flatten)]
    pub tune: Tune,
    #[command(flatten)]
    pub libraries: Libraries,
}

#[derive(Args)]
pub struct Compare {
    /// Programs, or folders whose .scm files are programs
    #[arg(required = true, value_name = "FILE|DIR")]
    pub paths: Vec<PathBuf>,
    /// The analyses to set beside a build without -O
    #[arg(
        long,
        value_name = "A,B,...",
        value_delimiter = ',',
        default_value = "none,0cfa,pdcfa-gc"
    )]
    #[arg(value_parser = analysis_names())]
    pub analyses: Vec<Analysis>,
    #[command(flatten)]
    pub exact: Exact,
    /// Another Scheme compiler to measure
    #[arg(long, value_name = "NAME")]
    pub peer: Option<Peer>,
    /// How many times to run each executable
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..))]
    pub runs: u16,
    /// Give up on a program when one run takes longer than this
    #[arg(long, value_name = "SECONDS", default_value_t = 600, value_parser = clap::value_parser!(u32).range(1..))]
    pub timeout: u32,
    /// Also show how the code of the first and the last analysis differs
    #[arg(long, value_name = "FORM", num_args = 0..=1, require_equals = true, default_missing_value = "optimized")]
    pub diff: Option<DiffForm>,
    #[arg(long, default_value = "text")]
    pub format: CompareFormat,
    #[command(flatten)]
    pub libraries: Libraries,
}

#[derive(Args)]
pub struct Exact {
    /// What an exact analysis tells bindings apart by: the last 0, 1, 2, ... calls, or poly [default: 0]
    #[arg(long, value_name = "C")]
    pub context: Option<Sensitivity>,
    /// How many states an exact analysis may explore before it gives up
    #[arg(long, value_name = "STATES", default_value_t = Options::DEFAULT_BUDGET)]
    pub state_budget: usize,
}

#[derive(Args)]
pub struct Tune {
    /// Change limits and budgets of the analysis and the optimiser; --help lists them
    #[arg(long, value_name = "NAME=N,...", value_delimiter = ',', long_help = tuning_help())]
    tune: Vec<Setting>,
}

#[derive(Args)]
#[command(next_help_heading = "Libraries")]
pub struct Libraries {
    /// Look for libraries in DIR before the program's folder
    #[arg(short = 'I', value_name = "DIR")]
    prepended: Vec<PathBuf>,
    /// Look for libraries in DIR after the program's folder
    #[arg(short = 'A', value_name = "DIR")]
    appended: Vec<PathBuf>,
    /// Add a feature for cond-expand
    #[arg(short = 'D', value_name = "FEATURE")]
    features: Vec<String>,
    /// Only warn of a name that is not defined, and raise an error if it is reached
    #[arg(long)]
    allow_unbound: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Emit {
    /// The A-normal form as the front end made it
    Anf,
    /// The A-normal form that code is generated from
    Optimized,
    /// Cranelift's intermediate representation
    Clif,
    /// Assembly
    Asm,
    /// An object file, by default the stem of FILE with .o
    Obj,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum AnalyzeFormat {
    Text,
    Json,
    /// The state graph of an exact analysis, or else the call graph, for Graphviz
    Dot,
    /// One page that shows the source and what became of each call
    Html,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum CompareFormat {
    Text,
    Json,
    /// One page with the chart and the tables
    Html,
    /// The chart alone
    Svg,
}

fn analysis_names() -> impl TypedValueParser<Value = Analysis> {
    let names = Analysis::ALL.iter().map(|analysis| analysis.name());
    PossibleValuesParser::new(names).try_map(|name| name.parse::<Analysis>())
}

fn pass_names(is_listed: fn(Pass) -> bool) -> impl TypedValueParser<Value = Pass> {
    let passes = Pass::ALL.iter().copied().filter(|&pass| is_listed(pass));
    let values = passes.map(|pass| PossibleValue::new(pass.name()).help(pass.description()));
    PossibleValuesParser::new(values).try_map(|name| name.parse::<Pass>())
}

fn tuning_help() -> String {
    let mut help = "Change limits and budgets of the analysis and the optimiser. A size is a \
                    number of steps. These are the defaults:\n"
        .to_owned();
    for setting in Tuning::default().settings() {
        help += &format!("\n{setting}\n    {}", setting.description());
    }
    help
}

fn c_file(path: PathBuf) -> Result<PathBuf, &'static str> {
    match path.extension().and_then(|extension| extension.to_str()) {
        Some("c" | "o" | "a" | "so") => Ok(path),
        _ => Err("only .c, .o, .a and .so files can follow the program; its arguments go after --"),
    }
}

fn not_empty() -> impl TypedValueParser<Value = OsString> {
    PathBufValueParser::new().map(PathBuf::into_os_string)
}

fn parse_triple(text: &str) -> Result<Triple, String> {
    text.parse().map_err(|error: target_lexicon::ParseError| error.to_string())
}

impl Exact {
    pub fn engine(&self, analysis: Analysis) -> Engine {
        let context = self.context.unwrap_or(Sensitivity::CallSites(0));
        Engine { analysis, context, state_budget: self.state_budget }
    }

    /// Refuses a `--context` that none of `analyses` would use.
    pub fn check_applies_to(&self, analyses: &[Analysis]) -> Result<(), Failure> {
        if self.context.is_some() && !analyses.iter().any(|analysis| analysis.is_exact()) {
            let message = "--context applies only to the exact analyses, such as exact-pdcfa-gc";
            return Err(Failure::Usage(message.to_owned()));
        }
        Ok(())
    }
}

impl Tune {
    pub fn tuning(&self) -> Tuning {
        let mut tuning = Tuning::default();
        for &setting in &self.tune {
            tuning.apply(setting);
        }
        tuning
    }
}

impl Libraries {
    pub fn options(&self, target: &Triple) -> front::Options {
        // R7RS spells x86_64 with a hyphen.
        let architecture = target.architecture.to_string().replace('_', "-");
        front::Options::new()
            .search_first(&self.prepended)
            .search_last(&self.appended)
            .features([
                "posix",
                "unix",
                "linux",
                "gnu-linux",
                &architecture,
                "lp64",
                "little-endian",
            ])
            .features(&self.features)
            .allow_unbound(self.allow_unbound)
    }
}
