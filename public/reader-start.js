import start, { Reader } from "./reader.js";

// A message brings either the files or some requests about them. readers.js waits for each reply before it sends more.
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

/** @param {{ files: unknown[], catalogs: Uint32Array } | { requests: Uint8Array[] }} message @returns {void} */
function handle(message) {
  reported = 0;
  if ("files" in message) {
    reader?.free();
    reader = new Reader(message.files, message.catalogs);
  }
  const answers = "requests" in message ? message.requests.flatMap((request) => (reader ? [reader.run(request)] : [])) : [];
  self.postMessage(answers, { transfer: answers.map((answer) => answer.buffer) });
}

self.addEventListener("message", (event) => {
  ready.then(() => handle(event.data)).catch((error) => self.reportError(error));
});
