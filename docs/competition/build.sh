#!/bin/sh
# Builds the solver and puts it beside run.sh. Needs Rust 1.95 and a C compiler.
#
# Works from this folder of a checkout, or from a copy at the top of the sources. For a machine
# without a network, pack the dependencies first: mkdir .cargo && cargo vendor >.cargo/config.toml
set -eu
cd "$(dirname "$0")"
cargo build --locked --release --bin satsolve
root=$(dirname "$(cargo locate-project --message-format plain)")
cp "${CARGO_TARGET_DIR:-$root/target}/release/satsolve" satsolve
