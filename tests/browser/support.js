import { spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { test as base, expect } from "@playwright/test";

export { expect };

export const test = base.extend({
  // Every test also shows that the page asks no other origin for anything, and logs no error.
  page: async ({ page, baseURL }, use) => {
    const complaints = [];
    page.context().on("request", (request) => {
      if (!request.url().replace(/^blob:/, "").startsWith(new URL(baseURL).origin)) complaints.push(request.url());
    });
    page.on("console", (message) => message.type() === "error" && complaints.push(message.text()));
    page.on("pageerror", (error) => error.message.includes("on purpose") || complaints.push(error.message));
    await page.goto("./");
    await expect(page.locator(".drop-zone")).toBeVisible();
    await use(page);
    expect(complaints).toEqual([]);
  },
});

export function example(name) {
  const folder = resolve("public/examples", name);
  return readdirSync(folder).map((file) => join(folder, file));
}

export function write(name, content) {
  const path = test.info().outputPath(name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}

/** A real drag from outside the browser, which can carry folders too. */
export async function drop(page, files) {
  const session = await page.context().newCDPSession(page);
  for (const type of ["dragEnter", "dragOver", "drop"]) {
    await session.send("Input.dispatchDragEvent", { type, x: 300, y: 300, data: { items: [], files, dragOperationsMask: 1 } });
  }
}

export async function settled(page) {
  await expect(page.locator(".task")).toHaveAttribute("aria-busy", "false");
}

export async function press(page, name) {
  await page.getByRole("button", { name, exact: true }).click();
}

/** Returns the path of the saved file. */
export async function download(page, name = /^Download/) {
  await settled(page);
  const [file] = await Promise.all([page.waitForEvent("download"), page.getByRole("button", { name }).click()]);
  const path = test.info().outputPath("downloads", file.suggestedFilename());
  await file.saveAs(path);
  return path;
}

/** Runs the command line in the test's own folder, and returns a reader of the files there. */
export function schemant(...words) {
  const cwd = dirname(write("cli/.keep", ""));
  const ran = spawnSync(resolve("target/debug/schemant"), words, { cwd, encoding: "utf8" });
  expect(ran.status, ran.stderr).toBeLessThan(2);
  return (name) => readFileSync(join(cwd, name), "utf8");
}

export const read = (path) => readFileSync(path, "utf8");

export const unzipped = (archive, name) => spawnSync("unzip", ["-p", archive, name], { encoding: "utf8" }).stdout;

export const EXAMPLES = ["Recipes", "Library", "Ferry timetable", "Address book", "Two order forms", "Hospital", "Slips of the pen", "Departments", "The classroom"];

export const LESSONS = [
  "A colony beats a greedy ant",
  "Grow a prefix tree",
  "Ants generalise a tree",
  "Ants repair an old model",
  "Beat the colony",
  "An LL(1) parser reads a contact",
  "ILLA adds an office phone",
  "SILLA learns (1 0)*",
  "DIE factors sixteen pairs",
  "Four learners compared",
];

export async function openExample(page, title) {
  await page.locator(".example", { has: page.getByText(title, { exact: true }) }).click();
  await settled(page);
}

export async function saved(page) {
  await page.waitForTimeout(100);
  await expect(page.locator(".kept")).not.toHaveAttribute("data-pending");
}

export async function shareLink(page, scope = "Everything") {
  await settled(page);
  await press(page, "Share");
  await expect(page.getByLabel("The link", { exact: true })).toBeVisible();
  await press(page, scope);
  const link = await page.getByLabel("The link", { exact: true }).inputValue();
  await press(page, "Close");
  return link;
}

/** The labels that overlap another label or a state. */
export const overlappingLabels = (page) =>
  page.locator(".viewport svg").evaluateAll((drawings) =>
    drawings.flatMap((drawing) => {
      const shapes = [...drawing.querySelectorAll(".label text, .state:not(.merged) > circle:first-of-type")];
      const boxes = shapes.map((shape) => shape.getBoundingClientRect());
      const meet = (a, b) => a !== b && a.left + 1 < b.right && b.left + 1 < a.right && a.top + 1 < b.bottom && b.top + 1 < a.bottom;
      return shapes.filter((shape, index) => shape.matches("text") && boxes.some((box) => meet(box, boxes[index]))).map((shape) => shape.textContent);
    }),
  );

export const openTab = (page, name) => page.locator(".tabs").getByRole("button", { name, exact: true }).click();

/** A path in the outside data. Skips the test without it. */
export function outside(path) {
  test.skip(!process.env.SCHEMANT_DATA, "set SCHEMANT_DATA to a folder that holds corpora");
  return join(process.env.SCHEMANT_DATA, path);
}

export const editorText = (page) => page.locator(".cm-line").allTextContents().then((lines) => lines.join("\n"));

export const selectedBox = (page) => page.getByRole("treeitem", { selected: true });
