// Turns whatever a caller has into names with bytes.

/** @typedef {string | Uint8Array | ArrayBuffer | Blob | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array | string>} Content */
/** @typedef {Content | { name: string, content: Content }} Input The name is used in messages, and to resolve references. */
/** @typedef {[name: string, bytes: Uint8Array]} Named */

/** A string is decoded already, so an encoding that it declares no longer holds. @param {string} text @returns {Uint8Array} */
function encoded(text) {
  const declaration = /^(\uFEFF?<\?xml[^>]*?\sencoding\s*=\s*["'])(?!utf-8["'])[^"']*/i;
  return new TextEncoder().encode(text.replace(declaration, "$1UTF-8"));
}

/** @param {Content} content @returns {Promise<Uint8Array>} */
async function bytesOf(content) {
  if (typeof content === "string") return encoded(content);
  if (content instanceof Uint8Array) return content;
  if (content instanceof ArrayBuffer || content instanceof Blob || content instanceof ReadableStream) {
    return new Uint8Array(await new Response(content).arrayBuffer());
  }
  if (!(Symbol.asyncIterator in Object(content))) throw new TypeError("A file must be a string, bytes, a Blob or a stream.");
  const chunks = [];
  for await (const chunk of content) chunks.push(chunk);
  const isText = chunks.every((chunk) => typeof chunk === "string");
  return bytesOf(isText ? chunks.join("") : new Blob(/** @type {BlobPart[]} */ (chunks)));
}

/** @param {Input | Input[]} inputs @param {(bytes: Uint8Array, number: string) => string} nameOf @returns {Promise<Named[]>} */
async function read(inputs, nameOf) {
  /** @type {Named[]} */
  const files = [];
  for (const input of Array.isArray(inputs) ? inputs : [inputs]) {
    const bytes = await bytesOf(input instanceof Object && "content" in input ? input.content : input);
    const name = input instanceof Object && "name" in input ? String(input.name) : nameOf(bytes, files.length ? `-${files.length + 1}` : "");
    files.push([name, bytes]);
  }
  return files;
}

/** @param {Input | Input[]} inputs @returns {Promise<Named[]>} */
export const readDocuments = (inputs) => read(inputs, (_, number) => `document${number}.xml`);

/** Only RELAX NG's compact syntax cannot be told from its content. @param {Input | Input[]} inputs @returns {Promise<Named[]>} */
export const readSchema = (inputs) =>
  read(inputs, (bytes, number) => `schema${number}${/^\s*[\w#[(\\]/.test(new TextDecoder().decode(bytes.subarray(0, 1024))) ? ".rnc" : ""}`);
