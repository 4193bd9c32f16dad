// The service worker. scripts/seal-build.js writes the build's name and files into the next line.
const { build, files } = { build: "development", files: /** @type {Record<string, string>} */ ({}) };

/**
 * @typedef {Event & { waitUntil(work: Promise<unknown>): void, respondWith(reply: Promise<Response>): void,
 *   request: Request }} WorkerEvent
 * @type {{ addEventListener(type: string, listener: (event: WorkerEvent) => void): void, skipWaiting(): Promise<void>,
 *   clients: { claim(): Promise<void> }, registration: { scope: string } }}
 */
const scope = /** @type {never} */ (self);
const prefix = `schemant ${scope.registration.scope} `;

// A file that is not this build's, as in the middle of an upload, fails its check and the installation with it.
scope.addEventListener("install", (event) => {
  const request = (/** @type {[string, string]} */ [path, integrity]) =>
    new Request(path, { integrity, cache: path.startsWith(build) ? "default" : "no-cache" });
  const filled = caches.open(prefix + build).then((cache) => cache.addAll(Object.entries(files).map(request)));
  event.waitUntil(filled.then(() => scope.skipWaiting()));
});

// The build before stays, for the tabs that still run it.
scope.addEventListener("activate", (event) => {
  const older = caches.keys().then((names) => names.filter((name) => name.startsWith(prefix) && name !== prefix + build));
  const cleared = older.then((names) => Promise.all(names.slice(0, -1).map((name) => caches.delete(name))));
  event.waitUntil(cleared.then(() => scope.clients.claim()));
});

scope.addEventListener("fetch", (event) => {
  const address = event.request.url.replace(/[?#].*/, "").replace(/\/index\.html$/, "/");
  const own = caches.match(address, { cacheName: prefix + build });
  const kept = own.then((found) => found ?? (address.includes("/build-") ? caches.match(address) : undefined));
  event.respondWith(kept.then((found) => found ?? fetch(event.request)));
});
