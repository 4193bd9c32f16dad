// Takes the README's screenshot and animation from the built page. Needs ImageMagick.
import { execFileSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { press, withPage } from "./browser.js";

const [STEPS, FRAMES_A_STEP] = [7, 4];
mkdirSync("target/frames", { recursive: true });

await withPage(async (page) => {
  await press(page, /Recipes/);
  await press(page, "DTD");
  await page.locator(".line", { hasText: "ELEMENT recipe " }).click();
  await page.waitForTimeout(800);
  await page.screenshot({ path: "docs/screenshot.png" });

  await press(page, "Learn");
  await press(page, "Ants generalise a tree");
  await page.waitForTimeout(1000);
  const clip = (await page.locator(".stage").boundingBox()) ?? undefined;
  const frames = [];
  for (let index = 0; index < STEPS * FRAMES_A_STEP; index++) {
    const [path, isAtRest] = [`target/frames/${index}.png`, index % FRAMES_A_STEP === 0];
    await page.waitForTimeout(isAtRest ? 700 : 40);
    await page.screenshot({ path, clip });
    frames.push("-delay", isAtRest ? "130" : "12", path);
    if (isAtRest) await page.keyboard.press("ArrowRight");
  }
  execFileSync("convert", ["-loop", "0", ...frames, "-resize", "800", "+dither", "-colors", "64", "-layers", "optimize", "docs/ants.gif"]);
});
