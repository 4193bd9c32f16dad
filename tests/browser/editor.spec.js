import { readFileSync } from "node:fs";
import { download, drop, editorText, expect, press, read, schemant, settled, test, write } from "./support.js";

const ORDER = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:order" xmlns="urn:order" elementFormDefault="qualified">
  <xs:element name="order"><xs:complexType>
    <xs:sequence>
      <xs:element name="paid" type="xs:boolean"/>
      <xs:choice><xs:element name="shipped" type="xs:date"/><xs:element name="collected"><xs:complexType/></xs:element></xs:choice>
    </xs:sequence>
    <xs:attribute name="state" type="State" use="required"/>
  </xs:complexType></xs:element>
  <xs:simpleType name="State"><xs:restriction base="xs:token"><xs:enumeration value="opened"/><xs:enumeration value="closed"/></xs:restriction></xs:simpleType>
</xs:schema>`;

/** Expects exactly these proposals, and takes the first. */
async function complete(page, ...labels) {
  await page.keyboard.press("Control+Space");
  await expect(page.locator(".cm-completionLabel")).toHaveText(labels);
  // CodeMirror ignores keys for a moment after the list has opened.
  await page.waitForTimeout(200);
  await page.keyboard.press("Enter");
}

async function retype(page, text) {
  await page.getByLabel("Text of the file").press("Control+A");
  await page.keyboard.insertText(text);
}

// The page fixture fails on a violation of the content security policy, which is an error in the console.
test("a document is typed by completion alone, a typo is mended by a click, and the file is saved", async ({ page }) => {
  const schema = write("order.xsd", ORDER);
  await drop(page, [schema]);
  await press(page, "New");
  await expect(page.getByLabel("Text of the file")).toBeFocused();
  await complete(page, "order");
  await complete(page, "opened", "closed");
  await page.keyboard.press("Tab");
  await complete(page, "paid");
  await complete(page, "true", "false");
  await page.keyboard.press("Tab");
  await complete(page, "shipped", "collected");
  await complete(page, "2000-01-01");
  await expect(page.locator(".verdict")).toContainText("The document is valid");
  const valid = await editorText(page);

  await retype(page, valid.replaceAll("shipped", "shiped"));
  await expect(page.locator(".cm-lintRange-error").first()).toContainText("<shiped");
  await press(page, "Change “shiped” to “shipped”");
  await expect(page.locator(".verdict")).toContainText("The document is valid");
  const saved = await download(page, "Save this file");
  expect(read(saved)).toBe(valid);
  expect(schemant("repair", "-s", schema, saved, "-o", "same.xml")("same.xml")).toBe(valid);
});

test("the repair is a fix, and a legacy encoding and line ends survive the editor", async ({ page }) => {
  const latin = (body) => Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?>\r\n<r>${body}</r>\r\n`, "latin1");
  await drop(page, [write("s.dtd", "<!ELEMENT r (a, b)><!ELEMENT a (#PCDATA)><!ELEMENT b EMPTY>"), write("d.xml", latin("<a>é</a>"))]);
  await page.locator(".file", { hasText: "d.xml" }).click();
  await page.getByRole("button", { name: /^Repair: insert <b\/>/ }).click();
  await expect(page.locator(".file", { hasText: "d.xml" })).not.toContainText("invalid");
  expect(readFileSync(await download(page, "Save this file"))).toEqual(latin("<a>é</a><b/>"));
});

test("JSON and malformed XML are shown with the error marked, under a headline that says so", async ({ page }) => {
  await drop(page, [write("a.xml", '{"a": 1}')]);
  await expect(page.locator(".obstacle .lead")).toHaveText("a.xml is JSON, and Schemant reads XML.");
  await expect(page.locator(".cm-lintRange-error")).toBeVisible();
  await press(page, "Remove all");
  await drop(page, [write("b.xml", "<a>\n<b>\n</a>")]);
  await expect(page.locator(".obstacle .lead")).toContainText("b.xml is not well-formed XML: expected </b>");
  await expect(page.locator(".cm-lintRange-error")).toHaveText("</a");
});

test("a patch that leaves out the user's own edits says so", async ({ page }) => {
  await drop(page, [write("s.dtd", "<!ELEMENT r EMPTY>\n"), write("d.xml", "<r n='1'/>")]);
  await settled(page);
  await expect(page.locator(".own-edits")).toHaveCount(0);
  await page.locator(".file", { hasText: "s.dtd" }).click();
  await retype(page, "<!-- mine -->\n<!ELEMENT r EMPTY>\n");
  await expect(page.locator(".own-edits")).toContainText("leaves out your own edits");
  expect(read(await download(page, "Save your s.dtd"))).toContain("mine");
});
