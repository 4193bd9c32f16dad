import { runErrands } from "./readers.js";
import start, { handleMessage } from "./worker.js";

// Messages can arrive before the WebAssembly has loaded, or while it waits for its readers, so each waits its turn.
// The page restarts a worker that reports an error. The memory is exposed for scripts/benchmark-page.js.
Object.assign(self, { handleMessage, runErrands });
/** @type {Promise<unknown>} */
let turn = start().then(({ memory }) => Reflect.set(self, "memory", memory));
self.addEventListener("message", (event) => {
  turn = turn.then(() => Reflect.get(self, "handleMessage")(event)).catch((error) => self.reportError(error));
});
// A failure of the WebAssembly in the middle of a request shows as a rejection, which the page would not hear of.
self.addEventListener("unhandledrejection", (event) => self.reportError(event.reason));
