import { download, drop, expect, openTab, read, schemant, test, write } from "./support.js";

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
  await openTab(page, "Infer");
  await expect(page.locator(".code")).toContainText("signature", { timeout: 60_000 });
  return read(await download(page));
}

/** Returns a way to ask how many errands the readers have answered. */
async function watchAnswers(page) {
  await expect.poll(() => page.workers().length).toBe(1);
  const [worker] = page.workers();
  await expect.poll(() => worker.evaluate(() => !!self.memory)).toBe(true);
  await worker.evaluate(() => {
    const run = self.runErrands;
    self.answered = 0;
    self.runErrands = (files, catalogs, rounds) => {
      const deliver = rounds.deliver.bind(rounds);
      rounds.deliver = (index, answer) => {
        self.answered += answer.length > 0;
        deliver(index, answer);
      };
      return run(files, catalogs, rounds);
    };
  });
  return () => worker.evaluate(() => self.answered);
}

test("readers share large and small documents, and give the command line's bytes", async ({ page }) => {
  const files = documents();
  const answered = await watchAnswers(page);
  expect(await inferred(page, files)).toBe(schemant("infer", ...files, "-o", "schema.xsd")("schema.xsd"));
  expect(await answered()).toBeGreaterThan(files.length + 3);
});

test("readers share one large document to validate it, and find an ID that two of them hold", async ({ page }) => {
  const schema = write("feed.dtd", `${DTD}<!ELEMENT feed (item*)> <!ELEMENT item (n, signature?, text)?> <!ATTLIST item id ID #REQUIRED>
    <!ELEMENT n (#PCDATA)> <!ELEMENT signature EMPTY> <!ELEMENT text (#PCDATA)>`);
  const large = (name, middle) => write(name, feed(30_000, middle).replace("entities.ent", "feed.dtd"));
  const answered = await watchAnswers(page);
  await drop(page, [schema, large("good.xml", "<item id='new'/>")]);
  await expect(page.locator(".verdict")).toContainText("is valid", { timeout: 60_000 });
  expect(await answered()).toBeGreaterThan(4);
  await openTab(page, "Validate");
  await drop(page, [large("bad.xml", "<item id='i7'/>")]);
  await expect(page.locator(".task")).toContainText(/bad.xml:15002:7\s*the ID 'i7' is already used on line 9/, { timeout: 60_000 });
});

test("pieces whose answers would fill the memory give way to one pass", async ({ page }) => {
  const files = [write("in/large.xml", feed(30_000))];
  await watchAnswers(page);
  const [worker] = page.workers();
  await worker.evaluate(() => {
    // A reader ignores what follows an answer, so padding stands in for a document of gigabytes.
    const padded = (answer) => {
      const bytes = new Uint8Array(70 << 20);
      bytes.set(answer);
      return bytes;
    };
    self.Worker = class extends self.Worker {
      postMessage(message) {
        this.hasPiece = !!message.errands?.[0]?.[2];
        super.postMessage(message);
      }
      set onmessage(hear) {
        super.onmessage = ({ data }) => hear({ data: this.hasPiece && Array.isArray(data) ? data.map(padded) : data });
      }
    };
  });
  expect(await inferred(page, files)).toBe(schemant("infer", ...files, "-o", "schema.xsd")("schema.xsd"));
  expect(await worker.evaluate(() => self.memory.buffer.byteLength)).toBeLessThan(70 << 20);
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
  await openTab(page, "Validate");
  await expect(page.locator(".file", { hasText: "bad.xml" })).toContainText("invalid, 1 error", { timeout: 60_000 });
  await expect(page.locator(".file", { hasText: "good.xml" })).not.toContainText("invalid");
  await expect(page.getByRole("button", { name: /bad.xml:4002:/ })).toBeVisible();
});
