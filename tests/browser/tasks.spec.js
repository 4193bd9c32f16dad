import { readFileSync } from "node:fs";
import { download, drop, example, expect, openExample, press, read, schemant, settled, test, unzipped, write } from "./support.js";

const named = (folder, ...names) => names.map((name) => example(folder).find((path) => path.endsWith(name)));

test("outgrown documents give the command line's patch, and another way can be picked", async ({ page }) => {
  await drop(page, example("contacts"));
  const [schema, ...documents] = named("contacts", ".dtd", "before.xml", "now.xml");
  expect(read(await download(page))).toBe(schemant("evolve", "-s", schema, ...documents, "-o", "new.dtd")("new.dtd"));
  await expect(page.locator(".changes li", { hasText: "<officephone> is new" })).toContainText("now.xml:9");
  await page.getByRole("radio", { name: "(name, (email | address)*, telephone)" }).check();
  await expect(page.locator(".line.added").first()).toContainText("(email | address)*");
  expect(read(await download(page, "Save the patch"))).toContain("+++ b/contacts.dtd");
});

test("a log of edits is followed, and a schema is tightened", async ({ page }) => {
  await drop(page, [write("s.dtd", "<!ELEMENT r (a?, b*)>\n<!ELEMENT a EMPTY>\n<!ELEMENT b EMPTY>\n"), write("edits.log", "add-attribute r x CDATA 1")]);
  await expect(page.locator(".line.added")).toContainText("<!ATTLIST r x");
  await drop(page, [write("d.xml", "<r><a/></r>")]);
  await press(page, "Tighten");
  await expect(page.locator(".line.added").first()).toContainText("<!ELEMENT r (a)>");
});

test("two schemas are compared, with a document for each breaking change", async ({ page }) => {
  await drop(page, example("versions"));
  await expect(page.locator(".verdict")).toContainText("Incomparable");
  await page.getByText("A document that breaks").last().click();
  await expect(page.locator(".findings details[open] pre")).toContainText('<item unit="pallet"/>');
  expect(unzipped(await download(page), "2-item.xml")).toBe(schemant("diff", ...example("versions"), "--witnesses", ".")("2-item.xml"));
  await page.getByRole("combobox", { name: "Old" }).selectOption("order-2.dtd");
  await expect(page.locator(".findings .breaking").first()).toContainText("no longer allows");
  await expect(page.locator(".findings")).toContainText("now allows 'pallet'");
});

test("the hospital's schemas merge, and its record is translated by the saved mapping", async ({ page }) => {
  await openExample(page, "Hospital");
  const written = schemant("merge", ...named("hospital", "patients.dtd", "insurance.dtd", "bills.dtd"), "-o", "merged.dtd", "--mapping", "m.json");
  expect(read(await download(page))).toBe(written("merged.dtd"));
  await page.getByText("Mapping, step by step").click();
  await expect(page.locator(".mapping pre")).toContainText("info~2 → info[bill]");
  await page.getByLabel("After", { exact: false }).first().selectOption({ index: JSON.parse(written("m.json")).script.length });
  await expect(page.locator(".mapping pre")).not.toContainText("~");
  const mapping = await download(page, "Save the mapping");
  expect(read(mapping)).toBe(written("m.json"));
  await press(page, "Remove all");
  await drop(page, [mapping, ...named("hospital", "records.xml")]);
  await page.getByRole("combobox", { name: "To" }).selectOption("patients.dtd");
  await expect(page.locator(".line.removed", { hasText: "<bill>" })).toBeVisible();
  expect(read(await download(page))).toContain("Patient A");
});

test("repairs are stepped through as diffs, and settling a choice narrows them", async ({ page }) => {
  await drop(page, [write("s.dtd", "<!ELEMENT r (a | b)><!ELEMENT a EMPTY><!ELEMENT b EMPTY>"), write("d.xml", "<r></r>\n")]);
  await press(page, "Repair");
  await expect(page.locator(".line.added")).toHaveText("+<r><a/></r>");
  await press(page, "Next solution");
  await expect(page.locator(".line.added")).toHaveText("+<r><b/></r>");
  expect(read(await download(page))).toBe("<r><b/></r>\n");
  await page.getByText("1 choice to settle").click();
  await press(page, "insert <b/>");
  await expect(page.getByText("Solution 1 of 2")).toHaveCount(0);
  await expect(page.locator(".line.added")).toHaveText("+<r><b/></r>");
});

test("samples are the command line's, new ones are drawn, and the profile shows probabilities", async ({ page }) => {
  await drop(page, example("department"));
  const [schema, constraints] = named("department", ".xsd", ".constraints");
  const documents = example("department").filter((path) => path.endsWith(".xml"));
  const written = schemant("generate", "-s", schema, ...documents, "--constraints", constraints, "--count", "10", "-o", ".");
  const samples = (archive) => ["01", "07", "10"].map((number) => archive(`sample-${number}.xml`));
  const first = await download(page);
  expect(samples((name) => unzipped(first, name))).toEqual(samples(written));
  await press(page, "Draw again");
  const second = await download(page);
  expect(samples((name) => unzipped(second, name))).not.toEqual(samples(written));
  await page.locator("summary", { hasText: "Constraints" }).click();
  await press(page, "+ unique Tel");
  await expect(page.getByLabel("One to a line")).toHaveValue("unique Tel");
  await press(page, "Profile");
  await settled(page);
  await press(page, "Emp");
  await expect(page.locator(".inspector .label text")).toHaveText(["Name 1.00", "Tel 0.54", "end 0.46"]);
});

test("an evolved schema takes the old one's place, until that is undone", async ({ page }) => {
  await drop(page, example("contacts"));
  const evolved = read(await download(page));
  await press(page, "Use it here");
  await expect(page.locator(".files .file")).toHaveCount(example("contacts").length);
  await press(page, "Evolve");
  await expect(page.locator(".line.added")).toHaveCount(0);
  expect(read(await download(page))).toBe(evolved);
  await press(page, "Undo");
  await expect(page.locator(".changes li", { hasText: "<officephone> is new" })).toBeVisible();
});

test("an inferred schema joins the files and validates them", async ({ page }) => {
  await drop(page, [write("a.xml", "<r><a/></r>")]);
  await press(page, "Use it here");
  await expect(page.locator(".files .name")).toHaveCount(2);
  await press(page, "Validate");
  await drop(page, [write("b.xml", "<r><a/><stranger/></r>")]);
  await expect(page.locator(".task")).toContainText("stranger");
});

test("a file is taken though it is dropped on an element that it has only just reached", async ({ page }) => {
  const session = await page.context().newCDPSession(page);
  const data = { items: [], files: [write("a.xml", "<a/>")], dragOperationsMask: 1 };
  for (const [type, y] of [["dragEnter", 300], ["dragOver", 300], ["drop", 10]]) {
    await session.send("Input.dispatchDragEvent", { type, x: 300, y, data });
  }
  await expect(page.locator(".files .name")).toHaveCount(1);
});

test("old and new are swapped", async ({ page }) => {
  await drop(page, [write("old.dtd", "<!ELEMENT r (r?)>"), write("new.dtd", "<!ELEMENT r (r*)>")]);
  await expect(page.locator(".verdict")).toContainText("Wider");
  await press(page, "Swap");
  await expect(page.locator(".verdict")).toContainText("Narrower");
});

const LINE_DTD = "<!ELEMENT line (qty, note?)>\n<!ELEMENT qty EMPTY>\n<!ELEMENT note EMPTY>\n";
const typo = () => write("typo.xml", "<line><qyt/></line>");
const gifts = () => ["a.xml", "b.xml"].map((name) => write(name, "<line><qty/><gift/></line>"));

test("a declined change leaves its document invalid, and leads to its repair", async ({ page }) => {
  const files = [write("line.dtd", LINE_DTD), ...gifts(), typo()];
  await drop(page, files);
  const need = page.locator(".need", { hasText: "may now contain <qyt>" }).last();
  await expect(need).toContainText("1 of 3 documents; did you mean <qty>?");
  await need.getByRole("checkbox").uncheck();
  await expect(page.locator(".changes.invalid")).toContainText("1 document stays invalid");
  const declined = schemant("evolve", "-s", ...files, "--decline", "line/qyt", "-o", "new.dtd")("new.dtd");
  expect(declined).not.toContain("qyt");
  expect(read(await download(page))).toBe(declined);
  await press(page, "Repair typo.xml");
  await expect(page.locator(".line.added", { hasText: "<qty/>" })).toBeVisible();
});

test("changes that too few documents need are left out", async ({ page }) => {
  await drop(page, [write("line.dtd", LINE_DTD), ...gifts(), typo()]);
  await settled(page);
  await page.getByText("Settings", { exact: true }).click();
  await page.getByLabel("Fewest documents for a change").fill("2");
  await page.keyboard.press("Tab");
  await expect(page.locator(".unmet").first()).toContainText("Too rare");
  const evolved = read(await download(page));
  expect([evolved.includes("gift"), evolved.includes("qyt")]).toEqual([true, false]);
});

test("a document whose only fault looks like a typo opens Validate", async ({ page }) => {
  await drop(page, [write("line.dtd", LINE_DTD), typo()]);
  await expect(page.locator(".task")).toContainText("did you mean <qty>?");
  await expect(page.locator(".changes")).toHaveCount(0);
});

test("the patch of a file in a legacy encoding is the command line's, byte for byte", async ({ page }) => {
  const schema = write("old.dtd", Buffer.from("<?xml encoding='ISO-8859-1'?><!-- café -->\n<!ELEMENT r EMPTY>\n", "latin1"));
  const document = write("d.xml", "<r größe='1'/>");
  await drop(page, [schema, document]);
  const patch = readFileSync(await download(page, "Save the patch"));
  expect(patch.toString("latin1")).toContain("größe");
  schemant("evolve", "-s", schema, document, "--patch", "-o", "p.diff");
  expect(patch.equals(readFileSync(test.info().outputPath("cli/p.diff")))).toBe(true);

  await drop(page, [write("e.xml", "<r цена='1'/>")]);
  await expect(page.locator(".notes")).toContainText("this file is now in UTF-8");
  expect(read(await download(page))).toContain("encoding='UTF-8'?><!-- café -->");
});

test("a loss stands out and can be refused, and a repaired document replaces the original until that is undone", async ({ page }) => {
  await drop(page, [write("line.dtd", LINE_DTD), write("d.xml", "<line><note/><fax>5</fax><qty/></line>")]);
  await press(page, "Repair");
  await expect(page.locator(".changes li", { has: page.locator(".effect.loss") })).toHaveText(/delete <fax>5<\/fax>drops data/);
  await page.getByLabel("Lossless only").check();
  await expect(page.locator(".task")).toContainText("no lossless repair was found");
  await page.getByLabel("Lossless only").uncheck();
  await press(page, "Use it here");
  await expect(page.locator(".changes")).toContainText("valid as it is");
  await press(page, "Undo");
  await expect(page.locator(".effect.loss")).toBeVisible();
});

test("an ambiguous date is left to the user", async ({ page }) => {
  const schema = "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'><xs:element name='d' type='xs:date'/></xs:schema>";
  await drop(page, [write("s.xsd", schema), write("d.xml", "<d>03/04/2021</d>")]);
  await press(page, "Repair");
  await page.getByRole("button", { name: /to '2021-04-03'/ }).click();
  expect(read(await download(page))).toBe("<d>2021-04-03</d>");
});

test("a guessed rename is confirmed, and the saved rules serve the command line", async ({ page }) => {
  const version = (name, child) => write(name, `<!ELEMENT p (${child})><!ELEMENT ${child} (#PCDATA)>`);
  const mapping = write("m.json", schemant("diff", version("v1.dtd", "phone"), version("v2.dtd", "telephone"), "--mapping", "m.json")("m.json"));
  const document = write("d.xml", "<p><phone>1</phone></p>");
  await drop(page, [mapping, document]);
  await expect(page.locator(".effect")).toHaveText("a guess");
  await press(page, "Confirm");
  await expect(page.locator(".effect")).toHaveCount(0);
  await expect(page.locator(".changes summary")).toContainText("1 value carried, 0 dropped");
  await page.getByText("Settings", { exact: true }).click();
  const rules = await download(page, "Save rules");
  expect(read(await download(page))).toBe(schemant("translate", "--mapping", mapping, document, "--rules", rules, "-o", "out.xml")("out.xml"));
});

test("an accepted finding no longer counts as a break", async ({ page }) => {
  await drop(page, [write("old.dtd", "<!ELEMENT r (a?)><!ELEMENT a EMPTY>"), write("new.dtd", "<!ELEMENT r EMPTY>")]);
  await expect(page.locator(".verdict")).not.toHaveClass(/good/);
  await page.getByRole("button", { name: /^Accept/ }).first().click();
  await page.getByText("Settings", { exact: true }).click();
  await expect(page.getByLabel("Accepted findings")).toHaveValue(/child-removed r\/a/);
  await expect(page.locator(".findings h3", { hasText: "Accepted" })).toBeVisible();
});

test("samples have the shape that is chosen, and say what they cover", async ({ page }) => {
  await drop(page, [write("line.dtd", LINE_DTD)]);
  await press(page, "Generate");
  await expect(page.locator(".statistics summary").first()).toContainText("2 of 2 elements");
  await page.getByLabel("Shape").selectOption("Only what is required");
  await expect(page.locator(".code")).toContainText("<qty/>");
  await expect(page.locator(".code")).not.toContainText("<note/>");
});
