//! The `satsolve` command.

mod cli;

#[global_allocator]
static ALLOCATOR: cli::allocator::Guarded = cli::allocator::Guarded;

// Linking the unwinder in spares every run the loading of a library, a tenth of a short one.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[link(name = "gcc_eh", kind = "static", modifiers = "+whole-archive,-bundle")]
unsafe extern "C" {}

fn main() -> std::process::ExitCode {
    cli::main()
}
