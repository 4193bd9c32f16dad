// The packages that scripts/test.sh has packed, installed in empty folders outside the checkout.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { expect, test } from "@playwright/test";
import { example, read, schemant } from "./support.js";

const packed = (ending) => resolve("target/packages", readdirSync("target/packages").find((name) => name.endsWith(ending)));
const expected = () => schemant("infer", ...example("recipes"), "-o", "schema.xsd")("schema.xsd");

let folder;
const run = (command, ...words) => execFileSync(command, words, { cwd: folder, encoding: "utf8" });

test.beforeEach(() => (folder = mkdtempSync(join(tmpdir(), "schemant-"))));
test.afterEach(() => rmSync(folder, { recursive: true }));

function installNpmPackage() {
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  run("npm", "install", "--offline", "--ignore-scripts", "--no-audit", "--no-fund", packed(".tgz"));
}

function inNode(script, ...words) {
  writeFileSync(join(folder, "main.js"), `import * as schemant from "schemant";\nimport * as fs from "node:fs";\n${script}`);
  return run("node", "main.js", ...words);
}

test("in Node, the npm package takes strings, bytes and streams, and gives the command line's bytes", () => {
  installNpmPackage();
  const script = `
    const [a, b, c] = process.argv.slice(2);
    const { files } = await schemant.infer([fs.readFileSync(a, "utf8"), fs.readFileSync(b), fs.createReadStream(c)]);
    process.stdout.write(files[0].bytes);`;
  expect(inNode(script, ...example("recipes"))).toBe(expected());
});

test("the npm package has every job, and its errors have places", () => {
  installNpmPackage();
  const script = `
    const old = { name: "old.dtd", content: "<!ELEMENT a (b, c?)><!ELEMENT b (#PCDATA)><!ELEMENT c EMPTY>" };
    const newer = "element a { element b { text }, element d { empty } }";
    const [good, bad] = ['<?xml version="1.0" encoding="ISO-8859-1"?><a><b>é</b></a>', "<a><c/><b/></a>"];
    const text = async (job) => (await job).files[0].text;
    console.log(JSON.stringify({
      verdicts: (await schemant.validate(old, [good, bad, "<a"])).map(({ verdict }) => verdict),
      check: await schemant.check(old),
      convert: await text(schemant.convert(old, { format: "rnc" })),
      evolve: (await schemant.evolve(old, bad)).patch,
      tighten: await text(schemant.tighten(old, good)),
      diff: (await schemant.diff(old, newer)).isCompatible,
      merge: await text(schemant.merge([old, newer], { format: "dtd" })),
      repair: await text(schemant.repair(old, bad)),
      translate: await text(schemant.translate(old, "<!ELEMENT a (b, d)><!ELEMENT b (#PCDATA)><!ELEMENT d EMPTY>", good)),
      generate: (await schemant.generate(old, { count: 3 })).files.length,
      profile: await schemant.profile(old, good),
      html: await text(schemant.toHtml(old)),
      markdown: await text(schemant.toMarkdown(old)),
      error: await schemant.infer("<a>\\n</b>").catch((error) => error instanceof schemant.SchemantError && error.message),
    }));`;
  const has = expect.stringContaining;
  expect(JSON.parse(inNode(script))).toEqual({
    verdicts: ["valid", "invalid", "ill-formed"],
    check: [],
    convert: has("element a { b, c? }"),
    evolve: has("+++ b/old.dtd"),
    tighten: has("<!ELEMENT a (b)>"),
    diff: false,
    merge: has("<!ELEMENT d EMPTY>"),
    repair: has("<a><b/><c/></a>"),
    translate: has("<b>é</b><d/>"),
    generate: 3,
    profile: has("Never used:\n  c"),
    html: has("<html"),
    markdown: has("# old.dtd"),
    error: has("document.xml:2:1: expected </a>"),
  });
});

test("the npm package takes its own files, text streams, foreign bytes and a document's DTD", () => {
  installNpmPackage();
  const script = `
    const { runInNewContext } = await import("node:vm");
    const { files } = await schemant.infer(new Blob(["<a/>"]).stream().pipeThrough(new TextDecoderStream()), { fileName: "a.dtd" });
    const [{ verdict }] = await schemant.validate(files, runInNewContext("new Uint8Array([60, 97, 47, 62])"));
    const entities = { name: "e.ent", content: "<!ENTITY e '<b/>'>" };
    const expanded = await schemant.infer(["<!DOCTYPE a SYSTEM 'e.ent'><a>&e;</a>", entities], { format: "dtd" });
    const compact = await schemant.check(Buffer.from("\\uFEFFelement a { empty }", "utf16le"));
    console.log(JSON.stringify([files[0].text.trim(), verdict, expanded.files[0].text.split("\\n")[0], compact]));`;
  expect(JSON.parse(inNode(script))).toEqual(["<!ELEMENT a EMPTY>", "valid", "<!ELEMENT a (b+)>", []]);
});

test("in the npm package, an evolved schema of several files serves the next job", () => {
  installNpmPackage();
  const script = `
    const { files } = await schemant.infer('<a xmlns="urn:a"><b xmlns="urn:b"><p/></b></a>');
    const newer = '<a xmlns="urn:a" x="1"><b xmlns="urn:b"><p/></b></a>';
    const evolved = await schemant.evolve(files, newer);
    const [{ verdict }] = await schemant.validate(evolved.files, newer);
    console.log(JSON.stringify([evolved.files.length, verdict]));`;
  expect(JSON.parse(inNode(script))).toEqual([2, "valid"]);
});

test("the npm package rejects a wrong argument or a failing stream, and says which", () => {
  installNpmPackage();
  const dtd = '"<!ELEMENT a EMPTY>"';
  const calls = {
    'infer([fs.createReadStream("main.js"), fs.createReadStream("missing.xml")])': "missing.xml",
    'infer("<a/>", "dtd")': "an object with any of: format, fileName",
    'infer("<a/>", { strictness: "loose" })': "an object with any of: format, fileName",
    'validate("schema.xsd", "<a/>")': "'schema.xsd' is a path",
    'validate([], "<a/>")': "at least one file",
    'validate("", "<a/>")': "'schema' is empty",
    'infer("<a/>", { fileName: 3 })': "'fileName' must be a string",
    "infer(ReadableStream.from([{}]))": "strings or bytes",
    "infer(new Uint8Array([0x1f, 0x8b, 8]))": "gzipped",
    [`generate(${dtd}, { count: -1 })`]: "'count' must be a whole number",
    [`merge(${dtd})`]: "an array of schemas",
    [`repair(${dtd}, ["<a/>", "<a/>"])`]: "one document",
    [`diff(${dtd}, "<!ELEMENT a (>")`]: "newer:1:",
  };
  const script = Object.keys(calls).map((call) => `await schemant.${call}.catch((error) => console.log(error.message));`);
  expect(inNode(script.join("\n")).trim().split("\n")).toEqual(Object.values(calls).map((part) => expect.stringContaining(part)));
});

test("the npm package's types take a right call, and refuse a wrong one", () => {
  installNpmPackage();
  const program = `import { infer } from "schemant";
    export const text: string = (await infer(["<a/>"], { format: "dtd" })).files[0].text;
    export const saved = new Blob([(await infer("<a/>")).files[0].bytes]);
    // @ts-expect-error
    await infer("<a/>", { format: "json" });`;
  writeFileSync(join(folder, "main.ts"), program);
  expect(run(resolve("node_modules/.bin/tsc"), "--noEmit", "--strict", "--module", "nodenext", "--target", "es2022", "main.ts")).toBe("");
});

test("in a browser, the npm package gives the command line's bytes", async ({ page, baseURL }) => {
  installNpmPackage();
  await page.route("**/installed/**", (route) => {
    const name = route.request().url().split("/").at(-1);
    return route.fulfill(name ? { path: join(folder, "node_modules/schemant", name) } : { contentType: "text/html", body: "" });
  });
  await page.goto(new URL("installed/", baseURL).href);
  const text = await page.evaluate(async ([a, b, c]) => {
    const { infer } = await import("./index.js");
    return (await infer([a, new File([b], "b.xml"), new Blob([c]).stream()])).files[0].text;
  }, example("recipes").map(read));
  expect(text).toBe(expected());
});

test("the wheel puts the command on the PATH", () => {
  run("python3", "-m", "venv", "environment");
  run("environment/bin/pip", "install", "--quiet", "--no-index", "--disable-pip-version-check", packed(".whl"));
  const env = { PATH: join(folder, "environment/bin") };
  expect(execFileSync("schemant", ["infer", ...example("recipes")], { cwd: folder, env, encoding: "utf8" })).toBe(expected());
});
