#!/usr/bin/env bash
# Writes the expected results of tests/cases anew. Read `git diff` before committing them.
set -euo pipefail
cd "$(dirname "$0")/.."

SCHEMANT_RECORD=1 cargo test --quiet --test suite cases::
git status --short tests/cases
