#!/usr/bin/env bash
# Serves the page, and builds it again whenever a source file changes. Takes a port.
# The port differs from serve.sh's, where the browser may hold an offline copy.
set -euo pipefail
# shellcheck source=scripts/tools.sh
source "$(dirname "$0")/tools.sh"

need_quick_tools
node scripts/static-server.js target/watched-page "${1:-8081}" &
server=$!
trap 'kill "$server"' EXIT
node scripts/quick-build.js target/watched-page --watch
