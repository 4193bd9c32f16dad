import start, { Reader } from "./reader.js";

// A message brings either the files or some errands about them. readers.js waits for each reply before it sends more.
const ready = start();
/** @type {Reader | undefined} */
let reader;
/** By the number of the file. @type {Map<number, Blob>} */
let blobs = new Map();

/** A longer piece is read a slice at a time. */
const MOST_FETCHED_BYTES = 8 << 20;
let buffer = new ArrayBuffer(0);

/** Only a large document takes long enough to report on. */
const REPORTED_BYTES = 4 << 20;
let reported = 0;
Reflect.set(self, "reportProgress", (/** @type {number} */ done) => {
  if (done < reported + REPORTED_BYTES) return;
  reported = done;
  self.postMessage(done);
});

/** Now and then, Chromium's stream of a file stops without an end or an error. */
const PATIENCE_MILLISECONDS = 500;

/** @template T @param {Promise<T>} promise @returns {Promise<T>} */
function unlessStalled(promise) {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(reject, PATIENCE_MILLISECONDS, new Error("the stream has stalled"));
    promise.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** Reading into a buffer of our own takes two thirds of the time of any other way. @param {Blob} blob @returns {Promise<Uint8Array>} */
async function bytesOf(blob) {
  if (buffer.byteLength < blob.size) buffer = new ArrayBuffer(MOST_FETCHED_BYTES);
  const stream = blob.stream().getReader({ mode: "byob" });
  let length = 0;
  while (length < blob.size) {
    const { value, done } = await unlessStalled(stream.read(new Uint8Array(buffer, length)));
    buffer = value?.buffer ?? new ArrayBuffer(0);
    if (done) throw new Error("the stream has ended early");
    length += value.length;
  }
  return new Uint8Array(buffer, 0, length);
}

/** @param {import("./worker.js").Errand} errand @returns {Promise<Uint8Array<ArrayBuffer>>} */
async function run([request, bytes, piece]) {
  const slice = piece && bytes <= MOST_FETCHED_BYTES && blobs.get(piece[0])?.slice(piece[1], piece[1] + bytes);
  // Without the bytes, as in a browser that lacks such streams, the reader fetches them itself.
  const fetched = slice && (await bytesOf(slice).catch(() => undefined));
  reported = 0;
  return reader?.run(request, fetched || new Uint8Array()) ?? new Uint8Array();
}

/**
 * @param {{ files: [id: number, name: string, isTyped: boolean, content: Blob][], catalogs: Uint32Array }
 *   | { errands: import("./worker.js").Errand[] }} message @returns {Promise<void>}
 */
async function handle(message) {
  const answers = [];
  if ("files" in message) {
    reader?.free();
    reader = new Reader(message.files, message.catalogs);
    blobs = new Map(message.files.map(([id, , , content]) => [id, content]));
  } else {
    for (const errand of message.errands) answers.push(await run(errand));
  }
  self.postMessage(answers, { transfer: answers.map((answer) => answer.buffer) });
}

self.addEventListener("message", (event) => {
  ready.then(() => handle(event.data)).catch((error) => self.reportError(error));
});
