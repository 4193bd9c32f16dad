// Made by wasm-bindgen when the page is built.
export default function start(options: { module_or_path: Promise<Response> }): Promise<unknown>;
export function firstReply(request: unknown, files: unknown[]): object | undefined;
