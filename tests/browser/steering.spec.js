import { resolve } from "node:path";
import { download, drop, expect, press, read, saved, schemant, settled, shareLink, test, write } from "./support.js";

const ORDER = `<order id="A7" state="open">
  <note>Ring twice</note>
  <item>Lamp</item>
  <weight>3</weight>
</order>`;

async function paste(page, text) {
  await page.evaluate((pasted) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", pasted);
    document.body.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
  }, text);
  await settled(page);
}

async function turn(page, name, state) {
  await press(page, name);
  await expect(page.getByRole("button", { name, exact: true })).toHaveAttribute("aria-pressed", String(state));
}

const choices = (page) => page.locator(".choices li code");

test("three choices outlast a new file, and the saved hints give the command line the same bytes", async ({ page }) => {
  await paste(page, ORDER);
  await turn(page, "note optional", true);
  await turn(page, "item repeats", true);
  await page.locator(".inspector").getByRole("button", { name: "weight", exact: true }).click();
  await page.getByLabel("Datatype of weight").selectOption("text");
  await expect(choices(page)).toHaveText(["optional order/note", "repeats order/item", "type weight xs:string"]);
  const more = write("more.xml", '<order id="B2" state="done"><note>None</note><item>Desk</item><weight>20</weight><paid/></order>');
  await drop(page, [more]);
  await expect(page.locator(".code")).toContainText('name="paid"');

  const schema = read(await download(page));
  const hints = await download(page, "Save hints");
  expect(schema).toBe(schemant("infer", write("order.xml", ORDER), more, "--hints", hints, "-o", "schema.xsd")("schema.xsd"));
  for (const part of ['"note" type="xs:string" minOccurs="0"', '"item" type="xs:string" maxOccurs="unbounded"', '"weight" type="xs:string"']) {
    expect(schema).toContain(part);
  }
});

test("choices outlast a reload, a link and another format, and can be undone", async ({ page }) => {
  await paste(page, ORDER);
  await turn(page, "note optional", true);
  await turn(page, "state enumeration", true);
  await press(page, "Undo");
  await expect(choices(page)).toHaveText(["optional order/note"]);
  await press(page, "DTD");
  await saved(page);
  await page.reload();
  await expect(page.locator(".code")).toContainText("(note?, item, weight)");

  const other = await page.context().newPage();
  await other.goto(await shareLink(page));
  await press(other, "Remove the choice optional order/note");
  await expect(other.locator(".code")).toContainText("(note, item, weight)");
});

test("a choice that a document contradicts is refused on the spot, with that line", async ({ page }) => {
  await drop(page, [write("a.xml", "<r><a/><b/></r>"), write("b.xml", "\n\n<r><b/></r>")]);
  await press(page, "a optional");
  await expect(page.locator(".inspector .messages")).toContainText("b.xml:3:1 this <r> has no <a>");
  await expect(page.locator(".choices li")).toContainText("refused");
  await expect(page.getByRole("button", { name: "a optional" })).toHaveAttribute("aria-pressed", "true");
});

test("a dropped hints file joins the choices, and they can be edited as text", async ({ page }) => {
  await drop(page, [write("order.xml", ORDER), resolve("tests/frozen/1.hints")]);
  await expect(choices(page)).toHaveCount(10);
  await expect(page.locator(".choices li", { hasText: "single tags/tag" })).toContainText("matches nothing");
  await press(page, "Edit as text");
  await page.getByLabel("Hints, one to a line").fill("repeats order/note\noptinal order/item");
  await expect(choices(page)).toHaveText(["repeats order/note"]);
  await expect(page.locator(".notes")).toContainText("line 2 of your hints is passed over");
});

test("guesses lead to their element, whose wildcard can be closed and whose model can be changed", async ({ page }) => {
  await paste(page, "<pom><name>x</name><properties><a.b>1.5</a.b><c.d>y</c.d></properties></pom>");
  await expect(page.locator(".notes")).toContainText("a wildcard");
  await page.getByText("1 guess beyond the documents").click();
  await page.locator(".guesses").getByRole("button", { name: "properties" }).click();
  await expect(page.locator(".model")).toHaveText("‹any element›*");
  await turn(page, "properties open to other names", false);
  await expect(page.locator(".model")).toHaveText("(a.b, c.d)");
  await press(page, "Use the model: Any order");
  await expect(page.locator(".model")).toHaveText("(a.b & c.d)");
  await expect(page.locator(".code")).toContainText("<xs:all>");
});

test("each XSD style gives the command line's bytes", async ({ page }) => {
  const order = write("order.xml", ORDER);
  await drop(page, [order]);
  await page.getByText("Settings", { exact: true }).click();
  for (const [index, style] of ["venetian-blind", "salami-slice", "russian-doll"].entries()) {
    await page.getByLabel("XSD style").selectOption({ index: index + 1 });
    expect(read(await download(page))).toBe(schemant("infer", order, "--style", style, "-o", "schema.xsd")("schema.xsd"));
  }
});
