import start, { Reader } from "./reader.js";

// A message brings either the files or some errands about them. readers.js waits for each reply before it sends more.
const ready = start();
/** @type {Reader | undefined} */
let reader;

/** Only a large document takes long enough to report on. */
const REPORTED_BYTES = 4 << 20;
let reported = 0;
Reflect.set(self, "reportProgress", (/** @type {number} */ done) => {
  if (done < reported + REPORTED_BYTES) return;
  reported = done;
  self.postMessage(done);
});

/** @param {Uint8Array} request @returns {Uint8Array<ArrayBuffer>} */
function run(request) {
  reported = 0;
  return reader?.run(request) ?? new Uint8Array();
}

/** @param {{ files: unknown[], catalogs: Uint32Array } | { requests: Uint8Array[] }} message @returns {void} */
function handle(message) {
  if ("files" in message) {
    reader?.free();
    reader = new Reader(message.files, message.catalogs);
  }
  const answers = "requests" in message ? message.requests.map(run) : [];
  self.postMessage(answers, { transfer: answers.map((answer) => answer.buffer) });
}

self.addEventListener("message", (event) => {
  ready.then(() => handle(event.data)).catch((error) => self.reportError(error));
});
