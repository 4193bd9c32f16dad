import { download, drop, expect, read, schemant, test, write } from "./support.js";

const DTD = '<!ENTITY signed "<signature/>">';
const FILLING = "and so on ".repeat(40);

/** About half a kilobyte for each item. */
function feed(count, middle = "") {
  const item = (_, number) => `<item id="i${number}"><n>${number}</n>${number % 97 ? "" : "&signed;"}<text>${FILLING}</text></item>\n`;
  const items = Array.from({ length: count }, item);
  items.splice(count / 2, 0, middle);
  return `<!DOCTYPE feed SYSTEM "entities.ent"><feed>\n${items.join("")}</feed>`;
}

/** One large document, and many small ones. */
const documents = () => [write("in/large.xml", feed(30_000, "<note/>")), ...Array.from({ length: 20 }, (_, number) => write(`in/${number}.xml`, feed(300)))];

async function inferred(page, files) {
  await drop(page, [write("in/entities.ent", DTD), ...files]);
  await page.locator(".tabs").getByRole("button", { name: "Infer", exact: true }).click();
  await expect(page.locator(".code")).toContainText("signature", { timeout: 60_000 });
  return read(await download(page));
}

test("readers share large and small documents, and give the command line's bytes", async ({ page }) => {
  const files = documents();
  await expect.poll(() => page.workers().length).toBe(1);
  await page.workers()[0].evaluate(async () => {
    const run = self.runErrands;
    self.answers = [];
    self.runErrands = (sent, catalogs, errands, onAnswer, onProgress) =>
      run(sent, catalogs, errands, (index, answer) => {
        self.answers.push(answer.length);
        onAnswer(index, answer);
      }, onProgress);
  });
  const worker = page.workers()[0];
  expect(await inferred(page, files)).toBe(schemant("infer", ...files, "-o", "schema.xsd")("schema.xsd"));
  const answers = await worker.evaluate(() => self.answers);
  expect(answers.filter((length) => length > 0).length).toBeGreaterThan(files.length);
});

test("without readers the worker reads everything itself", async ({ page }) => {
  const files = documents();
  await expect.poll(() => page.workers().length).toBe(1);
  await page.workers()[0].evaluate(() => delete self.Worker);
  expect(await inferred(page, files)).toBe(schemant("infer", ...files, "-o", "schema.xsd")("schema.xsd"));
});

test("a fault in the middle of a large document is placed on its line", async ({ page }) => {
  await drop(page, [write("large.xml", feed(30_000, "<item></wrong>").replaceAll("&signed;", ""))]);
  await expect(page.getByRole("button", { name: /large.xml:15002:7/ })).toBeVisible({ timeout: 60_000 });
});

test("readers validate, and their errors keep their places", async ({ page }) => {
  const schema = write("feed.rnc", "element feed { element item { attribute id { xsd:ID }, element n { xsd:int }, element text { text } }* }");
  const [good, bad] = ["", "<item id='x'><n>one</n><text/></item>"].map((middle) => feed(8_000, middle).replaceAll("&signed;", ""));
  await drop(page, [schema, write("entities.ent", DTD), write("good.xml", good), write("bad.xml", bad)]);
  await page.locator(".tabs").getByRole("button", { name: "Validate", exact: true }).click();
  await expect(page.locator(".file", { hasText: "bad.xml" })).toContainText("invalid, 1 error", { timeout: 60_000 });
  await expect(page.locator(".file", { hasText: "good.xml" })).not.toContainText("invalid");
  await expect(page.getByRole("button", { name: /bad.xml:4002:/ })).toBeVisible();
});
