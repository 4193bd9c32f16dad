#!/usr/bin/env bash
# Installs what is missing, and runs every check: linters, the Rust tests, and the page in a browser.
# With SCHEMANT_DATA set, the tests on real corpora and on the W3C suites run too.
set -euo pipefail
# shellcheck source=scripts/tools.sh
source "$(dirname "$0")/tools.sh"

scripts/lint.sh
need_test_tools
say "Library and command line"
cargo test --quiet
scripts/build.sh
say "The packages"
rm -rf target/packages
node scripts/pack-npm.js target/packages
scripts/pack-wheel.sh target/packages unoptimized
say "The page, and the installed packages"
playwright test
