import { randomBytes } from "node:crypto";
import { deflateSync, inflateSync } from "node:zlib";
import { download, drop, example, EXAMPLES, expect, openExample, press, read, saved, schemant, settled, shareLink, test, write } from "./support.js";

const unpacked = (link) => inflateSync(Buffer.from(link.split("#1.")[1], "base64url")).toString();
const packed = (project) => `./#1.${deflateSync(JSON.stringify(project)).toString("base64url")}`;

async function inFreshProfile(browser, link) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
  await page.goto(link);
  await settled(page);
  return page;
}

const MOVES = {
  "Address book": (page) => page.getByLabel("may now be any text").check(),
  "Slips of the pen": (page) => page.getByLabel("Lossless only").check(),
  Departments: (page) => press(page, "Draw again").then(() => press(page, "Next sample")),
  "The classroom": async (page) => {
    await press(page, "Ants generalise a tree");
    await settled(page);
    await page.getByRole("slider").fill("17");
    await expect(page.locator(".player")).toHaveAttribute("data-frame", "17");
  },
};

for (const name of EXAMPLES) {
  test(`a link to "${name}" shows the same in a fresh profile`, async ({ page, browser }) => {
    await openExample(page, name);
    await MOVES[name]?.(page);
    const link = await shareLink(page);
    const visitor = await inFreshProfile(browser, link);
    await expect(visitor.locator(".task")).toHaveText(await page.locator(".task").textContent());
    await visitor.close();
  });
}

test("less can be shared, and then no value is in the link", async ({ page, browser }) => {
  await drop(page, [write("d.xml", `<r><!-- secret -->${"<a k='secret'>secret</a><a k='secretly'>x</a>".repeat(20)}</r>`)]);
  await expect(page.locator(".code")).toContainText("secretly");
  const structure = await shareLink(page, "Structure only");
  expect(unpacked(structure)).toContain('<a k=\\"x\\">x</a>');
  expect(unpacked(structure)).not.toContain("secret");
  const result = await shareLink(page, "Result only");
  expect(JSON.parse(unpacked(result)).files).toEqual([]);
  const visitor = await inFreshProfile(browser, result);
  await expect(visitor.getByRole("alert")).toContainText("without the files");
  expect(read(await download(visitor))).toBe(read(await download(page)));
  await visitor.close();
});

test("a link shows the result that it was made with, until something changes", async ({ page }) => {
  await openExample(page, "Recipes");
  const project = JSON.parse(unpacked(await shareLink(page)));
  project.results[0].text = "<!-- as an older version had it -->";
  await page.goto(packed(project));
  await expect(page.locator(".code")).toHaveText(project.results[0].text);
  await expect(page.locator(".notes")).toContainText("as it was shared");
  await press(page, "Remove soups.xml");
  await expect(page.locator(".code")).toContainText("xs:schema");
});

test("a link never overwrites the visitor's work, and a bad one says why", async ({ page, context }) => {
  const link = read("tests/frozen/link-1.txt").trim().replace(/^[^#]*/, "./");
  await drop(page, [write("mine.xml", "<mine/>")]);
  await saved(page);
  for (const [bad, message] of [[link.slice(0, -40), "cut off or damaged"], [link.replace("#1.", "#9."), "newer Schemant"]]) {
    await page.goto(bad);
    await expect(page.getByRole("alert")).toContainText(message);
  }
  await page.goto(link);
  await expect(page.locator(".code")).toContainText("(email | address)*");
  await saved(page);
  const later = await context.newPage();
  await later.goto("./");
  await expect(later.locator(".code")).toContainText('name="mine"');
  await press(page, "Back to my work");
  await expect(page.locator(".code")).toContainText('name="mine"');
});

test("what is too long for a link goes into a project file, which the page and the command line open", async ({ page }) => {
  const latin = Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?><caf\xe9>${randomBytes(40_000).toString("hex")}</caf\xe9>`, "latin1");
  await drop(page, [write("long.xml", latin), ...example("recipes")]);
  await press(page, "DTD");
  const schema = read(await download(page));
  await press(page, "Share");
  await expect(page.getByRole("dialog")).toContainText("too long for a link");
  const project = await download(page, "Save as a project file");
  await press(page, "Close");
  await press(page, "Remove all");
  await drop(page, [project]);
  await expect(page.locator(".code")).toContainText("café");
  expect(read(await download(page))).toBe(schema);
  expect(schemant("run", project, "-o", ".")("schema.dtd")).toBe(schema);
});

test("a version 1 project file opens", async ({ page }) => {
  await page.getByLabel("Choose files").setInputFiles("tests/frozen/project-1.json");
  await expect(page.getByRole("radio", { name: "(name, (email | address)*, telephone)" })).toBeChecked();
});

test("markup in names and values stays text, from a file or a link", async ({ page }) => {
  const hostile = "<img/src=x/onerror=alert(1)><script>alert(1)</script>";
  const escaped = hostile.replaceAll("<", "&lt;");
  const dtd = (more) => `<!-- ${hostile} --><!ELEMENT script (img${more})><!ELEMENT img (#PCDATA)><!ATTLIST img a CDATA #FIXED "${escaped}${more}">`;
  const files = [["a.dtd", dtd("*")], ["b.dtd", dtd("")], [`${hostile}.xml`, `<script><img a="${escaped}">${escaped}</img><b>${escaped}</b></script>`], ["ok.xml", `<script><img>${escaped}</img></script>`]];
  const project = { format: "schemant-project", version: 1, files: files.map(([name, text]) => ({ name, text })), view: { element: "img" } };
  const expectInert = () => expect(page.locator("body script, img:not(h1 img), [onerror]")).toHaveCount(0);
  await page.goto(packed(project));
  for (const view of ["Infer", "Explore", "Validate", "Convert", "Evolve", "Compare", "Repair", "Generate", "Profile"]) {
    await (view === "Profile" ? press(page, view) : page.locator(".tabs").getByRole("button", { name: view }).click());
    await settled(page);
    await expectInert();
  }
  await expect(page.locator(".inspector")).toContainText("<img/src=x");
  await drop(page, [write("p.json", JSON.stringify({ ...project, settings: { task: "learn", lesson: { accepted: "script img", probe: hostile } } }))]);
  await expect(page.locator(".classroom")).toContainText("script");
  await expectInert();
  await page.getByLabel("A sequence to run").fill("script");
  await page.getByRole("slider").fill("1");
  await expect(page.locator(".stage .label")).toHaveCount(2);
  const svg = read(await download(page, "Save as SVG"));
  expect(svg).toContain(">script 1<");
  expect(svg).not.toMatch(/<script|<img/);
});
