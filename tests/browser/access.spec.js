import { execSync } from "node:child_process";
import AxeBuilder from "@axe-core/playwright";
import { launch } from "puppeteer-core";
import { example, EXAMPLES, expect, LESSONS, openExample, press, schemant, settled, test } from "./support.js";

async function expectAccessible(page, view) {
  await expect(page.locator(".stale")).toHaveCount(0);
  for (const colorScheme of ["light", "dark"]) {
    await page.emulateMedia({ colorScheme, reducedMotion: "reduce" });
    const { violations } = await new AxeBuilder({ page }).setLegacyMode().analyze();
    const serious = violations.filter(({ impact }) => ["serious", "critical"].includes(impact));
    expect.soft(serious.map(({ id, nodes }) => `${id}: ${nodes[0].html}`), `${view}, ${colorScheme}`).toEqual([]);
  }
}

test("axe finds nothing serious in any task", async ({ page }) => {
  test.slow();
  await expectAccessible(page, "welcome");
  for (const name of EXAMPLES.filter((example) => example !== "The classroom")) {
    await openExample(page, name);
    await page.locator("details").evaluateAll((all) => all.forEach((details) => (details.open = true)));
    await expectAccessible(page, name);
    for (const button of { Library: [/^slips.xml invalid/], Departments: ["Profile", "Share", "Close", "Saved work", "Close"] }[name] ?? []) {
      await press(page, button);
      await expectAccessible(page, String(button));
    }
    await press(page, "Remove all");
  }
});

test("axe finds nothing serious in any lesson", async ({ page }) => {
  test.slow();
  await openExample(page, "The classroom");
  for (const lesson of LESSONS) {
    await press(page, lesson);
    await settled(page);
    await page.keyboard.press("ArrowRight");
    await expectAccessible(page, lesson);
  }
});

test("the main job can be done by keyboard alone", async ({ page }) => {
  const reach = async (text) => {
    const isThere = () => page.evaluate((wanted) => document.activeElement.matches("button") && document.activeElement.textContent.includes(wanted), text);
    for (let presses = 0; presses < 60 && !(await isThere()); presses++) await page.keyboard.press("Tab");
    await page.keyboard.press("Enter");
  };
  await reach("Recipes");
  await settled(page);
  await reach("DTD");
  await expect(page.locator(".code")).toContainText("<!ELEMENT cookbook");
  const [file] = await Promise.all([page.waitForEvent("download"), reach("Download")]);
  expect(file.suggestedFilename()).toBe("schema.dtd");
});

// Playwright drives only its own build of Firefox.
test("the main job works in Firefox", async ({ baseURL }) => {
  const browser = await launch({ browser: "firefox", executablePath: execSync("command -v firefox-esr || command -v firefox").toString().trim() });
  try {
    const page = await browser.newPage();
    await page.goto(baseURL);
    await (await page.waitForSelector("input[type=file]")).uploadFile(...example("recipes"));
    await page.waitForSelector(".code");
    await page.evaluate(() => {
      const create = URL.createObjectURL;
      URL.createObjectURL = (blob) => create((window.downloaded = blob));
    });
    await page.click(".toolbar .primary");
    const text = await (await page.waitForFunction(() => window.downloaded?.text())).jsonValue();
    expect(text).toBe(schemant("infer", ...example("recipes"), "-o", "schema.xsd")("schema.xsd"));
  } finally {
    await browser.close();
  }
});
