// Moves a build's scripts and styles into a folder named for their content, and lists them for the service worker.
// No cache can then pair one build's page with another's worker. Usage: seal-build.js FOLDER
import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";

process.chdir(process.argv[2] ?? "dist");

/** @param {string} path @returns {string} */
const integrity = (path) => `sha256-${createHash("sha256").update(readFileSync(path)).digest("base64")}`;

const PAGES = ["index.html", "help.html"];
const AT_THE_TOP = [...PAGES, "offline.js", "manifest.json", "icon.svg"];
const names = readdirSync(".").sort();
const build = `build-${createHash("sha256").update(names.map(integrity).join()).digest("hex").slice(0, 12)}`;
const moved = names.filter((name) => !AT_THE_TOP.includes(name));

mkdirSync(build);
moved.forEach((name) => renameSync(name, `${build}/${name}`));
for (const path of PAGES) {
  const page = readFileSync(path, "utf8");
  writeFileSync(path, page.replace(/"(?:\.\/)?([\w.-]+)"/g, (all, name) => (moved.includes(name) ? `"${build}/${name}"` : all)));
}

// A browser that keeps the whole worker has no use for the starter.
const kept = moved.filter((name) => name !== "starter_bg.wasm");
const checked = Object.fromEntries(kept.map((name) => [`${build}/${name}`, integrity(`${build}/${name}`)]));
// Some hosts add to HTML, so the pages have no check; they name no folder but their own build's.
const files = { "./": "", "help.html": "", "manifest.json": "", "icon.svg": "", ...checked };
const worker = readFileSync("offline.js", "utf8");
writeFileSync("offline.js", worker.replace(/^const \{ build, files \} = .*/m, `const { build, files } = ${JSON.stringify({ build, files })};`));
