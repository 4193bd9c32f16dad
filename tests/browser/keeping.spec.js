import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdtempSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { drop, example, expect, openExample, press, read, saved, test, write } from "./support.js";

test("a reload finds the workspace, a removal can be undone, and everything can be forgotten", async ({ page }) => {
  await drop(page, example("recipes"));
  await press(page, "RNC");
  await press(page, "Remove soups.xml");
  await press(page, "Undo");
  await saved(page);
  await page.reload();
  await expect(page.locator(".files .file")).toHaveCount(3);
  await expect(page.locator(".code")).toContainText("element cookbook");
  await press(page, "Saved work");
  await press(page, "Forget everything");
  await press(page, "Yes, forget everything");
  await saved(page);
  await page.reload();
  await press(page, "Saved work");
  await expect(page.getByRole("dialog")).toContainText("Nothing is saved yet");
});

test("two tabs keep both their versions", async ({ page, context }) => {
  await drop(page, [write("a.xml", "<a/>")]);
  await saved(page);
  const other = await context.newPage();
  await other.goto("./");
  await other.getByLabel("Add files").setInputFiles(write("b.xml", "<b/>"));
  await saved(other);
  await drop(page, [write("c.xml", "<c/>")]);
  await expect(page.locator(".toast")).toContainText("Another tab");
  await saved(page);
  for (const [tab, names] of [[page, ["a.xml", "c.xml"]], [other, ["a.xml", "b.xml"]]]) {
    await tab.reload();
    await expect(tab.locator(".files .name")).toHaveText(names);
  }
});

test("what cannot be kept is named", async ({ page }) => {
  await drop(page, [write("small.xml", "<r/>"), write("huge.xml", `<r>${" ".repeat(51e6)}</r>`)]);
  await expect(page.locator(".toast")).toContainText("Too large to keep across a reload: huge.xml");
  await page.reload();
  await expect(page.locator(".toast")).toContainText("add again: huge.xml");
  await page.evaluate(() => {
    IDBObjectStore.prototype.put = () => {
      throw new DOMException("", "QuotaExceededError");
    };
  });
  await press(page, "DTD");
  await expect(page.locator(".toast")).toContainText("storage is full");
  await page.addInitScript(() => Object.defineProperty(window, "indexedDB", { value: undefined }));
  await page.reload();
  await openExample(page, "Recipes");
  await expect(page.locator(".kept")).toHaveText("Not all saved");
  await expect(page.locator(".code")).toContainText("cookbook");
});

test("a version 1 workspace opens", async ({ page }) => {
  await page.evaluate(async ({ record, blobs }) => {
    const opening = indexedDB.open("schemant", 1);
    await new Promise((resolve) => (opening.onsuccess = resolve));
    const transaction = opening.result.transaction(["workspaces", "blobs"], "readwrite");
    transaction.objectStore("workspaces").put(record);
    Object.entries(blobs).forEach(([id, text]) => transaction.objectStore("blobs").put(new Blob([text]), [record.key, id]));
    await new Promise((resolve) => (transaction.oncomplete = resolve));
  }, JSON.parse(read("tests/frozen/workspace-1.json")));
  await page.reload();
  await expect(page.getByRole("radio", { name: "(name, (email | address)*, telephone)" })).toBeChecked();
  await expect(page.locator(".files .file")).toHaveCount(3);
});

test("the archive runs from anywhere, works without its server, and updates as a whole", async ({ browser }) => {
  const folder = mkdtempSync(join(tmpdir(), "schemant-"));
  execFileSync("scripts/archive.sh", [join(folder, "site.zip")], { env: { ...process.env, SCHEMANT_BUILT: "yes" } });
  execFileSync("unzip", ["-q", "site.zip", "-d", "site"], { cwd: folder });
  const serve = async () => {
    const server = spawn("node", ["scripts/static-server.js", join(folder, "site"), "8720", "/else/where/"]);
    await once(server.stdout, "data");
    return () => server.kill() && once(server, "exit");
  };
  const page = await browser.newPage();
  let stop = await serve();
  try {
    await page.goto("http://127.0.0.1:8720/else/where/");
    await expect.poll(() => page.evaluate(() => !!navigator.serviceWorker.controller)).toBe(true);
    const { errors } = await (await page.context().newCDPSession(page)).send("Page.getAppManifest");
    expect(errors).toEqual([]);
    await stop();
    await page.reload();
    await openExample(page, "Recipes");
    await expect(page.locator(".code")).toContainText("cookbook");
    await page.locator(".file").first().click();
    await expect(page.getByLabel("Text of the file")).toContainText("<cookbook");
    expect(await page.evaluate(async () => (await fetch("help.html")).text())).toContain("Using the page");

    const [site, old] = [join(folder, "site"), readdirSync(join(folder, "site")).find((name) => name.startsWith("build-"))];
    renameSync(join(site, old), join(folder, "old"));
    cpSync(join(folder, "old"), join(site, "build-next"), { recursive: true });
    ["index.html", "help.html", "offline.js"].forEach((name) => writeFileSync(join(site, name), read(join(site, name)).replaceAll(old, "build-next")));
    stop = await serve();
    // What a failed update leaves must not be taken for the build before.
    await page.evaluate(() => caches.open(`schemant ${location.href.replace(/#.*/, "")} build-failed`).then(() => undefined));
    await page.evaluate(async () => {
      const changed = new Promise((resolve) => (navigator.serviceWorker.oncontrollerchange = resolve));
      await Promise.all([changed, (await navigator.serviceWorker.ready).update()]);
    });
    expect(await page.evaluate(async () => [window.workerAddress, (await fetch(window.workerAddress)).ok])).toEqual([expect.stringContaining(old), true]);
    await saved(page);
    await page.reload();
    await expect(page.locator(".code")).toContainText("cookbook");
    expect(await page.evaluate(() => window.workerAddress)).toContain("build-next");
  } finally {
    await Promise.all([page.close(), stop()]);
    rmSync(folder, { recursive: true });
  }
});

test("the drop zone shows before the worker has loaded", async ({ browser, baseURL }) => {
  const page = await browser.newPage({ serviceWorkers: "block" });
  await page.context().route("**/worker*", () => undefined);
  await page.goto(baseURL, { waitUntil: "commit" });
  await expect(page.locator(".drop-zone")).toBeVisible();
  await page.close();
});

test("work is saved at once when the page is hidden", async ({ page }) => {
  await page.clock.install();
  await page.clock.pauseAt(Date.now() + 1000);
  await drop(page, [write("a.xml", "<a/>")]);
  await expect(page.locator(".kept")).toHaveAttribute("data-pending");
  await page.evaluate(() => window.dispatchEvent(new Event("pagehide")));
  await expect(page.locator(".kept")).not.toHaveAttribute("data-pending");
});

test("the browser is asked to keep saved work, and another copy of the page leaves that alone", async ({ page }) => {
  await page.evaluate(() => (navigator.storage.persist = async () => (window.wasAsked = true)));
  await drop(page, [write("a.xml", "<a/>")]);
  await saved(page);
  expect(await page.evaluate(() => window.wasAsked)).toBe(true);
  const counts = await page.evaluate(async () => {
    const address = new URL("storage.js", window.workerAddress).href;
    const own = await import(address);
    // The browser would look for the service worker and the icon under the new address.
    await navigator.serviceWorker.ready;
    document.querySelectorAll("link[rel=icon]").forEach((link) => link.setAttribute("href", link.href));
    history.replaceState(null, "", "/another/copy/");
    const other = await import(`${address}?other`);
    await other.forget();
    return [(await other.list()).length, (await own.list()).length];
  });
  expect(counts).toEqual([0, 1]);
});

test("a database of a newer version is named as that", async ({ page }) => {
  await page.evaluate(() => new Promise((resolve) => (indexedDB.open("schemant", 99).onsuccess = ({ target }) => resolve(target.result.close()))));
  await page.reload();
  await expect(page.locator(".drop-zone")).toBeVisible();
  await drop(page, [write("a.xml", "<a/>")]);
  await expect(page.getByText(/saved by a newer Schemant/).first()).toBeVisible();
});
