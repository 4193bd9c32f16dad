#!/usr/bin/env bash
# Trunk cannot split a module. This replaces the page that it has put into dist/ with the same code in two modules:
# the page itself, and the views of src/app/deferred.rs.
set -euo pipefail
# shellcheck source=scripts/tools.sh
source "$(dirname "$0")/tools.sh"

readonly target_folder=${CARGO_TARGET_DIR:-target}
readonly work=$target_folder/split

rm -rf "$work"
wasm-split-cli --out-name app "$target_folder/$wasm_target/small/app.wasm" "$work" >/dev/null
# The second module imports the memory and the table of functions that the linker exports from the first.
wasm-bindgen "$work/app.wasm" --target web --no-typescript --keep-lld-exports --no-demangle --out-dir "$work"
rm "$work/app.wasm"
for module in "$work"/*.wasm; do
  wasm-opt -Oz --enable-simd --enable-bulk-memory --enable-nontrapping-float-to-int --enable-reference-types \
    --enable-multivalue --reorder-functions-by-name "$module" -o "dist/${module##*/}"
done
cp "$work/app.js" dist
# Streaming needs the media type application/wasm, which not every host sends.
sed 's/instantiateStreaming(src,/instantiate(await (await src).arrayBuffer(),/' "$work/__wasm_split.js" >dist/__wasm_split.js
