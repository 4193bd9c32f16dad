#!/usr/bin/env bash
# Builds the Python wheel for this platform. Usage: pack-wheel.sh [FOLDER [CARGO-PROFILE]]
set -euo pipefail
# shellcheck source=scripts/tools.sh
source "$(dirname "$0")/tools.sh"

readonly environment=$tools_folder/maturin

need_commands python3:python3
python3 -c 'import ensurepip' 2>/dev/null || install_packages python3-venv
if [[ ! -x $environment/bin/maturin ]]; then
  say "Installing maturin into $environment"
  python3 -m venv "$environment"
  "$environment/bin/pip" install --quiet --disable-pip-version-check 'maturin>=1.9,<2'
fi
"$environment/bin/maturin" build --quiet --locked --out "${1:-target/packages}" --profile "${2:-release}"
