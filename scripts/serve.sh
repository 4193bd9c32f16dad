#!/usr/bin/env bash
# Installs what is missing, builds the page quickly, and serves it on this computer. Takes a port.
# scripts/build.sh makes the smaller and faster page that is meant for hosting.
set -euo pipefail
# shellcheck source=scripts/tools.sh
source "$(dirname "$0")/tools.sh"

need_quick_tools
say "Building the page"
node scripts/quick-build.js target/page
node scripts/seal-build.js target/page
exec node scripts/static-server.js target/page "${1:-8080}"
