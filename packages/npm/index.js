import { readDocuments, readSchema } from "./inputs.js";
import start, { runJob } from "./worker.js";

/** @typedef {import("./inputs.js").Input} Input */
/** @typedef {Input | Input[]} Schema The main file, and then the files that it refers to. */
/** @typedef {"xsd" | "dtd" | "rng" | "rnc"} Format */
/** @typedef {{ format?: Format, fileName?: string }} Target By default an XSD, whose main file is `schema.xsd`. */
/** @typedef {{ severity: "error" | "warning", code: string, file: string, line: number, column: number, message: string, path?: string }} Diagnostic */
/** @typedef {{ name: string, text: string, bytes: Uint8Array }} OutputFile Save its bytes, which keep a patched file's encoding. */
/** @typedef {{ files: OutputFile[], diagnostics: Diagnostic[] }} Output The diagnostics are warnings. */
/** @typedef {Output & { patch: string, changes: string[] }} Revision The files are the main one, and those that have changed. */
/** @typedef {{ verdict: "valid" | "invalid" | "ill-formed", diagnostics: Diagnostic[] }} Validation */
/** @typedef {{ code: string, subject: string, description: string, isBreaking: boolean, witness?: string }} Difference */
/** @typedef {{ isCompatible: boolean, differences: Difference[], report: string, diagnostics: Diagnostic[] }} Comparison */

/** A job could not be done. */
export class SchemantError extends Error {
  /** @param {Diagnostic[]} diagnostics */
  constructor(diagnostics) {
    const place = (/** @type {Diagnostic} */ { file, line, column }) => (line ? `${file}:${line}:${column}: ` : file && `${file}: `);
    super(diagnostics.filter(({ severity }) => severity === "error").map((found) => place(found) + found.message).join("\n"));
    this.name = "SchemantError";
    this.diagnostics = diagnostics;
  }
}

/** @type {Promise<unknown> | undefined} */
let started;

/**
 * @template T
 * @param {string} job @param {Schema[]} schemas @param {Input | Input[]} documents
 * @param {Target & { count?: number, seed?: number }} options @returns {Promise<T>}
 */
async function run(job, schemas, documents, { format = "xsd", fileName = `schema.${format}`, count = 10, seed = 0 } = {}) {
  const files = { schemas: await Promise.all(schemas.map(readSchema)), documents: await readDocuments(documents) };
  started ??= start().catch((error) => {
    started = undefined;
    throw error;
  });
  await started;
  try {
    return /** @type {T} */ (runJob({ job, ...files, format, fileName, count, seed }));
  } catch (thrown) {
    throw Array.isArray(thrown) ? new SchemantError(thrown) : thrown;
  }
}

/** Writes a schema that accepts the documents. @param {Input | Input[]} documents @param {Target} [target] @returns {Promise<Output>} */
export const infer = (documents, target) => run("infer", [], documents, target);

/** Checks a schema against its standard. @param {Schema} schema @returns {Promise<Diagnostic[]>} */
export const check = (schema) => run("check", [schema], []);

/** Gives one result for each document. @param {Schema} schema @param {Input | Input[]} documents @returns {Promise<Validation[]>} */
export const validate = (schema, documents) => run("validate", [schema], documents);

/** Writes a schema in another notation. @param {Schema} schema @param {Target} [target] @returns {Promise<Output>} */
export const convert = (schema, target) => run("convert", [schema], [], target);

/** Patches a schema so that it also accepts the documents. @param {Schema} schema @param {Input | Input[]} documents @returns {Promise<Revision>} */
export const evolve = (schema, documents) => run("evolve", [schema], documents);

/** Narrows a schema to what the documents use. @param {Schema} schema @param {Input | Input[]} documents @returns {Promise<Revision>} */
export const tighten = (schema, documents) => run("tighten", [schema], documents);

/** Says whether the newer schema accepts all that the older does. @param {Schema} older @param {Schema} newer @returns {Promise<Comparison>} */
export const diff = (older, newer) => run("diff", [older, newer], []);

/** Writes one schema that accepts all that any of these does. @param {Schema[]} schemas @param {Target} [target] @returns {Promise<Output>} */
export const merge = (schemas, target) => run("merge", schemas, [], target);

/** Makes a document valid. Warnings mark what is lost or made up. @param {Schema} schema @param {Input} document @returns {Promise<Output>} */
export const repair = (schema, document) => run("repair", [schema], document);

/** Carries a document over to a newer schema. @param {Schema} older @param {Schema} newer @param {Input} document @returns {Promise<Output>} */
export const translate = (older, newer, document) => run("translate", [older, newer], document);

/**
 * Makes valid documents, ten by default. They are like those of the corpus, or else cover the schema.
 * @param {Schema} schema @param {{ corpus?: Input[], count?: number, seed?: number }} [options] @returns {Promise<Output>}
 */
export const generate = (schema, { corpus = [], ...options } = {}) => run("generate", [schema], corpus, options);

/** Describes which parts of a schema the documents use. @param {Schema} schema @param {Input | Input[]} documents @returns {Promise<string>} */
export const profile = (schema, documents) => run("profile", [schema], documents);

/** Writes a schema's reference manual as one page. @param {Schema} schema @returns {Promise<Output>} */
export const toHtml = (schema) => run("html", [schema], []);

/** Writes a schema's reference manual in Markdown. @param {Schema} schema @returns {Promise<Output>} */
export const toMarkdown = (schema) => run("markdown", [schema], []);
