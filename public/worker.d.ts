// Made by wasm-bindgen when the page is built.
export default function start(): Promise<{ memory: WebAssembly.Memory }>;
export function handleMessage(request: unknown, files: unknown[]): Promise<void>;

export type Errand = [request: Uint8Array, bytes: number, isPiece: boolean];

export class Rounds {
  errands(): Errand[];
  proceed(): boolean;
  isNeeded(index: number): boolean;
  advance(index: number, bytes: number): void;
  deliver(index: number, answer: Uint8Array): void;
  free(): void;
}
