import start from "./worker.js";

// Messages can arrive before the WebAssembly has loaded. The page restarts a worker that reports an error.
const ready = start();
self.addEventListener("message", (event) => {
  ready.then(() => Reflect.get(self, "handleMessage")(event)).catch((error) => self.reportError(error));
});
