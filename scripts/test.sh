#!/usr/bin/env bash
# Installs what is missing, and runs every check: linters, the Rust tests, and the page in a browser.
# With SCHEMANT_DATA set, the tests on real corpora and on the W3C suites run too.
set -euo pipefail
# shellcheck source=scripts/tools.sh
source "$(dirname "$0")/tools.sh"

need_test_tools
# Most of the page's build keeps only one core busy, so it runs beside the first checks. As a job, it can be ended whole.
readonly page_log=target/page-build.log
mkdir -p target
set -m
scripts/build.sh </dev/null >$page_log 2>&1 &
readonly page_build=$!
set +m
trap 'kill -- -$page_build 2>/dev/null || true' EXIT

scripts/lint.sh
say "Library and command line"
cargo test --quiet
say "Waiting for the page's build"
wait $page_build || { cat $page_log >&2 && exit 1; }
say "The packages"
rm -rf target/packages
node scripts/pack-npm.js target/packages
scripts/pack-wheel.sh target/packages unoptimized
say "The page, and the installed packages"
playwright test
