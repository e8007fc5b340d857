//! The `grammalog` program.

fn main() -> std::process::ExitCode {
    grammalog::cli::main()
}
