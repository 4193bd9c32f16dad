// Checks a job's options, so that a slip of the caller's is not passed over in silence.

const FORMATS = ["xsd", "dtd", "rng", "rnc"];
const KNOWN = { infer: ["format", "fileName"], convert: ["format", "fileName"], merge: ["format", "fileName"], generate: ["corpus", "count", "seed"] };

/** @typedef {{ format?: string, fileName?: string, count?: number, seed?: number }} Options */

/** @param {string} name @param {number} value @param {number} most @returns {void} */
function checkWhole(name, value, most) {
  if (!Number.isInteger(value) || value < 0 || value > most) throw new TypeError(`'${name}' must be a whole number from 0 to ${most}.`);
}

/** The options with their defaults. @param {string} job @param {Options} [options] @returns {Required<Options>} */
export function completed(job, options = {}) {
  /** @type {string[]} */
  const known = Reflect.get(KNOWN, job) ?? [];
  if (typeof options !== "object" || options === null || Object.keys(options).some((name) => !known.includes(name))) {
    throw new TypeError(`The options of ${job} are an object with any of: ${known.join(", ")}.`);
  }
  if (typeof (options.fileName ?? "") !== "string") throw new TypeError("'fileName' must be a string.");
  const implied = FORMATS.find((own) => options.fileName?.toLowerCase().endsWith(`.${own}`));
  const { format = implied ?? "xsd", fileName = `schema.${format}`, count = 10, seed = 0 } = options;
  if (!FORMATS.includes(format)) throw new TypeError(`'format' must be one of: ${FORMATS.join(", ")}.`);
  checkWhole("count", count, 2 ** 32 - 1);
  checkWhole("seed", seed, Number.MAX_SAFE_INTEGER);
  return { format, fileName, count, seed };
}
