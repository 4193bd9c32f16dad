import { download, drop, expect, LESSONS, openExample, outside, overlappingLabels, press, read, settled, shareLink, test } from "./support.js";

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

const momentOf = (page) => page.locator(".player").evaluate(({ dataset }) => `${dataset.frame}.${dataset.beat}`);

/** Says whether there was a next moment. */
async function stepOn(page) {
  const before = await momentOf(page);
  const slider = page.getByRole("slider");
  if (!(await slider.count()) || before.startsWith(`${await slider.getAttribute("max")}.`)) return false;
  await page.getByRole("button", { name: "Step forward" }).click();
  await expect.poll(() => momentOf(page), { intervals: [20] }).not.toBe(before);
  return true;
}

async function goTo(page, frame) {
  await page.getByRole("slider").fill(String(frame));
  await expect(page.locator(".player")).toHaveAttribute("data-frame", String(frame));
}

async function expectDrawn(page) {
  await expect(async () => {
    const { caption, drawing, sheets } = await page.evaluate(() => window.lastFrame);
    const texts = (selector) => page.locator(`.stage ${selector}`).allTextContents();
    expect(await texts(".caption")).toEqual([caption]);
    expect(await texts(".label title")).toEqual(drawing?.edges.map((edge) => edge.label) ?? []);
    expect(await page.locator(".stage .state.active").count()).toBe(drawing?.states.filter((state) => state.is_active).length ?? 0);
    expect(await texts(".table tbody td")).toEqual(sheets.flatMap((sheet) => sheet.rows.flat().map((cell) => cell.text)));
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
    await expectDrawn(page);
    for (let steps = 0; steps < 20 && (await stepOn(page)); steps++) await expectDrawn(page);
    if (await page.getByRole("slider").count()) await goTo(page, await page.getByRole("slider").getAttribute("max"));
    await expectDrawn(page);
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
  await press(page, "An LL(1) parser reads a contact");
  await page.getByLabel("Practise").check();
  const sets = page.locator(".table", { hasText: "FIRST and FOLLOW" });
  await sets.getByLabel("⟨S⟩, FIRST").fill("name");
  await sets.getByLabel("⟨S⟩, FOLLOW").fill("name");
  await sets.getByRole("button", { name: "Check" }).click();
  await expect(sets.getByLabel("⟨S⟩, FIRST")).toHaveAttribute("aria-invalid", "false");
  await expect(sets.getByLabel("⟨S⟩, FOLLOW")).toHaveAttribute("aria-invalid", "true");
  await expect(sets).toContainText("name does not belong here");
  await sets.getByLabel("⟨A⟩, FIRST").fill("email, epsilon");
  await expect(sets.getByLabel("⟨A⟩, FIRST")).toHaveAttribute("aria-invalid", "false");
  await expect(sets).toContainText("Score: 2 of 6");
});

test("no labels overlap on Shakespeare's SCENE", async ({ page }) => {
  await page.emulateMedia({ reducedMotion: "reduce" });
  await drop(page, [outside("corpora/shakespeare/docs")]);
  await page.getByRole("combobox", { name: "Element" }).selectOption("SCENE");
  await expect(page.locator(".inspector h2")).toHaveText("<SCENE>");
  await page.getByText("Automata and tables").click();
  await expect(page.locator(".inspector .label").first()).toBeVisible();
  expect(await overlappingLabels(page)).toEqual([]);
  await press(page, "Watch the algorithms on this element");
  for (const view of ["Prefix tree", "Ant colony"]) {
    await press(page, view);
    await settled(page);
    const last = await page.getByRole("slider").getAttribute("max");
    for (const step of ["1", last]) {
      await page.getByRole("slider").fill(step);
      await expect(page.locator(".player")).toHaveAttribute("data-frame", step);
      await expect(page.locator(".stage .label").filter({ visible: true }).first()).toBeVisible();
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

test("ants, trails and the best so far are drawn where the trace has them", async ({ page }) => {
  await page.emulateMedia({ reducedMotion: "reduce" });
  await listenToWorker(page);
  await openExample(page, "The classroom");
  await page.getByLabel("Step by").selectOption("Iteration");
  const records = [];
  for (let iteration = 0; iteration < 4; iteration++) {
    await stepOn(page);
    const { ants, trails, best, range, most_moves: mostMoves } = await page.evaluate(() => window.lastFrame.landscape);
    const place = ({ moves, bits }) => [(100 * moves) / mostMoves, (100 * (range[1] - bits)) / (range[1] - range[0])].map((share) => expect.closeTo(share, 1));
    const standing = () => page.locator(".ant").evaluateAll((all) => all.map(({ style }) => [style.left, style.top].map(parseFloat)));
    expect(ants.length).toBeGreaterThan(1);
    await expect.poll(standing).toEqual(ants.map((way) => place(way.at(-1))));

    const widths = await page.locator(".landscape .trail").evaluateAll((all) => all.map(({ style }) => parseFloat(style.strokeWidth)));
    const byPheromone = trails.map(({ pheromone }, index) => [pheromone, widths[index]]).sort(([a], [b]) => a - b).map(([, width]) => width);
    expect(byPheromone).toEqual(widths.toSorted((a, b) => a - b));
    expect(byPheromone.at(-1)).toBeGreaterThan(2 * byPheromone[0]);

    const end = await page.locator(".landscape line.best").last().evaluate((line) => ["x2", "y2"].map((name) => parseFloat(line.getAttribute(name))));
    expect(end).toEqual(place(best.at(-1)));
    records.push(Math.min(...ants.map((way) => way.at(-1).bits)));
    await expect(page.locator(".results .legend")).toContainText(`best so far: ${Math.min(...records).toFixed(1)}`);
  }
  await goTo(page, await page.getByRole("slider").getAttribute("max"));
  await expect(page.locator(".caption")).toContainText(/The greedy ant needs \d+\.\d more/);
});

test("a link keeps Practise, and the table has no column for the hidden sequence to run", async ({ page, context }) => {
  await openExample(page, "The classroom");
  await press(page, "Grow a prefix tree");
  await page.getByLabel("A sequence to run").fill("name stranger");
  await press(page, "LL(1)");
  await page.getByLabel("A model to start from").fill("name, email*, relationships?");
  await page.getByLabel("Practise").check();
  const table = (tab) => tab.locator(".table", { hasText: "LL(1) table" });
  await expect(table(page).locator("thead th")).toHaveText(["email", "name", "relationships", "$"].map(() => /^(name|email|relationships|\$)$/));
  const student = await context.newPage();
  await student.goto(await shareLink(page));
  await expect(student.getByLabel("Practise")).toBeChecked();
  await expect(table(student).locator("input").first()).toHaveValue("");
  await expect(table(student).locator("tbody")).not.toContainText(/\d/);
});

/** Words that a class could not read: smaller than 14 pixels, or cut off by the screen or by a drawing's frame. */
const illegible = (page) =>
  page.locator(".presenting .stage").evaluate((stage) => {
    const walker = document.createTreeWalker(stage, NodeFilter.SHOW_TEXT);
    const faults = [];
    while (walker.nextNode()) {
      const { data, parentElement: holder } = walker.currentNode;
      if (!data.trim() || !holder.checkVisibility({ visibilityProperty: true, opacityProperty: true }) || holder.closest("title")) continue;
      const size = parseFloat(getComputedStyle(holder).fontSize) * (holder.getScreenCTM?.().a ?? 1);
      const own = holder.getBoundingClientRect();
      if (own.width === 0) continue;
      const frame = holder.closest(".viewport")?.getBoundingClientRect() ?? new DOMRect(0, 0, innerWidth, innerHeight);
      const scrolls = holder.closest(".sheets, .parse-tree, .key");
      if (size < 13.95) faults.push(`${data}: ${size} px`);
      if (!scrolls && (own.left < frame.left - 1 || own.right > frame.right + 1 || own.top < frame.top - 1 || own.bottom > frame.bottom + 1)) faults.push(`${data}: cut off`);
    }
    return faults;
  });

async function expectLegibleInPresent(page, name) {
  await settled(page);
  await press(page, "Present");
  const check = async () => {
    await expect.poll(() => illegible(page), { message: `${name} at ${await momentOf(page)}`, timeout: 4000 }).toEqual([]);
    if (await page.locator(".stage .label").count()) await expect(page.locator(".stage .label text").filter({ visible: true }).first()).toBeInViewport();
  };
  await check();
  for (let steps = 0; steps < 12 && (await stepOn(page)); steps++) await check();
  if (await page.getByRole("slider").count()) await goTo(page, await page.getByRole("slider").getAttribute("max"));
  await check();
  await press(page, "Leave");
}

test("every lesson can be read on a projector", async ({ page }) => {
  await page.emulateMedia({ reducedMotion: "reduce" });
  await openExample(page, "The classroom");
  for (const lesson of LESSONS) {
    await press(page, lesson);
    await expectLegibleInPresent(page, lesson);
  }
});

test("UBL's InvoiceLine can be read on a projector", async ({ page }) => {
  await page.emulateMedia({ reducedMotion: "reduce" });
  await drop(page, [outside("corpora/ubl-invoice/docs")]);
  await page.getByRole("combobox", { name: "Element" }).selectOption("InvoiceLine");
  await expect(page.locator(".inspector h2")).toContainText("InvoiceLine");
  await press(page, "Watch the algorithms on this element");
  await expect(page.locator(".guide")).toContainText("<InvoiceLine>");
  for (const view of ["Prefix tree", "Ant colony"]) {
    await press(page, view);
    await expectLegibleInPresent(page, view);
  }
});

test("version 1 links to frames open on the same moment", async ({ page }) => {
  await listenToWorker(page);
  for (const { link, step, frames, model, states } of JSON.parse(read("tests/frozen/lesson-links-1.json"))) {
    await page.goto(link);
    await expect(page.locator(".transport")).toContainText(`${step + 1} / ${frames}`);
    const shown = () => page.evaluate(() => [window.lastFrame?.model ?? null, window.lastFrame?.drawing?.states.filter(({ look }) => look !== "Merged").length ?? null]);
    await expect.poll(shown, { message: link, timeout: 5000 }).toEqual([model, states]);
  }
});

test("a lesson has an address, and Back returns to the one before", async ({ page }) => {
  await page.goto("#learn/illa");
  await expect(page.locator(".guide")).toContainText("ILLA adds an office phone");
  await press(page, "DIE factors sixteen pairs");
  await expect(page).toHaveURL(/#learn\/die$/);
  await page.goBack();
  await expect(page.locator(".guide")).toContainText("ILLA adds an office phone");
});
