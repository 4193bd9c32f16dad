#!/usr/bin/env bash
# Installs what is missing, and runs every check: linters, the Rust tests, and the page in a browser.
# With SCHEMANT_DATA set, the tests on real corpora and on the W3C suites run too.
set -euo pipefail
# shellcheck source=scripts/tools.sh
source "$(dirname "$0")/tools.sh"

readonly background_log=target/background.log

# Most of a build keeps only one core busy, so checks run beside it. As a job, it can be ended whole.
start_in_background() {
  set -m
  "$@" </dev/null >$background_log 2>&1 &
  background_job=$!
  set +m
  trap 'kill -- -$background_job 2>/dev/null || true' EXIT
}

wait_for_background() {
  say "Waiting for $1"
  wait "$background_job" || { cat $background_log >&2 && exit 1; }
}

need_test_tools
mkdir -p target
start_in_background scripts/build.sh
scripts/lint.sh
say "Library and command line"
cargo test --quiet --bins --test suite
cargo test --quiet --doc
# These tests compile the whole library again, and run in less time than optimising it would take.
cargo test --quiet --lib --config profile.dev.package.schemant.opt-level=0
wait_for_background "the page's build"

rm -rf target/packages
node scripts/pack-npm.js target/packages
start_in_background nice scripts/pack-wheel.sh target/packages unoptimized
say "The page"
playwright test --grep-invert packages.spec.js
wait_for_background "the wheel"
say "The installed packages"
playwright test packages.spec.js
