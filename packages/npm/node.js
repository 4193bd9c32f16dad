// Node cannot fetch a file, so the WebAssembly is read here, before index.js would ask for it.
import { readFileSync } from "node:fs";
import { initSync } from "./worker.js";

initSync({ module: readFileSync(new URL("worker_bg.wasm", import.meta.url)) });

export * from "./index.js";
