// Builds the page into a folder in much less time than scripts/build.sh, at the price of a larger and slower page.
// It needs no Trunk, which takes longer to compile than the page does. Usage: quick-build.js FOLDER [--watch]
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readFileSync, rmSync, statSync, watch, writeFileSync } from "node:fs";
import { basename } from "node:path";

const [folder = "target/page", mode] = process.argv.slice(2);
const isWatching = mode === "--watch";
const TARGET = "wasm32-unknown-unknown";
const compiled = `${process.env.CARGO_TARGET_DIR ?? "target"}/${TARGET}/quick`;
const SETTLING_MILLISECONDS = 200;

/** @param {string} command @param {string[]} flags @returns {void} */
const run = (command, flags) => void execFileSync(command, flags, { stdio: "inherit" });

/** @param {string} path @returns {number} */
const modified = (path) => (existsSync(path) ? statSync(path).mtimeMs : 0);

/** @returns {void} */
function buildBinaries() {
  run("cargo", ["build", "--bins", "--no-default-features", "--features", "web", "--profile", "quick", "--target", TARGET]);
  for (const binary of ["app", "worker", "starter", "reader"]) {
    const wasm = `${compiled}/${binary}.wasm`;
    if (modified(wasm) > modified(`${folder}/${binary}_bg.wasm`)) {
      run("wasm-bindgen", [wasm, "--target", "web", "--no-typescript", "--out-dir", folder]);
    }
  }
}

/**
 * Does what one of Trunk's links in index.html asks for, and returns the markup that takes its place.
 * @param {string} _link @param {string} kind @param {string} path @returns {string}
 */
function followLink(_link, kind, path) {
  const name = basename(path);
  // A service worker would answer a reload with the build before.
  if (kind === "rust" || (isWatching && name === "offline.js")) return "";
  cpSync(path, `${folder}/${name}`);
  return kind === "css" ? `<link rel="stylesheet" href="${name}">` : "";
}

/** @returns {void} */
function build() {
  buildBinaries();
  run("node", ["scripts/bundle.js", folder]);
  const page = readFileSync("index.html", "utf8");
  writeFileSync(`${folder}/index.html`, page.replace(/<link data-trunk rel="([\w-]+)" href="([^"]+)"[^>]*>/g, followLink));
}

/** @returns {void} */
function rebuild() {
  const start = performance.now();
  try {
    build();
    console.log(`Built in ${((performance.now() - start) / 1000).toFixed(0)} s. Reload the page.`);
  } catch (error) {
    console.error(`${String(error)}\nWaiting for the next change.`);
  }
}

rmSync(folder, { recursive: true, force: true });
if (isWatching) {
  /** @type {NodeJS.Timeout | undefined} */
  let timer;
  const onChange = () => {
    clearTimeout(timer);
    timer = setTimeout(rebuild, SETTLING_MILLISECONDS);
  };
  // Editors save by replacing a file, which ends a watch on the file itself. So each folder is watched.
  const sources = execFileSync("find", ["src", "style", "public", "-type", "d"], { encoding: "utf8" });
  sources.trim().split("\n").forEach((path) => watch(path, onChange));
  watch(".", (_event, name) => (name === "index.html" || name === "Cargo.toml") && onChange());
  rebuild();
} else {
  build();
}
