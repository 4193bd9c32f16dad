#!/usr/bin/env bash
# Installs what is missing, builds the page, and serves it on this computer. Takes a port.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/build.sh
exec node scripts/static-server.js dist "${1:-8080}"
