import { join } from "node:path";
import { download, drop, expect, LESSONS, openExample, overlappingLabels, press, read, settled, test } from "./support.js";

/** Keeps the last frame that the worker sent, so that the drawing can be checked against it. */
async function listenToWorker(page) {
  await page.addInitScript(() => {
    window.Worker = class extends Worker {
      constructor(...options) {
        super(...options);
        this.addEventListener("message", ({ data: [reply] }) => (window.lastFrame = reply.Frame ?? window.lastFrame));
      }
    };
  });
  await page.reload();
}

async function expectDrawn(page, step) {
  await expect(page.locator(".player")).toHaveAttribute("data-frame", String(step));
  await expect(async () => {
    const { caption, drawing, sheets } = await page.evaluate(() => window.lastFrame);
    const texts = (selector) => page.locator(`.stage ${selector}`).allTextContents();
    expect(await texts(".caption")).toEqual([caption]);
    expect(await texts(".label title")).toEqual(drawing?.edges.map((edge) => edge.label) ?? []);
    expect(await page.locator(".stage .state.active").count()).toBe(drawing?.states.filter((state) => state.is_active).length ?? 0);
    expect(await texts("tbody td")).toEqual(sheets.flatMap((sheet) => sheet.rows.flat().map((cell) => cell.text)));
  }).toPass({ timeout: 5000 });
  expect(await overlappingLabels(page)).toEqual([]);
}

for (const lesson of LESSONS) {
  test(`"${lesson}" draws the core's trace, and ends in the model that is downloaded`, async ({ page }) => {
    await page.emulateMedia({ reducedMotion: "reduce" });
    await listenToWorker(page);
    await openExample(page, "The classroom");
    await press(page, lesson);
    await settled(page);
    await expectDrawn(page, 0);
    const slider = page.getByRole("slider");
    const last = (await slider.count()) && Number(await slider.getAttribute("max"));
    for (let step = 1; step <= Math.min(last, 20); step++) {
      await page.keyboard.press("ArrowRight");
      await expectDrawn(page, step);
    }
    if (last > 0) await slider.fill(String(last));
    await expectDrawn(page, last);
    if (await page.getByRole("button", { name: "Download DTD" }).count()) {
      const model = await page.locator(".stage .model").textContent();
      expect(read(await download(page)).replaceAll("_", "")).toContain(model);
    }
  });
}

test("a student merges states by hand, and fills in FIRST and FOLLOW", async ({ page }) => {
  await openExample(page, "The classroom");
  await press(page, "Beat the colony");
  await press(page, "State 1");
  await press(page, "State 2");
  await expect(page.locator(".stage .model")).toHaveText("(name, email*, relationships?)");
  await press(page, "ILLA adds an office phone");
  await page.getByLabel("Practise").check();
  const sets = page.locator(".table", { hasText: "FIRST and FOLLOW" });
  await sets.getByLabel("⟨S⟩, FIRST").fill("name");
  await sets.getByLabel("⟨S⟩, FOLLOW").fill("name");
  await sets.getByRole("button", { name: "Check" }).click();
  await expect(sets.getByLabel("⟨S⟩, FIRST")).toHaveAttribute("aria-invalid", "false");
  await expect(sets.getByLabel("⟨S⟩, FOLLOW")).toHaveAttribute("aria-invalid", "true");
});

test("no labels overlap on Shakespeare's SCENE", async ({ page }) => {
  test.skip(!process.env.SCHEMANT_DATA, "set SCHEMANT_DATA to a folder that holds corpora");
  await page.emulateMedia({ reducedMotion: "reduce" });
  await drop(page, [join(process.env.SCHEMANT_DATA, "corpora/shakespeare/docs")]);
  await page.getByRole("combobox", { name: "Element" }).selectOption("SCENE");
  await expect(page.locator(".inspector h2")).toHaveText("<SCENE>");
  expect(await overlappingLabels(page)).toEqual([]);
  await press(page, "Watch the algorithms on this element");
  for (const view of ["Prefix tree", "Ant colony"]) {
    await press(page, view);
    await settled(page);
    const last = await page.getByRole("slider").getAttribute("max");
    for (const step of ["1", last]) {
      await page.getByRole("slider").fill(step);
      await expect(page.locator(".player")).toHaveAttribute("data-frame", step);
      await expect(page.locator(".stage .label").first()).toBeVisible();
      expect(await overlappingLabels(page)).toEqual([]);
    }
  }
});

test("typed sequences that a lesson replaces can be had back", async ({ page }) => {
  await openExample(page, "The classroom");
  const sequences = page.getByLabel("Sequences to accept");
  await sequences.fill("my own");
  await press(page, "Beat the colony");
  await expect(sequences).not.toHaveValue("my own");
  await press(page, "Undo");
  await expect(sequences).toHaveValue("my own");
});
