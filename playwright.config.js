import { execSync } from "node:child_process";
import { defineConfig } from "@playwright/test";

const PORT = process.env.SCHEMANT_TEST_PORT ?? "8719";
const baseURL = `http://127.0.0.1:${PORT}/some/sub-path/`;

export default defineConfig({
  testDir: "tests/browser",
  outputDir: "target/playwright",
  reporter: "list",
  // The tests of the page take turns. A test tagged @beside spends minutes outside it, so it runs beside them.
  workers: 2,
  projects: [
    { name: "beside", workers: 1, grep: /@beside/ },
    { name: "page", workers: 1, grepInvert: /@beside/ },
  ],
  timeout: 120_000,
  expect: { timeout: 20_000 },
  use: {
    baseURL,
    viewport: { width: 1280, height: 720 },
    launchOptions: { executablePath: execSync("command -v chromium").toString().trim() },
  },
  webServer: { command: `node scripts/static-server.js dist ${PORT} /some/sub-path/`, url: baseURL },
});
