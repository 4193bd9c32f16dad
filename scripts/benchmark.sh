#!/usr/bin/env bash
# Measures Schemant beside its peers. Usage: benchmark.sh CORPORA [quality|speed|scale|relaxng|keys|jobs|evolve|tomita|page]...
set -euo pipefail
corpora=$(cd "${1:?give a folder of corpora; docs/benchmarks.md describes it}" && pwd)
# shellcheck source=scripts/tools.sh
source "$(dirname "$0")/tools.sh"

shift
parts="$*"
is_wanted() { [[ -z $parts || " $parts " == *" $1 "* ]]; }

need_commands c++:build-essential trang:trang jing:jing inst2xsd:xmlbeans xmllint:libxml2-utils /usr/bin/time:time
[[ -e /usr/include/pugixml.hpp ]] || ! is_wanted speed || install_packages libpugixml-dev
cargo bench --quiet --bench benchmark -- "$corpora" "$@"
if is_wanted tomita; then
  cargo test --quiet --lib tomita::benchmark -- --ignored --nocapture | grep '^|\|^$'
fi
if is_wanted page; then
  need_commands chromium:chromium
  scripts/build.sh
  node scripts/benchmark-page.js "$corpora"
fi
