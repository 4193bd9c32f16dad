#!/usr/bin/env bash
# Formatting, linters and type checks for every language in the project.
set -euo pipefail
# shellcheck source=scripts/tools.sh
source "$(dirname "$0")/tools.sh"

need_test_tools
say "Rust"
cargo fmt --check
cargo clippy --quiet --all-targets -- -D warnings
for page in web split; do
  cargo clippy --quiet --bins --no-default-features --features $page --target "$wasm_target" -- -D warnings
done
cargo fmt --check --manifest-path .fuzz/Cargo.toml
cargo clippy --quiet --manifest-path .fuzz/Cargo.toml --target-dir target -- -D warnings
say "JavaScript, CSS and HTML"
eslint .
tsc
stylelint 'style/*.css' 'src/**/*.css'
html-validate index.html public/help.html
say "Shell, C++ and Java"
need_commands cppcheck:cppcheck
shellcheck -x scripts/*.sh .ci/run
cppcheck --quiet --enable=style --error-exitcode=1 benches/*.cpp
checkstyle -c tests/judge/checkstyle.xml tests/judge/*.java
jing_jar=${JING_JAR:-/usr/share/java/jing.jar}
[[ -e $jing_jar ]] || fail "Please set JING_JAR to the path of jing.jar"
javac -Xlint:all,-path -Werror -cp "$jing_jar" -d target/judge tests/judge/*.java
