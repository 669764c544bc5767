#!/usr/bin/env bash
# Installs the system packages that a task lacks, builds, and carries the task out.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)

# gcc brings the sanitizers' libraries, which belong to its version.
build_packages=(gcc g++ libc6-dev llvm-22-dev libpolly-22-dev libzstd-dev zlib1g-dev)
test_packages=(git valgrind gdb make ninja-build neovim locales chromium clang-22)
target_packages=(qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross musl-tools)
bench_packages=(clang-22)

usage() {
    cat <<'END'
Usage: ./x TASK [ARGS]

  run FILE [ARGS]   build and run a Sparrow program; ARGS are those of `sparrow run`
  sparrow ARGS      run the compiler with any arguments
  test [ARGS]       run the tests; ARGS are those of `cargo test`
  bench [ARGS]      compare compile times and generated code with C and C++
  check             check the Rust code's format and lints
END
}

say() {
    echo "x: $*" >&2
}

fail() {
    say "$@"
    exit 1
}

require_cargo() {
    # rustup may have been installed since this shell started.
    command -v cargo >/dev/null || PATH=$PATH:${CARGO_HOME:-${HOME:-}/.cargo}/bin
    command -v cargo >/dev/null || fail "cannot find cargo; install Rust 1.95 or later from https://rustup.rs"
}

is_debian() {
    command -v apt-get >/dev/null && command -v dpkg-query >/dev/null
}

# Away from Debian, a package is known only by a command that it brings. The build itself names a missing library.
is_installed() {
    if is_debian; then
        [[ $(dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2>/dev/null) =~ (^|$'\n')installed ]]
        return
    fi
    case $1 in
        llvm-22-dev) has_llvm ;;
        gcc) command -v cc ;;
        ninja-build) command -v ninja ;;
        neovim) command -v nvim ;;
        locales) command -v localedef ;;
        qemu-user) command -v qemu-aarch64 ;;
        gcc-aarch64-linux-gnu) command -v aarch64-linux-gnu-gcc ;;
        musl-tools) command -v musl-gcc ;;
        *-dev | *-cross) true ;;
        *) command -v "$1" ;;
    esac >/dev/null
}

has_llvm() {
    [[ -n ${LLVM_SYS_221_PREFIX:-} ]] || command -v llvm-config-22 || [[ $(llvm-config --version 2>&1) == 22.* ]]
}

require_packages() {
    local package missing=() as_root=()
    for package in "$@"; do
        is_installed "$package" || missing+=("$package")
    done
    ((${#missing[@]})) || return 0

    if ! is_debian; then
        say "this task needs what Debian calls: $*"
        fail "install your system's packages for: ${missing[*]}"
    fi
    if ((EUID != 0)); then
        command -v sudo >/dev/null || fail "as root, run: apt-get update && apt-get install ${missing[*]}"
        as_root=(sudo)
    fi
    say "installing ${missing[*]} with ${as_root[*]:+sudo }apt-get"
    # One unreachable source need not be one that these packages come from.
    "${as_root[@]}" apt-get update -qq >&2 </dev/null || say "apt-get update failed; going on with the lists at hand"
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq --yes --no-install-recommends "${missing[@]}" >&2 </dev/null ||
        fail "cannot install ${missing[*]}"
}

prepare() {
    require_cargo
    require_packages "${build_packages[@]}" "$@"
}

# Stays in the caller's folder, to which file arguments are relative.
run_sparrow() {
    prepare
    local cargo_flags=(--release --manifest-path "$root/Cargo.toml" --package sparrow)
    [[ -x ${CARGO_TARGET_DIR:-$root/target}/release/sparrow ]] || say "building the compiler, which takes a few minutes"
    exec cargo run --quiet "${cargo_flags[@]}" -- "$@"
}

task=${1:-}
shift || true
case $task in
    run) run_sparrow run "$@" ;;
    sparrow) run_sparrow "$@" ;;
    test)
        # The other targets are tested from an x86-64 machine.
        [[ $(uname -m) != x86_64 ]] || test_packages+=("${target_packages[@]}")
        prepare "${test_packages[@]}"
        cd "$root"
        exec cargo test --workspace "$@"
        ;;
    bench)
        prepare "${bench_packages[@]}"
        cd "$root"
        cargo build --release --package sparrow
        exec cargo run --release --package sparrow-bench -- "$@"
        ;;
    check)
        prepare
        cd "$root"
        cargo fmt --check
        exec cargo clippy --all-targets -- -D warnings
        ;;
    help | -h | --help) usage ;;
    *)
        usage >&2
        exit 2
        ;;
esac
