#!/usr/bin/env bash
# Builds the page into one zip, which any static host can serve from any path. Takes the zip's path.
set -euo pipefail
archive=${1:-$(dirname "$0")/../target/schemant-site.zip}
mkdir -p "$(dirname "$archive")"
archive=$(cd "$(dirname "$archive")" && pwd)/$(basename "$archive")
# shellcheck source=scripts/tools.sh
source "$(dirname "$0")/tools.sh"

need_commands zip:zip
# The tests have built the page already.
[[ -n ${SCHEMANT_BUILT:-} ]] || scripts/build.sh
rm -f "$archive"
(cd dist && zip -qr "$archive" .)
zip -qj "$archive" LICENSE
say "Wrote $archive"
