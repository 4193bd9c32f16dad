import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, rmSync } from "node:fs";
import { dirname } from "node:path";
import { gzipSync } from "node:zlib";
import { download, drop, example, expect, press, read, schemant, settled, test, write } from "./support.js";

/** A first visit, on which the whole worker arrives only when `release` is called. */
async function slowVisit(browser, address) {
  const page = await browser.newPage();
  let release;
  const released = new Promise((resolve) => (release = resolve));
  await page.context().route("**/worker_bg.wasm", (route) => released.then(() => route.continue()));
  await page.goto(address);
  await expect(page.locator(".drop-zone")).toBeVisible();
  return { page, release };
}

test("the first schema shows before the whole worker has arrived, which then takes over", async ({ browser, baseURL }) => {
  const { page, release } = await slowVisit(browser, baseURL);
  await drop(page, example("recipes"));
  await expect(page.locator(".code")).toContainText('name="cookbook"');
  expect(await page.evaluate(() => navigator.serviceWorker.getRegistrations())).toEqual([]);
  release();
  await expect(page.locator(".inspector")).toContainText("Seen 3 times");
  expect(read(await download(page))).toBe(schemant("infer", ...example("recipes"), "-o", "schema.xsd")("schema.xsd"));
  await expect.poll(() => page.evaluate(() => !!navigator.serviceWorker.controller)).toBe(true);
  await page.close();
});

test("the page stays at rest while the whole worker reads what the starter has read", async ({ browser, baseURL }) => {
  const { page, release } = await slowVisit(browser, baseURL);
  await drop(page, [write("list.xml", `<list>${"<item n='1'><a/></item>".repeat(80_000)}</list>`)]);
  await expect(page.locator(".code")).toContainText('name="item"');
  release();
  await expect(page.locator(".inspector")).toContainText("Seen");
  await settled(page);
  await page.close();
});

test("the first verdict shows early too, and any other job waits", async ({ browser, baseURL }) => {
  const { page, release } = await slowVisit(browser, baseURL);
  await drop(page, [write("r.dtd", "<!ELEMENT r (a)> <!ELEMENT a EMPTY>"), write("old.xml", "<r><a/></r>")]);
  await expect(page.locator(".verdict")).toContainText("is valid");
  await drop(page, [write("new.xml", "<r><a/><extension/></r>")]);
  await expect(page.locator(".activity")).toContainText("Working");
  release();
  await expect(page.locator(".task")).toContainText("(a, extension?)");
  await page.close();
});

const XSD = 'xmlns:xs="http://www.w3.org/2001/XMLSchema"';
const PATTERNED = `<xs:schema ${XSD}><xs:element name="r"><xs:simpleType><xs:restriction base="xs:string"><xs:pattern value="é+"/></xs:restriction></xs:simpleType></xs:element></xs:schema>`;

for (const [what, files, shown] of [
  ["a grammar", { "r.rnc": "element r { text }", "d.xml": "<r>é</r>" }, "is valid"],
  ["a pattern", { "r.xsd": PATTERNED, "d.xml": "<r>é</r>" }, "is valid"],
  ["a gzipped file", { "d.xml.gz": gzipSync("<packed/>") }, 'name="packed"'],
  ["a model for the ant colony", { "d.xml": `<r>${"<g><a/><b/><a/></g>".repeat(4)}</r>` }, 'name="g"'],
  ["UTF-16", { "d.xml": Buffer.from("\uFEFF<café/>", "utf16le") }, 'name="café"'],
]) {
  test(`the starter leaves ${what} to the whole worker`, async ({ browser, baseURL }) => {
    const { page, release } = await slowVisit(browser, baseURL);
    await page.getByLabel("Choose files").setInputFiles(Object.entries(files).map(([name, content]) => write(name, content)));
    await page.waitForTimeout(1_000);
    await expect(page.locator(".activity")).toContainText("Working");
    release();
    await expect(page.locator(".task")).toContainText(shown);
    await page.close();
  });
}

test("the first schema shows without the deferred views, which can be asked for again", async ({ browser, baseURL }) => {
  const { page, release } = await slowVisit(browser, baseURL);
  await page.context().route("**/split_views.wasm", (route) => route.abort());
  await drop(page, example("recipes"));
  await expect(page.locator(".code")).toContainText('name="cookbook"');
  await expect(page.getByRole("alert")).toContainText("did not arrive");
  await page.context().unroute("**/split_views.wasm");
  release();
  await press(page, "Try again");
  await expect(page.locator(".inspector")).toContainText("Seen 3 times");
  await page.close();
});

test("the page runs on a host that does not know WebAssembly's media type", async ({ browser, baseURL }) => {
  const page = await browser.newPage({ serviceWorkers: "block" });
  await page.context().route("**/*.wasm", async (route) => route.fulfill({ response: await route.fetch(), contentType: "application/octet-stream" }));
  await page.goto(baseURL);
  await page.getByLabel("Choose files").setInputFiles(example("recipes"));
  await expect(page.locator(".inspector")).toContainText("Seen 3 times");
  await page.close();
});

test("a starter that does not arrive is not missed", async ({ browser, baseURL }) => {
  const page = await browser.newPage();
  await page.context().route("**/starter_bg.wasm", (route) => route.abort());
  await page.goto(baseURL);
  await page.getByLabel("Choose files").setInputFiles(example("recipes"));
  await expect(page.locator(".code")).toContainText("cookbook");
  await page.close();
});

/** The service worker and the storage of the first release, under a page that does nothing else. */
function writeFirstRelease() {
  const files = { "./": "", "build-first/storage.js": "" };
  const worker = read("tests/frozen/site-1/offline.js");
  write("site/offline.js", worker.replace(/^const \{ build, files \} = .*/m, `const { build, files } = ${JSON.stringify({ build: "build-first", files })};`));
  write("site/build-first/storage.js", read("tests/frozen/site-1/storage.js"));
  return dirname(write("site/index.html", '<title>First release</title><script>navigator.serviceWorker.register("offline.js")</script>'));
}

test("a browser that holds the first release and its saved work upgrades, and finds that work whole", async ({ browser }) => {
  const site = writeFirstRelease();
  const { record, blobs } = JSON.parse(read("tests/frozen/workspace-1.json"));
  const server = spawn("node", ["scripts/static-server.js", site, "8722", "/schemant/"]);
  await once(server.stdout, "data");
  const page = await browser.newPage();
  const hasWholeBuild = () => page.evaluate(async () => (await (await fetch("./")).text()).includes("start.js"));
  try {
    await page.goto("http://127.0.0.1:8722/schemant/");
    await expect.poll(() => page.evaluate(() => !!navigator.serviceWorker.controller)).toBe(true);
    await page.evaluate(async ([{ state, title, files }, texts]) => {
      const { save } = await import("./build-first/storage.js");
      await save(state, title, files.map(({ name, typed, rejected, blob }) => [name, typed, rejected, new Blob([texts[blob]])]));
    }, [record, blobs]);

    rmSync(site, { recursive: true });
    cpSync("dist", site, { recursive: true });
    await page.reload();
    await expect(page).toHaveTitle("First release");
    await expect.poll(hasWholeBuild, { timeout: 60_000 }).toBe(true);
    server.kill();
    await page.reload();
    await expect(page.getByRole("radio", { name: "(name, (email | address)*, telephone)" })).toBeChecked();
    await expect(page.locator(".files .name")).toHaveText(record.files.map(({ name }) => name));
    await press(page, "Saved work");
    await expect(page.getByRole("dialog")).toContainText(record.title);
  } finally {
    server.kill();
    await page.close();
  }
});
