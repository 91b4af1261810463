//! The `schc` command.

fn main() -> std::process::ExitCode {
    schc::main()
}
