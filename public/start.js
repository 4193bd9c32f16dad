import start from "./app.js";

// The worker comes from this script's own folder, which is named for the build, so the two always match.
Reflect.set(window, "workerAddress", new URL("worker-start.js", import.meta.url).href);

start().catch(() => {
  document.body.textContent = "Schemant could not start. It needs a browser with WebAssembly; reloading may help.";
});

// Without a service worker the page still runs, but not offline. It fetches the whole site, so it waits for the worker.
const register = () => navigator.serviceWorker?.register("offline.js").catch(() => undefined);
new BroadcastChannel("schemant").addEventListener("message", register, { once: true });
