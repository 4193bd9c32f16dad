// Made by wasm-bindgen when the page is built.
export default function start(): Promise<{ memory: WebAssembly.Memory }>;
export function handleMessage(event: MessageEvent): Promise<void>;
