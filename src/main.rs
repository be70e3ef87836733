//! The `satsolve` command.

mod cli;

#[global_allocator]
static ALLOCATOR: cli::memory::Guarded = cli::memory::Guarded;

fn main() -> std::process::ExitCode {
    cli::main()
}
