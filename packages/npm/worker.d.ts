// Made by wasm-bindgen when the page is built.
export default function start(): Promise<unknown>;
export function initSync(source: { module: Uint8Array }): unknown;
export function runJob(request: object): unknown;
