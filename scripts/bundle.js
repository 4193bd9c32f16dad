// Adds to a built page what is made with npm packages: the editor, and the help. Usage: bundle.js FOLDER
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { buildSync } from "esbuild";
import { Marked } from "marked";

const [folder = "dist"] = process.argv.slice(2);
/** The documents in docs/ that are for users, in the order of the help. */
const CHAPTERS = ["guide", "exploring", "inference", "changing", "converting", "comparing", "repair", "relaxng", "samples", "algorithms", "files", "cli", "installing", "examples", "formats", "limits", "glossary"];

/** @param {string} text @returns {string} */
const slug = (text) => text.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-");

/** The chapters share one page, so each anchor starts with its chapter's name. @param {string} name @returns {{ title: string, html: string }} */
function chapter(name) {
  const text = readFileSync(`docs/${name}.md`, "utf8");
  const marked = new Marked({
    renderer: {
      heading({ depth, text: words, tokens }) {
        const id = depth === 1 ? name : `${name}-${slug(words)}`;
        return `<h${depth + 1} id="${id}">${this.parser.parseInline(tokens)}</h${depth + 1}>\n`;
      },
      link({ href, tokens }) {
        const words = this.parser.parseInline(tokens);
        const [file = "", fragment] = href.split("#");
        const target = file.replace(/\.md$/, "") || name;
        if (/^https?:/.test(href)) return `<a href="${href}">${words}</a>`;
        return CHAPTERS.includes(target) ? `<a href="#${[target, fragment].filter(Boolean).join("-")}">${words}</a>` : words;
      },
    },
  });
  return { title: /^# (.*)/m.exec(text)?.[1] ?? name, html: marked.parse(text, { async: false }) };
}

const licence = readFileSync("node_modules/@codemirror/view/LICENSE", "utf8");
const banner = { js: `/* This file holds CodeMirror and Lezer.\n\n${licence}*/` };
buildSync({ entryPoints: ["public/editor/main.js"], outfile: `${folder}/editor.js`, bundle: true, minify: true, format: "esm", banner });

const chapters = CHAPTERS.map(chapter);
const contents = chapters.map(({ title }, index) => `<li><a href="#${CHAPTERS[index]}">${title}</a></li>`).join("\n");
const page = readFileSync("public/help.html", "utf8");
writeFileSync(`${folder}/help.html`, page.replace("<!-- contents -->", () => contents).replace("<!-- chapters -->", () => chapters.map(({ html }) => html).join("\n")));
cpSync("src/jobs/document/manual.css", `${folder}/manual.css`);
