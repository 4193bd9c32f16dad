import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { download, drop, example, expect, press, read, schemant, settled, test, unzipped, write } from "./support.js";

test("dropped files give the bytes that the command line writes, in every format", async ({ page }) => {
  await drop(page, example("recipes"));
  await expect(page.locator(".code")).toContainText('<xs:element name="cookbook"');
  for (const format of ["dtd", "rng", "rnc", "xsd"]) {
    await press(page, format.toUpperCase());
    const name = `schema.${format}`;
    expect(read(await download(page))).toBe(schemant("infer", ...example("recipes"), "-o", name)(name));
  }
});

test("real corpora give the same bytes as on the command line", async ({ page }) => {
  test.skip(!process.env.SCHEMANT_DATA, "set SCHEMANT_DATA to a folder that holds corpora");
  const corpora = join(process.env.SCHEMANT_DATA, "corpora");
  for (const corpus of readdirSync(corpora).filter((name) => readdirSync(join(corpora, name)).includes("docs"))) {
    const documents = join(corpora, corpus, "docs");
    await drop(page, [documents]);
    await press(page, "RNC");
    expect(read(await download(page)), corpus).toBe(schemant("infer", documents, "-o", "schema.rnc")("schema.rnc"));
    await press(page, "Remove all");
  }
});

test("several namespaces download as a zip", async ({ page }) => {
  await page.getByLabel("Choose files").setInputFiles(example("podcast"));
  const [archive, written] = [await download(page), schemant("infer", ...example("podcast"), "-o", "schema.xsd")];
  for (const name of ["schema.xsd", "schema-media.xsd", "schema-xml.xsd"]) {
    expect(unzipped(archive, name)).toBe(written(name));
  }
});

test("folders, archives and pasted text are all read, and a bad file adds nothing", async ({ page }) => {
  const folder = dirname(write("in/a.xml", "<r><a/></r>"));
  write("in/deep/b.xml.gz", gzipSync("<r><b/></r>"));
  write("in/bad.xml", "<r><bad/>\n</x>");
  execFileSync("zip", ["-qj", join(folder, "c.zip"), write("c.xml", "<r><c/></r>")]);
  await drop(page, [folder]);
  await press(page, "DTD");
  await page.evaluate(() => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", '<?xml version="1.0" encoding="UTF-16"?><r><é/></r>');
    document.body.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
  });
  await expect(page.locator(".code")).toContainText("<!ELEMENT r (a | b | c | é)>");
  await expect(page.locator(".notes")).toContainText("in/bad.xml:2:1");
});

test("selecting an element shows its sequences and its prefix tree", async ({ page }) => {
  await drop(page, ["<r><p><a/><b/></p><p><a/><b/></p></r>", "<r><p><a/><c/></p></r>"].map((text, n) => write(`${n}.xml`, text)));
  await page.locator(".line", { hasText: 'name="p"' }).click();
  await expect(page.locator(".inspector .tally li")).toHaveText(["2×a b", "1×a c"]);
  await page.getByText("Automata and tables").click();
  const tree = page.getByRole("group", { name: "Prefix tree automaton" });
  await expect(tree.locator(".label text")).toHaveText(["a 3", "b 2", "c 1"]);
  await expect(tree.locator(".ring")).toHaveCount(2);
});

test("adding or removing one file rereads no other", async ({ page }) => {
  await drop(page, [write("a.xml", "<r><a/></r>"), write("b.xml", "<r><b/></r>")]);
  // The starter keeps nothing, and only the whole worker fills the inspector.
  await expect(page.locator(".inspector")).toContainText("Seen");
  // The browser refuses to read a file that has changed since it was dropped.
  write("a.xml", "gone");
  await drop(page, [write("c.xml", "<r><c/></r>")]);
  await press(page, "Remove b.xml");
  await press(page, "DTD");
  await expect(page.locator(".code")).toContainText("<!ELEMENT r (a | c)>");
});

test("a long job shows progress, can be cancelled, and runs again", async ({ page }) => {
  await drop(page, [write("big.xml", `<r>${"<a n='1'><b>text</b></a>\n".repeat(8_000_000)}</r>`)]);
  await expect(page.locator(".activity")).toContainText(/Read \d+ MB of 200 MB/);
  await press(page, "Cancel");
  await expect(page.getByRole("alert")).toContainText("Cancelled");
  await expect(page.locator(".code")).toHaveCount(0);
  await press(page, "Run again");
  await expect(page.locator(".inspector")).toContainText("Seen 1 time", { timeout: 90_000 });
});

test("a crashed worker is replaced, with the files intact", async ({ page }) => {
  await drop(page, example("recipes"));
  // Until the whole worker has taken over, its own request would be the one to crash.
  await expect(page.locator(".inspector")).toContainText("Seen");
  await settled(page);
  await page.workers()[0].evaluate(() => {
    self.handleMessage = () => {
      throw new Error("crashed on purpose");
    };
  });
  await press(page, "DTD");
  await expect(page.getByRole("alert")).toContainText("Your files are still here");
  await press(page, "Run again");
  await expect(page.locator(".code")).toContainText("<!ELEMENT ingredients (amount, item)+>");
});
