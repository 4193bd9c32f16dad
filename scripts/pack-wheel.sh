#!/usr/bin/env bash
# Builds the Python wheel for this platform. Usage: pack-wheel.sh [FOLDER [CARGO-PROFILE]]
set -euo pipefail
# shellcheck source=scripts/tools.sh
source "$(dirname "$0")/tools.sh"

need_wheel_tools
"$maturin_environment/bin/maturin" build --quiet --locked --out "${1:-target/packages}" --profile "${2:-release}"
