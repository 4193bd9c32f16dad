import start, { Reader } from "./reader.js";

// A message brings either the files or some errands about them. readers.js waits for each reply before it sends more.
const ready = start();
/** @type {Reader | undefined} */
let reader;
/** By the number of the file. @type {Map<number, Blob>} */
let blobs = new Map();

/** A longer piece is read a slice at a time. */
const MOST_FETCHED_BYTES = 8 << 20;

/** Only a large document takes long enough to report on. */
const REPORTED_BYTES = 4 << 20;
let reported = 0;
Reflect.set(self, "reportProgress", (/** @type {number} */ done) => {
  if (done < reported + REPORTED_BYTES) return;
  reported = done;
  self.postMessage(done);
});

/** @param {import("./worker.js").Errand} errand @returns {Promise<Uint8Array<ArrayBuffer>>} */
async function run([request, bytes, piece]) {
  const slice = piece && bytes <= MOST_FETCHED_BYTES && blobs.get(piece[0])?.slice(piece[1], piece[1] + bytes);
  // Not by `slice.stream()`: in Chromium, about one such stream in 6,000 stops without an end or an error.
  const fetched = slice && (await slice.arrayBuffer().catch(() => undefined));
  reported = 0;
  return reader?.run(request, new Uint8Array(fetched || [])) ?? new Uint8Array();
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
