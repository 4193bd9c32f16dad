// Measures the built page: its size, and its time, memory and longest pause on large files. Takes a folder of corpora.
import { execFileSync } from "node:child_process";
import { appendFileSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { ParseOption, XmlDocument, XsdValidator } from "libxml2-wasm";
import { xmlRegisterFsInputProviders } from "libxml2-wasm/lib/nodejs.mjs";
import { press, withPage } from "./browser.js";

const [corpora = "."] = process.argv.slice(2);
const RUNS = 3;
const scratch = mkdtempSync(join(tmpdir(), "schemant-"));
const big = join(scratch, "big.xml");
xmlRegisterFsInputProviders();

/** A corpus's documents over and over. @param {string} corpus @param {number} bytes @returns {void} */
function writeBig(corpus, bytes) {
  const folder = join(corpora, corpus, "docs");
  const read = (/** @type {string} */ name) => readFileSync(join(folder, name), "utf8").replace(/<!--[^]*?-->/g, "");
  const roots = readdirSync(folder).map(read).map((text) => text.replace(/<!DOCTYPE[^>[]*(\[[^]*?\]\s*)?>|<\?[^]*?\?>|\uFEFF/g, ""));
  const once = roots.filter((root) => !root.includes("\0")).join("\n").replace(/&(?!#|(lt|gt|amp|quot|apos);)/g, "&amp;");
  writeFileSync(big, "<collection>\n");
  while (statSync(big).size < bytes) appendFileSync(big, once);
  appendFileSync(big, "</collection>\n");
}

/** The least time that `work` takes. `tidy` follows each run, off the clock. @param {number} runs @param {() => unknown} work @param {() => unknown} [tidy] @returns {Promise<string>} */
async function best(runs, work, tidy) {
  let least = Infinity;
  for (let run = 0; run < runs; run++) {
    const start = performance.now();
    await work();
    least = Math.min(least, performance.now() - start);
    await tidy?.();
  }
  return `${(least / 1000).toFixed(2)} s`;
}

/** @param {import("@playwright/test").Page} page @param {number} runs @returns {Promise<string>} */
async function infer(page, runs) {
  await page.evaluate(() => Reflect.set(window, "longestPause", 0));
  const work = async () => {
    await page.getByLabel("Choose files").setInputFiles(big);
    // A locator would look only every half second.
    await page.waitForFunction(() => document.querySelector(".code"), null, { polling: 20, timeout: 600_000 });
  };
  const time = await best(runs, work, () => removeAll(page));
  const pause = await page.evaluate(() => Reflect.get(window, "longestPause"));
  return `${time} | ${pause ? `${pause.toFixed(0)} ms` : "under 50 ms"}`;
}

/** Waits on both sides, so that one run's drawing and tidying do not fall into the next. @param {import("@playwright/test").Page} page @returns {Promise<void>} */
async function removeAll(page) {
  await page.waitForTimeout(500);
  await press(page, "Remove all");
  await page.waitForTimeout(500);
}

/** By the XSD that the command line infers. libxml2-wasm runs in Node, which has Chromium's engine. @param {import("@playwright/test").Page} page @returns {Promise<string>} */
async function validate(page) {
  const folder = mkdtempSync(join(scratch, "schema-"));
  execFileSync("target/release/schemant", ["infer", big, "-o", join(folder, "big.xsd")], { stdio: "ignore" });
  const schemas = readdirSync(folder).map((name) => join(folder, name));
  const inPage = async () => {
    await page.getByLabel("Choose files").setInputFiles([...schemas, big]);
    await page.waitForFunction(() => document.querySelector(".verdict")?.textContent?.includes("is valid"), null, { polling: 20, timeout: 600_000 });
  };
  const ours = await best(RUNS, inPage, () => removeAll(page));

  /** @type {{ dispose(): void }[]} */
  const held = [];
  const parse = (/** @type {string} */ path) => XmlDocument.fromBuffer(readFileSync(path), { url: path, option: ParseOption.XML_PARSE_HUGE | ParseOption.XML_PARSE_NONET });
  const inLibxml2 = () => {
    const [schema, parsed] = [join(folder, "big.xsd"), big].map(parse);
    const validator = XsdValidator.fromDoc(schema);
    validator.validate(parsed);
    held.push(validator, parsed, schema);
  };
  const theirs = await best(RUNS, inLibxml2, () => held.splice(0).forEach((own) => own.dispose()));
  return `${ours} | ${theirs}`;
}

/** @param {import("@playwright/test").Page} page @returns {Promise<string>} */
async function explore(page) {
  /** @type {(name: string) => Promise<unknown>} */
  const selected = (name) => page.waitForFunction((own) => document.querySelector("[role=treeitem][aria-selected=true]")?.textContent?.includes(own), name, { polling: 20 });
  const start = performance.now();
  await page.getByLabel("Choose a folder").setInputFiles(join(corpora, "ubl-invoice", "schema"));
  await selected("Invoice");
  const seconds = (performance.now() - start) / 1000;
  await page.waitForTimeout(500);
  await page.evaluate(() => Reflect.set(window, "longestPause", 0));
  for (const name of ["InvoiceLine", "PostalZone", "ID", "Shipment", "PayableAmount", "Party", "Consignment"]) {
    await page.getByLabel("Search the schema").pressSequentially(name, { delay: 30 });
    await page.keyboard.press("Enter");
    await selected(name);
    await page.waitForTimeout(200);
  }
  const pause = await page.evaluate(() => Reflect.get(window, "longestPause"));
  await press(page, "Remove all");
  return `UBL shows its root ${seconds.toFixed(2)} s after the drop. The longest pause in seven searches is ${pause ? pause.toFixed(0) : "under 50"} ms.`;
}

/** @param {string[]} paths @returns {string} */
function zipped(paths) {
  const sizes = paths.map((path) => join("dist", path)).filter((path) => statSync(path).isFile()).map((path) => gzipSync(readFileSync(path), { level: 9 }).length);
  return `${(sizes.reduce((sum, size) => sum + size) / 1e6).toFixed(2)} MB`;
}

/** The whole worker and the deferred views are held back, so all that the page has asked for is what it needs. @param {import("@playwright/test").Page} other @returns {Promise<string>} */
async function firstVisit(other) {
  const context = await other.context().browser()?.newContext();
  if (!context) throw new Error("the browser has closed");
  const paths = new Set(["index.html"]);
  context.on("requestfinished", (request) => paths.add(new URL(request.url()).pathname));
  await context.route(/(worker_bg|split_views)\.wasm$/, () => undefined);
  const page = await context.newPage();
  await page.goto(other.url());
  await page.getByLabel("Choose files").setInputFiles("public/examples/recipes/soups.xml");
  await page.locator(".code").waitFor();
  await context.close();
  return `The first schema shows after ${zipped([...paths])} gzipped. The whole site is ${zipped(readdirSync("dist", { recursive: true, encoding: "utf8" }))}.`;
}

await withPage(async (page) => {
  // As on any visit but the first, the site is at hand when the clock starts.
  await page.waitForFunction(() => navigator.serviceWorker.controller);
  console.log(`\n${await firstVisit(page)}`);
  await page.evaluate(() => {
    const note = (/** @type {PerformanceEntry} */ task) => Reflect.set(window, "longestPause", Math.max(task.duration, Reflect.get(window, "longestPause")));
    new PerformanceObserver((tasks) => tasks.getEntries().forEach(note)).observe({ type: "longtask" });
  });
  if (existsSync(join(corpora, "ubl-invoice"))) console.log(`\n${await explore(page)}`);
  console.log("\n| Input | Infer | Longest pause | Trang, natively | Validate | libxml2-wasm |\n|---|--:|--:|--:|--:|--:|");
  const names = readdirSync(corpora).filter((name) => existsSync(join(corpora, name, "docs")));
  for (const name of names) {
    writeBig(name, 100e6);
    const trang = await best(RUNS, () => execFileSync("trang", ["-I", "xml", big, join(scratch, "trang.xsd")], { stdio: "ignore" }));
    console.log(`| 100 MB of ${name} | ${await infer(page, RUNS)} | ${trang} | ${await validate(page)} |`);
  }
  writeBig(names[0], 2e9);
  console.log(`| 2 GB of ${names[0]} | ${await infer(page, 1)} | | | |`);
  const memory = await page.workers()[0].evaluate(() => Reflect.get(self, "memory").buffer.byteLength / 1e6);
  console.log(`\nAfter all of these, the worker's memory has grown to ${memory.toFixed(0)} MB.`);
}).finally(() => rmSync(scratch, { recursive: true }));
