import { download, drop, editorText, example, expect, press, read, schemant, test, write } from "./support.js";

test("each file shows its status, an error jumps to its line, and an edit mends it", async ({ page }) => {
  await drop(page, example("library"));
  await press(page, "Validate");
  await expect(page.locator(".file", { hasText: "classics.xml" })).toContainText("valid");
  await expect(page.locator(".file", { hasText: "slips.xml" })).toContainText("invalid, 4 errors");
  await press(page, "slips.xml:4:5");
  const editor = page.getByLabel("Text of the file");
  await expect(editor).toBeFocused();
  await page.keyboard.press("Shift+End");
  await page.keyboard.insertText("<title>Emma</title>");
  await expect.poll(() => editorText(page)).toMatch(/\n {4}<title>Emma<\/title>\n/);
  await expect(page.locator(".file", { hasText: "slips.xml" })).toContainText("invalid, 3 errors");
});

test("a missing module is named, and can be added", async ({ page }) => {
  await drop(page, [write("main.dtd", '<!ENTITY % m SYSTEM "http://example.org/parts.ent"> %m;'), write("d.xml", "<r/>")]);
  await expect(page.locator(".obstacle")).toContainText("'http://example.org/parts.ent' was not supplied");
  await page.getByLabel("Add parts.ent").setInputFiles(write("parts.ent", "<!ELEMENT r EMPTY>"));
  await expect(page.locator(".verdict")).toContainText("The document is valid against main.dtd");
});

test("a schema is converted, with its losses listed", async ({ page }) => {
  await drop(page, example("timetable"));
  await press(page, "Convert");
  await expect(page.locator(".notes")).toContainText("a DTD has no datatypes");
  expect(read(await download(page))).toBe(schemant("convert", ...example("timetable"), "-o", "timetable.dtd")("timetable.dtd"));
});

test("a RELAX NG grammar validates, and converts to its other syntax", async ({ page }) => {
  const grammar = write("cards.rnc", "start = element card { attribute email { text } | element email { text } }");
  await drop(page, [grammar, write("good.xml", '<card email="a"/>'), write("both.xml", '<card email="a"><email/></card>')]);
  await press(page, "Validate");
  await expect(page.locator(".file", { hasText: "both.xml" })).toContainText("invalid");
  await expect(page.locator(".file", { hasText: "good.xml" })).not.toContainText("invalid");
  await press(page, "Convert");
  await press(page, "RNG");
  await expect(page.locator(".code")).toContainText("<choice>");
});

test("a RELAX NG grammar that has fallen behind is patched, and each change can be left out", async ({ page }) => {
  const grammar = write("cards.rnc", "# Business cards.\nstart = element card {\n  element name { text },\n  element email { text }\n}\n");
  const card = write("new.xml", '<card since="2020-01-01"><name/><phone>1</phone><email/></card>');
  await drop(page, [grammar, card]);
  await expect(page.locator(".task")).toContainText("<card> may now contain <phone> after <name>.");
  expect(read(await download(page))).toBe(schemant("evolve", "-s", grammar, card, "-o", "cards.rnc")("cards.rnc"));
  await page.getByRole("checkbox", { name: /since/ }).uncheck();
  const patched = read(await download(page));
  expect(patched).toMatch(/^# Business cards.[^]*element phone/);
  expect(patched).not.toContain("since");
});
