# shellcheck shell=bash
# Sourced by the other scripts, which keep to bash 3.2 and to flags that BSD's tools have too, for macOS.
# Each `need_*` function installs what is missing, says so, and is quick otherwise.

readonly wasm_target=wasm32-unknown-unknown
readonly trunk_version=0.21.14
readonly splitter_version=0.2.4
readonly tools_folder=${XDG_CACHE_HOME:-$HOME/.cache}/schemant
readonly maturin_environment=$tools_folder/maturin

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit
export PATH=$tools_folder/bin:$PWD/node_modules/.bin:$PATH:${CARGO_HOME:-$HOME/.cargo}/bin

say() { printf '\033[1m==> %s\033[0m\n' "$*" >&2; }
fail() { say "$*" && exit 1; }
has() { command -v "$1" >/dev/null; }
as_root() { if ((EUID == 0)); then "$@"; else sudo "$@"; fi; }
is_installed() { [[ $(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null) == installed ]]; }

install_packages() {
  has apt-get || fail "Please install these, then run this again: $*"
  say "Installing Debian packages: $*"
  as_root apt-get update -qq
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

# Takes COMMAND:PACKAGE pairs.
need_commands() {
  local pair missing=()
  for pair in "$@"; do has "${pair%%:*}" || missing+=("${pair#*:}"); done
  ((${#missing[@]} == 0)) || install_packages "${missing[@]}"
}

can_build_wasm() { compgen -G "$("$1" --print target-libdir --target $wasm_target 2>/dev/null)/libstd-*" >/dev/null; }

# Debian's newer compiler comes without a wasm standard library, but with its source.
build_debian_wasm_library() {
  local package missing=() host work
  for package in rustc-web cargo-web rust-web-src rust-web-clippy rustfmt-web; do
    is_installed $package || missing+=("$package")
  done
  ((${#missing[@]} == 0)) || install_packages "${missing[@]}"

  host=$(/usr/bin/rustc --print host-tuple)
  local linker=/usr/lib/rustlib/$host/bin/rust-lld borrowed
  if [[ ! -e $linker ]]; then
    borrowed=$(rustc --print sysroot)/lib/rustlib/$host/bin/rust-lld
    if [[ ! -e $borrowed ]]; then
      need_commands wasm-ld:lld
      borrowed=$(readlink -f "$(command -v wasm-ld)")
    fi
    as_root install -d "${linker%/*}"
    as_root ln -sf "$borrowed" "$linker"
  fi

  local libraries=/usr/lib/rustlib/$wasm_target/lib
  say "Compiling Rust's standard library for WebAssembly into $libraries (a minute or two)"
  work=$(mktemp -d)
  /usr/bin/cargo new --quiet --lib --vcs none "$work/nothing"
  RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 RUSTFLAGS='-Zforce-unstable-if-unmarked -Cembed-bitcode=yes' \
    /usr/bin/cargo build --quiet --release --manifest-path "$work/nothing/Cargo.toml" --target-dir "$work/out" \
    --target $wasm_target -Zbuild-std=std,panic_abort
  as_root rm -rf "$libraries"
  as_root find "$work/out/$wasm_target/release/deps" -name 'lib*.r*' ! -name 'libnothing*' \
    -exec install -D -m 644 -t "$libraries" {} +
  /usr/bin/rustc -V | as_root tee "$libraries/.built-by" >/dev/null
  rm -rf "$work"
}

debian_rust_is_ready() {
  [[ -x /usr/bin/rustc && $(cat /usr/lib/rustlib/$wasm_target/lib/.built-by 2>/dev/null) == "$(/usr/bin/rustc -V)" ]]
}

need_rust() {
  need_commands cc:build-essential
  can_build_wasm rustc && return
  if ! debian_rust_is_ready; then
    if has rustup; then
      say "Adding rustup's $wasm_target target"
      # Without a route to its server, rustup waits for ever.
      local limit=(env)
      has timeout && limit=(timeout 60)
      "${limit[@]}" rustup target add $wasm_target && return
    fi
    [[ -e /etc/debian_version ]] || fail "Please install Rust 1.95 or later with the $wasm_target target: see rustup.rs"
    build_debian_wasm_library
  fi
  export RUSTUP_TOOLCHAIN=/usr
}

# Takes a command, its crate, the version and further flags for `cargo install`.
need_crate() {
  [[ $("$1" --version 2>/dev/null) == *" $3" ]] && return
  say "Installing $2 $3 into $tools_folder (several minutes)"
  CARGO_PROFILE_DEV_DEBUG=false cargo install --quiet --debug --force --root "$tools_folder" --bin "$1" "$2@$3" "${@:4}"
}

need_quick_tools() {
  need_rust
  need_commands node:nodejs npm:npm
  local version
  version=$(sed -n '/^name = "wasm-bindgen"$/{n;s/[^0-9.]//gp;}' Cargo.lock)
  # Its newest dependencies may need a newer Rust, and a mirror may lack its locked ones, so both are tried.
  need_crate wasm-bindgen wasm-bindgen-cli "$version" || need_crate wasm-bindgen wasm-bindgen-cli "$version" --locked
  cargo fetch --quiet --locked
  if [[ ! node_modules/.package-lock.json -nt package-lock.json ]]; then
    say "Installing the npm packages of package.json into node_modules"
    npm ci --no-audit --no-fund --loglevel=error
  fi
}

# It has no --version, so the record that Cargo keeps of its installs is asked.
need_splitter() {
  grep -qs "^\"wasm_split_cli_support $splitter_version " "$tools_folder/.crates.toml" ||
    need_crate wasm-split-cli wasm_split_cli_support $splitter_version --locked --features build-binary
}

# Compiling it takes minutes, so conda-forge's build comes first where micromamba is at hand.
need_trunk() {
  local environment=$tools_folder/trunk
  if ! has trunk && has micromamba; then
    say "Installing trunk $trunk_version from conda-forge into $environment"
    mkdir -p "$tools_folder/bin"
    if micromamba create --yes --quiet --prefix "$environment" --override-channels --channel conda-forge "trunk=$trunk_version"; then
      ln -sf "$environment/bin/trunk" "$tools_folder/bin/trunk"
    fi
  fi
  need_crate trunk trunk $trunk_version --locked --no-default-features
}

need_web_tools() {
  need_quick_tools
  need_trunk
  need_splitter
}

need_wheel_tools() {
  need_commands python3:python3
  python3 -c 'import ensurepip' 2>/dev/null || install_packages python3-venv
  [[ -x $maturin_environment/bin/maturin ]] && return
  say "Installing maturin into $maturin_environment"
  python3 -m venv "$maturin_environment"
  "$maturin_environment/bin/pip" install --quiet --disable-pip-version-check 'maturin>=1.9,<2'
}

need_test_tools() {
  need_web_tools
  need_commands xmllint:libxml2-utils javac:default-jdk-headless jing:jing chromium:chromium \
    shellcheck:shellcheck checkstyle:checkstyle git:git xz:xz-utils zip:zip unzip:unzip patch:patch
  ! has apt-get || is_installed docbook-xml || install_packages docbook-xml
  need_wheel_tools
  has firefox || need_commands firefox-esr:firefox-esr
}
