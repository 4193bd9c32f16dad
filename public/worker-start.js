import { runErrands } from "./readers.js";
import loadStarter, { firstReply } from "./starter.js";
import loadWorker, { handleMessage } from "./worker.js";

// On a first visit the starter loads first. It can only infer and validate, but it is a third of the size of the
// whole worker, which follows. The page restarts a worker that reports an error.
Object.assign(self, { handleMessage, runErrands });

const address = (/** @type {string} */ name) => new URL(name, import.meta.url);
const starting = new AbortController();

/** Says whether it has loaded. @returns {Promise<boolean>} */
async function loadStarterIfNeeded() {
  if (await self.caches?.match(address("worker_bg.wasm")).catch(() => undefined)) return false;
  await loadStarter({ module_or_path: fetch(address("starter_bg.wasm"), { signal: starting.signal }) });
  return true;
}

const hasStarter = loadStarterIfNeeded().catch(() => false);
let isWhole = false;
const whole = hasStarter.then(() => loadWorker()).then(({ memory }) => {
  isWhole = true;
  // For scripts/benchmark-page.js.
  Reflect.set(self, "memory", memory);
  // start.js waits for this.
  new BroadcastChannel("schemant").postMessage("loaded");
});

/** The files that only the starter has seen. @type {unknown[]} */
let held = [];

/** @param {{ query: unknown }} request @returns {Promise<object | undefined>} */
async function replyOfStarter(request) {
  // A shared link need not wait for a starter that cannot open it.
  if (request.query !== "Run") starting.abort();
  return (await hasStarter) && !isWhole ? firstReply(request, held) : undefined;
}

/** @param {[request: { query: unknown }, newFiles: unknown[]]} message @returns {Promise<void>} */
async function answer([request, newFiles]) {
  held = held.concat(newFiles);
  // The starter traps where it lacks the code for a request.
  const reply = await replyOfStarter(request).catch(() => undefined);
  if (reply) return self.postMessage([reply, []]);
  await whole;
  await Reflect.get(self, "handleMessage")(request, held.splice(0));
}

// Messages can arrive before the WebAssembly has loaded, or while it waits for its readers, so each waits its turn.
let turn = Promise.resolve();
self.addEventListener("message", (event) => {
  turn = turn.then(() => answer(event.data)).catch((error) => self.reportError(error));
});
// A failure of the WebAssembly in the middle of a request shows as a rejection, which the page would not hear of.
self.addEventListener("unhandledrejection", (event) => self.reportError(event.reason));
