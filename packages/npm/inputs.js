// Turns whatever a caller has into names with bytes.

/** @typedef {string | ArrayBufferView | ArrayBuffer | Blob | ReadableStream<Uint8Array | string> | AsyncIterable<Uint8Array | string>} Content */
/**
 * The name is used in messages, and to resolve references. A file that a job has written can be given as it is.
 * @typedef {Content | { name?: string, content: Content } | { name: string, bytes: Uint8Array }} Input
 */
/** @typedef {Input | readonly Input[]} Inputs */
/** @typedef {[name: string, bytes: Uint8Array]} Named */

/** A string is decoded already, so an encoding that it declares no longer holds. @param {string} text @returns {Uint8Array} */
function encoded(text) {
  if (/^[^\s<>{}=]+\.(xml|xsd|dtd|rng|rnc)$/i.test(text)) throw new TypeError(`'${text}' is a path. Give the file's content.`);
  const declaration = /^(\uFEFF?<\?xml[^>]*?\sencoding\s*=\s*["'])(?!utf-8["'])[^"']*/i;
  return new TextEncoder().encode(text.replace(declaration, "$1UTF-8"));
}

/** Not every browser can iterate over a stream. @param {ReadableStream<Uint8Array | string>} stream @returns {AsyncIterable<Uint8Array | string>} */
async function* chunksOf(stream) {
  const reader = stream.getReader();
  for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
}

/** Unlike `instanceof`, this also knows a buffer from another frame or sandbox. @param {unknown} content @returns {content is ArrayBuffer} */
const isBuffer = (content) => Object.prototype.toString.call(content) === "[object ArrayBuffer]";

/** @param {Content} content @returns {Promise<Uint8Array>} */
async function bytesOf(content) {
  if (typeof content === "string") return encoded(content);
  if (ArrayBuffer.isView(content)) return new Uint8Array(content.buffer, content.byteOffset, content.byteLength);
  if (isBuffer(content)) return new Uint8Array(content);
  if (typeof content === "object" && content !== null) {
    if ("arrayBuffer" in content) return new Uint8Array(await content.arrayBuffer());
    if ("getReader" in content) return joined(chunksOf(content));
    if (Symbol.asyncIterator in content) return joined(content);
  }
  throw new TypeError("A file must be a string, bytes, a Blob or a stream.");
}

/** @param {AsyncIterable<Uint8Array | string>} stream @returns {Promise<Uint8Array>} */
async function joined(stream) {
  const chunks = [];
  for await (const chunk of stream) {
    if (typeof chunk !== "string" && !ArrayBuffer.isView(chunk) && !isBuffer(chunk)) throw new TypeError("A stream must give strings or bytes.");
    chunks.push(chunk);
  }
  const isText = chunks.every((chunk) => typeof chunk === "string");
  return bytesOf(isText ? chunks.join("") : new Blob(/** @type {BlobPart[]} */ (chunks)));
}

/** @param {Input} input @returns {Content} */
function contentOf(input) {
  if (typeof input !== "object" || input === null || "arrayBuffer" in input) return input;
  if ("content" in input) return input.content;
  return "bytes" in input ? input.bytes : input;
}

/**
 * All are read at once, because in Node a stream that fails while nobody listens ends the process.
 * @param {Inputs} inputs @param {(bytes: Uint8Array, number: string) => string} nameOf @returns {Promise<Named[]>}
 */
function read(inputs, nameOf) {
  /** @type {(input: Input, index: number) => Promise<Named>} */
  const named = async (input, index) => {
    const bytes = await bytesOf(contentOf(input));
    if (bytes[0] === 0x1f && bytes[1] === 0x8b) throw new TypeError("A file is gzipped. Give its unpacked content.");
    return [String(Object(input).name ?? nameOf(bytes, index ? `-${index + 1}` : "")), bytes];
  };
  return Promise.all(/** @type {Input[]} */ (Array.isArray(inputs) ? inputs : [inputs]).map(named));
}

/** @param {Inputs} inputs @returns {Promise<Named[]>} */
export const readDocuments = (inputs) => read(inputs, (_, number) => `document${number}.xml`);

/** Only RELAX NG's compact syntax cannot be told from its content. @param {Uint8Array} bytes @returns {string} */
function extensionFor(bytes) {
  // This passes over white space, a byte order mark and the zeros of UTF-16.
  const first = bytes.find((byte) => byte > 32 && byte < 128) ?? 0;
  return /[\w#[(\\]/.test(String.fromCharCode(first)) ? ".rnc" : "";
}

/** @param {string} stem The name of a file that has none. @param {Inputs} inputs @returns {Promise<Named[]>} */
export async function readSchema(stem, inputs) {
  const files = await read(inputs, (bytes, number) => `${stem}${number}${extensionFor(bytes)}`);
  if (!files.length) throw new TypeError("A schema needs at least one file.");
  if (!files[0][1].length) throw new TypeError(`The schema '${files[0][0]}' is empty.`);
  return files;
}
