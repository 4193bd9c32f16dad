import { readDocuments, readSchema } from "./inputs.js";
import { completed } from "./options.js";
import start, { runJob } from "./worker.js";

/** @typedef {import("./inputs.js").Input} Input */
/** @typedef {import("./inputs.js").Inputs} Inputs */
/** @typedef {Inputs} Schema The main file, and then the files that it refers to. */
/** @typedef {"xsd" | "dtd" | "rng" | "rnc"} Format */
/** @typedef {{ format?: Format, fileName?: string }} Target Either implies the other. With neither, it is `schema.xsd`. */
/** @typedef {{ severity: "error" | "warning", code: string, file: string, line: number, column: number, message: string, path?: string, missing?: string }} Diagnostic */
/** @typedef {ReturnType<Uint8Array["slice"]>} Bytes A `Uint8Array` that a `Blob` takes, in any version of TypeScript. */
/** @typedef {{ name: string, text: string, bytes: Bytes }} OutputFile Save its bytes, which keep a patched file's encoding. */
/** @typedef {{ files: OutputFile[], diagnostics: Diagnostic[] }} Output The diagnostics are warnings. */
/** @typedef {Output & { patch: string, changes: string[] }} Revision The files are the whole schema, changed or not. */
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

/** What schemas without a name are called in messages. @param {string} job @param {number} index @returns {string} */
function stemOf(job, index) {
  if (job === "merge") return `schema${index + 1}`;
  return job === "diff" || job === "translate" ? ["older", "newer"][index] : "schema";
}

/**
 * @template T
 * @param {string} job @param {readonly Schema[]} schemas @param {Inputs} documents
 * @param {import("./options.js").Options} [options] @returns {Promise<T>}
 */
async function run(job, schemas, documents, options) {
  if (!Array.isArray(schemas)) throw new TypeError(`${job} takes an array of schemas.`);
  const [named, ...loaded] = await Promise.all([readDocuments(documents), ...schemas.map((schema, index) => readSchema(stemOf(job, index), schema))]);
  if ((job === "repair" || job === "translate") && named.length !== 1) throw new TypeError(`${job} takes one document.`);
  if (job === "tighten" && !named.length) throw new TypeError(`${job} needs a document.`);
  const request = { job, schemas: loaded, documents: named, ...completed(job, options) };
  started ??= start().catch((error) => {
    started = undefined;
    throw error;
  });
  await started;
  try {
    return /** @type {T} */ (runJob(request));
  } catch (thrown) {
    throw Array.isArray(thrown) ? new SchemantError(thrown) : thrown;
  }
}

/** Writes a schema that accepts the documents. @param {Inputs} documents @param {Target} [target] @returns {Promise<Output>} */
export const infer = (documents, target) => run("infer", [], documents, target);

/** Checks a schema against its standard. @param {Schema} schema @returns {Promise<Diagnostic[]>} */
export const check = (schema) => run("check", [schema], []);

/** Gives one result for each document. @param {Schema} schema @param {Inputs} documents @returns {Promise<Validation[]>} */
export const validate = (schema, documents) => run("validate", [schema], documents);

/** Writes a schema in another notation. @param {Schema} schema @param {Target} [target] @returns {Promise<Output>} */
export const convert = (schema, target) => run("convert", [schema], [], target);

/** Patches a schema so that it also accepts the documents. @param {Schema} schema @param {Inputs} documents @returns {Promise<Revision>} */
export const evolve = (schema, documents) => run("evolve", [schema], documents);

/** Narrows a schema to what the documents use. @param {Schema} schema @param {Inputs} documents @returns {Promise<Revision>} */
export const tighten = (schema, documents) => run("tighten", [schema], documents);

/** Says whether the newer schema accepts all that the older does. @param {Schema} older @param {Schema} newer @returns {Promise<Comparison>} */
export const diff = (older, newer) => run("diff", [older, newer], []);

/** Writes one schema that accepts all that any of these does. @param {readonly Schema[]} schemas @param {Target} [target] @returns {Promise<Output>} */
export const merge = (schemas, target) => run("merge", schemas, [], target);

/** Makes a document valid. Warnings mark what is lost or made up. @param {Schema} schema @param {Input} document @returns {Promise<Output>} */
export const repair = (schema, document) => run("repair", [schema], document);

/** Carries a document over to a newer schema. @param {Schema} older @param {Schema} newer @param {Input} document @returns {Promise<Output>} */
export const translate = (older, newer, document) => run("translate", [older, newer], document);

/**
 * Makes valid documents, ten by default. They are like those of the corpus, or else cover the schema.
 * @param {Schema} schema @param {{ corpus?: Inputs, count?: number, seed?: number }} [options] @returns {Promise<Output>}
 */
export const generate = (schema, options) => run("generate", [schema], options?.corpus ?? [], options);

/** Describes which parts of a schema the documents use. @param {Schema} schema @param {Inputs} documents @returns {Promise<string>} */
export const profile = (schema, documents) => run("profile", [schema], documents);

/** Writes a schema's reference manual as one page. @param {Schema} schema @returns {Promise<Output>} */
export const toHtml = (schema) => run("html", [schema], []);

/** Writes a schema's reference manual in Markdown. @param {Schema} schema @returns {Promise<Output>} */
export const toMarkdown = (schema) => run("markdown", [schema], []);
