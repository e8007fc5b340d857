//! The `grammalog` program.

#[global_allocator]
static ALLOCATOR: grammalog::cli::CountingAllocator = grammalog::cli::CountingAllocator;

fn main() -> std::process::ExitCode {
    grammalog::cli::main()
}
