// The editor is a third of a megabyte that most visits never need, so it is fetched when a file is first opened.

/** @type {(...parts: Parameters<typeof import("./editor/main.js").open>) => Promise<import("./editor/main.js").Field>} */
export const openEditor = async (...parts) => (await import(new URL("editor.js", import.meta.url).href)).open(...parts);
