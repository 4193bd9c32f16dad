// The built page in Chromium, for the scripts that measure it and take its pictures.
import { execSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chromium } from "@playwright/test";

const PORT = "8721";

/** @param {(page: import("@playwright/test").Page) => Promise<void>} use @returns {Promise<void>} */
export async function withPage(use) {
  const server = spawn("node", ["scripts/static-server.js", "dist", PORT]);
  await once(server.stdout, "data");
  const browser = await chromium.launch({ executablePath: execSync("command -v chromium").toString().trim() });
  try {
    const page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
    await page.goto(`http://127.0.0.1:${PORT}/`);
    await use(page);
  } finally {
    await browser.close();
    server.kill();
  }
}

/** @param {import("@playwright/test").Page} page @param {string | RegExp} name @returns {Promise<void>} */
export const press = (page, name) => page.getByRole("button", { name, exact: true }).click();
