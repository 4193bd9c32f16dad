// Packs the npm package from the built page, whose worker has every job. Usage: pack-npm.js FOLDER
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

const [folder = "target/packages"] = process.argv.slice(2);
const SOURCE = "packages/npm";
const build = readdirSync("dist").find((name) => name.startsWith("build-"));
const version = /^version = "(.*)"/m.exec(readFileSync("Cargo.toml", "utf8"))?.[1];
const staged = mkdtempSync(join(tmpdir(), "schemant-"));

try {
  cpSync(SOURCE, staged, { recursive: true });
  cpSync("LICENSE", join(staged, "LICENSE"));
  ["worker.js", "worker_bg.wasm"].forEach((name) => cpSync(`dist/${build}/${name}`, join(staged, name)));
  const manifest = JSON.parse(readFileSync(`${SOURCE}/package.json`, "utf8"));
  writeFileSync(join(staged, "package.json"), `${JSON.stringify({ ...manifest, version }, null, 2)}\n`);
  const types = ["--allowJs", "--declaration", "--emitDeclarationOnly", "--strict", "--target", "es2022", "--module", "nodenext"];
  // From the staged folder, where no tsconfig.json gets in the way.
  execFileSync(resolve("node_modules/.bin/tsc"), [...types, "index.js"], { cwd: staged, stdio: "inherit" });
  mkdirSync(folder, { recursive: true });
  execFileSync("npm", ["pack", "--silent", "--pack-destination", resolve(folder)], { cwd: staged, stdio: "inherit" });
} finally {
  rmSync(staged, { recursive: true });
}
