import { readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import AxeBuilder from "@axe-core/playwright";
import { HtmlValidate } from "html-validate";
import { marked } from "marked";
import { download, drop, example, expect, openExample, openTab, outside, press, read, schemant, selectedBox, settled, test, write } from "./support.js";

const mainSchema = (corpus) => join(corpus, /^Main schema: (\S+)/m.exec(read(join(corpus, "SOURCE.txt")))[1]);

async function find(page, words) {
  await page.getByRole("combobox", { name: "Search the schema" }).fill(words);
  await page.getByRole("listbox", { name: "Hits" }).getByRole("option").first().click();
}

for (const [corpus, root, wanted, parent] of [
  ["ubl-invoice", "Invoice", "PayableAmount", "LegalMonetaryTotal"],
  ["bpmn", "definitions", "flowNodeRef", "lane"],
  ["nlm-journal", "article", "award-id", "award-group"],
]) {
  test(`${corpus} is searched, unfolded to an element, and left by Back`, async ({ page }) => {
    await drop(page, [outside(`corpora/${corpus}/schema`)]);
    await settled(page);
    await openTab(page, "Explore");
    await expect(selectedBox(page)).toContainText(root);
    await find(page, wanted);
    await expect(selectedBox(page)).toContainText(wanted);
    await expect(selectedBox(page)).toBeInViewport();
    await expect(page.getByRole("treeitem").first()).toContainText(root);
    const uses = page.locator(".inspector section", { hasText: "Used in" });
    await uses.getByRole("button", { name: new RegExp(`^(\\w+:)?${parent}$`) }).click();
    await expect(page.locator(".inspector h2")).toContainText(parent);
    await page.goBack();
    await expect(selectedBox(page)).toContainText(wanted);
    await page.goBack();
    await expect(page.locator(".inspector h2")).toHaveText(`<${root}>`);
  });
}

test("a lone schema opens in Explore, which the keyboard operates, and its downloads are the command line's", async ({ page }) => {
  await drop(page, example("timetable"));
  await expect(selectedBox(page)).toContainText("timetable");
  await page.getByRole("tree").focus();
  for (const [key, name] of [["ArrowDown", "route"], ["ArrowRight", "route"], ["ArrowRight", "harbour"], ["ArrowLeft", "route"]]) {
    await page.keyboard.press(key);
    await expect(selectedBox(page)).toContainText(name);
    if (key === "ArrowRight") await expect(page.getByRole("treeitem", { name: /^harbour/ })).toBeVisible();
  }
  expect(read(await download(page, "Save as SVG"))).toMatch(/^<svg[^>]* xmlns=[^]*>harbour</);
  await page.locator(".inspector").getByRole("button", { name: "Route", exact: true }).click();
  await expect(page.locator(".inspector .tag")).toHaveText("complex type");
  for (const [button, name] of [["Download", "timetable.html"], ["Markdown", "timetable.md"]]) {
    expect(read(await download(page, button))).toBe(schemant("doc", ...example("timetable"), "-o", name)(name));
  }
});

test("documents show what is used, and an inferred schema is one click from its diagram", async ({ page }) => {
  await drop(page, [write("d.xml", "<r><a/><a/></r>")]);
  await press(page, "Explore the result");
  await expect(page.getByRole("treeitem")).toHaveCount(2);
  await page.goBack();
  await expect(page.locator(".code")).toBeVisible();
  await drop(page, [write("s.dtd", "<!ELEMENT r (a*, b?, r?)><!ELEMENT a EMPTY><!ELEMENT b EMPTY>")]);
  await openTab(page, "Explore");
  await expect(page.getByRole("treeitem").locator("title")).toHaveText(["r ×1", "a 0..∞ ×2, optional", "b, optional, never used", "r, optional, recursive, never used"]);
  await expect(page.locator(".parts .unused").first()).toContainText("never used");
});

test("choosing an element turns to the file that declares it", async ({ page }) => {
  await drop(page, [write("d.xml", "<r xmlns='urn:r' xmlns:o='urn:o'><o:far><o:in/></o:far></r>")]);
  await find(page, "far");
  await expect(page.locator(".line.selected").first()).toContainText('name="far"');
  await expect(page.getByRole("combobox", { name: "File" })).not.toHaveValue("schema.xsd");
});

test("the logo leads home and keeps the work, and the help has every place that it links to", async ({ page }) => {
  await openExample(page, "Recipes");
  await press(page, "Schemant");
  await expect(page.locator(".drop-zone")).toBeVisible();
  await press(page, "Back to your work");
  await expect(page.locator(".code")).toContainText("cookbook");
  const [help] = await Promise.all([page.waitForEvent("popup"), page.getByRole("link", { name: "Help" }).click()]);
  await expect(help.getByRole("heading", { name: "Using the page" })).toBeVisible();
  expect(await brokenLinks(help)).toEqual([]);
});

test("a file dropped again can be compared with its old self", async ({ page }) => {
  await drop(page, [write("one/s.dtd", "<!ELEMENT r (r?)>")]);
  await settled(page);
  await drop(page, [write("two/s.dtd", "<!ELEMENT r (r*)>")]);
  await press(page, "Keep both and compare");
  await expect(page.locator(".verdict")).toContainText("Wider");
  await expect(page.getByRole("combobox", { name: "Old" })).toHaveValue("s-old.dtd");
});

const brokenLinks = (page) =>
  page.evaluate(() => [...document.querySelectorAll("a[href]")].map((link) => link.getAttribute("href")).filter((href) => !href.startsWith("http") && !document.getElementById(href.slice(1))));

/** axe takes minutes on the largest pages, so it gets this many entries of each, spread evenly. */
const ENTRIES_FOR_AXE = 40;

async function expectSoundPage(browser, schema, ...flags) {
  const html = schemant("doc", schema, ...flags, "-o", "doc.html")("doc.html");
  const { results } = await new HtmlValidate({ extends: ["html-validate:recommended"] }).validateString(html);
  expect(results.flatMap(({ messages }) => messages.slice(0, 3).map(({ line, message }) => `${line}: ${message}`)), schema).toEqual([]);
  const page = await (await browser.newContext()).newPage();
  await page.goto(pathToFileURL(test.info().outputPath("cli/doc.html")).href);
  expect(await brokenLinks(page), schema).toEqual([]);
  await page.evaluate((most) => {
    for (const all of ["section", "nav li"].map((selector) => [...document.querySelectorAll(selector)])) {
      all.filter((_, index) => index % Math.ceil(all.length / most) > 0).forEach((entry) => entry.remove());
    }
  }, ENTRIES_FOR_AXE);
  const { violations } = await new AxeBuilder({ page }).setLegacyMode().analyze();
  expect(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`), schema).toEqual([]);
  return page;
}

test("documentation that looks like markup stays text, in the page, in HTML and in Markdown", async ({ page, browser }) => {
  const hostile = "<img src=x onerror=alert(1)> </pre></svg><script>1</script> [a](b) **c** | `d`";
  const escaped = hostile.replaceAll("<", "&lt;");
  const note = `<xs:annotation><xs:documentation>${escaped}</xs:documentation></xs:annotation>`;
  const values = `<xs:simpleType><xs:restriction base="xs:string"><xs:enumeration value="${escaped}">${note}</xs:enumeration></xs:restriction></xs:simpleType>`;
  const content = `<xs:sequence><xs:element name="script">${note}${values}</xs:element><xs:any namespace="urn:&lt;img/&gt;"/></xs:sequence>`;
  const schema = write("s.xsd", `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="r">${note}<xs:complexType>${content}<xs:attribute name="a" default="${escaped}"/></xs:complexType></xs:element></xs:schema>`);
  await drop(page, [schema]);
  await expect(page.locator(".inspector p").first()).toHaveText(hostile);
  await expect(page.locator("body script, main img, aside img")).toHaveCount(0);
  const written = await expectSoundPage(browser, schema);
  const expectInert = async () => {
    await expect(written.getByText(hostile, { exact: true }).first()).toBeVisible();
    await expect(written.locator("script, img, a[href=b]")).toHaveCount(0);
  };
  await expectInert();
  await written.setContent(marked.parse(schemant("doc", schema, "-o", "doc.md")("doc.md")));
  await expectInert();
  expect(await brokenLinks(written)).toEqual([]);
  await written.context().close();
});

test("the documentation of every real schema is sound HTML, and its links resolve", { tag: "@beside" }, async ({ browser }) => {
  test.setTimeout(600_000);
  const corpora = outside("corpora");
  for (const name of readdirSync(corpora).filter((name) => readdirSync(join(corpora, name)).includes("schema"))) {
    await (await expectSoundPage(browser, mainSchema(join(corpora, name)))).context().close();
  }
});
