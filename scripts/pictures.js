// Takes the README's screenshot and animation from the built page. Needs ImageMagick.
import { execFileSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { press, withPage } from "./browser.js";

mkdirSync("target/frames", { recursive: true });

await withPage(async (page) => {
  await press(page, /Recipes/);
  await press(page, "DTD");
  await page.locator(".line", { hasText: "ELEMENT recipe " }).click();
  await page.waitForTimeout(800);
  await page.screenshot({ path: "docs/screenshot.png" });

  await press(page, "Learn");
  await page.waitForTimeout(1000);
  const clip = (await page.locator(".stage").boundingBox()) ?? undefined;
  /** @type {string[]} */
  const frames = [];
  /** @param {number} moving How many frames the step's motion takes @returns {Promise<void>} */
  const film = async (moving) => {
    await press(page, "Step forward");
    for (let index = 0; index <= moving; index++) {
      const path = `target/frames/${frames.length}.png`;
      await page.waitForTimeout(index < moving ? 90 : 900);
      await page.screenshot({ path, clip });
      frames.push("-delay", index < moving ? "16" : "170", path);
    }
  };
  // The first ant's first merge, and then whole iterations.
  await page.getByRole("slider").fill("2");
  for (const moving of [0, 3, 3, 0]) await film(moving);
  await page.getByLabel("Step by").selectOption("Iteration");
  for (const moving of [5, 5, 5, 5]) await film(moving);
  execFileSync("convert", ["-loop", "0", ...frames, "-resize", "800", "+dither", "-colors", "64", "-layers", "optimize", "docs/ants.gif"]);
});
