#!/usr/bin/env bash
# Fuzzes parsers. Usage: fuzz.sh [SECONDS [xml|dtd|xsd|rng|rnc|mapping|link|log]...]. Findings go to target/fuzz/.
set -euo pipefail
# shellcheck source=scripts/tools.sh
source "$(dirname "$0")/tools.sh"

seconds=${1:-600}
targets=("${@:2}")
((${#targets[@]})) || targets=(xml dtd xsd rng rnc mapping link log)

need_commands c++:build-essential
has cargo-fuzz || cargo install --quiet --locked --debug --root "$tools_folder" cargo-fuzz
# The library has no unsafe code, so it needs no sanitizer, and with that no nightly compiler.
cargo fuzz build --fuzz-dir .fuzz --target-dir target/fuzz/build --sanitizer none --codegen-units 16
for target in "${targets[@]}"; do
  say "Fuzzing the $target parser for $seconds s"
  mkdir -p "target/fuzz/$target"
  find public/examples tests/frozen tests/fuzzed \( -name "*.$target" -o -name "$target*" \) -type f \
    -exec cp {} "target/fuzz/$target" \;
  [[ $target != link ]] || cp tests/frozen/project-* target/fuzz/link
  SCHEMANT_FUZZ=$target "target/fuzz/build/$(rustc --print host-tuple)/release/parsers" "target/fuzz/$target" -max_total_time="$seconds" \
    -timeout=20 -rss_limit_mb=1024 -max_len=8192 -dict=.fuzz/words.dict -verbosity=0 -print_funcs=0 \
    -print_final_stats=1 -artifact_prefix="target/fuzz/$target-"
done
