import start from "./worker.js";

// Messages can arrive before the WebAssembly has loaded. The page restarts a worker that reports an error.
// The memory is exposed for scripts/benchmark-page.js.
const ready = start().then(({ memory }) => Reflect.set(self, "memory", memory));
self.addEventListener("message", (event) => {
  ready.then(() => Reflect.get(self, "handleMessage")(event)).catch((error) => self.reportError(error));
});
