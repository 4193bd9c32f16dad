#!/usr/bin/env bash
# Builds the page into dist/. Any static host can serve that folder, from any path.
set -euo pipefail
# shellcheck source=scripts/tools.sh
source "$(dirname "$0")/tools.sh"

need_web_tools
say "Building the page"
trunk --log warn build --release
scripts/split-page.sh
node scripts/bundle.js dist
node scripts/seal-build.js dist
