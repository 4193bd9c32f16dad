// The worker's pool of readers. A reader that fails is left out, and the worker reads what is missing itself.

const MOST_READERS = 8;
/** Small files go to a reader together, up to this many bytes. */
const BATCH_BYTES = 1 << 20;

/** @type {Worker[]} */
const idle = [];

/** @typedef {[request: Uint8Array, bytes: number]} Errand */

/** Each batch as the indices of its errands. @param {Errand[]} errands @returns {number[][]} */
function batches(errands) {
  /** @type {number[][]} */
  const all = [];
  let room = 0;
  errands.forEach(([, bytes], index) => {
    if (bytes > room) {
      all.push([]);
      room = BATCH_BYTES;
    }
    room -= bytes;
    all.at(-1)?.push(index);
  });
  return all;
}

/** @param {Worker} reader @param {object} message @param {(bytes: number) => void} [onProgress] @returns {Promise<Uint8Array[]>} */
function ask(reader, message, onProgress) {
  return new Promise((resolve, reject) => {
    reader.onmessage = ({ data }) => (typeof data === "number" ? onProgress?.(data) : resolve(data));
    reader.onerror = (event) => {
      // Otherwise it would count as this worker's own error.
      event.preventDefault();
      reject(event);
    };
    reader.postMessage(message);
  });
}

/**
 * @param {unknown[]} files @param {Uint32Array} catalogs @param {Errand[]} errands
 * @param {(index: number, answer: Uint8Array) => void} onAnswer @param {(bytes: number) => void} onProgress @returns {Promise<void>}
 */
export async function runErrands(files, catalogs, errands, onAnswer, onProgress) {
  const waiting = batches(errands).reverse();
  let done = 0;
  const work = async () => {
    const reader = idle.pop() ?? new Worker(new URL("reader-start.js", import.meta.url), { type: "module" });
    try {
      await ask(reader, { files, catalogs });
      for (let batch = waiting.pop(); batch; batch = waiting.pop()) {
        let counted = 0;
        const advance = (/** @type {number} */ bytes) => {
          done += bytes - counted;
          counted = bytes;
          onProgress(done);
        };
        const answers = await ask(reader, { requests: batch.map((index) => errands[index][0]) }, advance);
        advance(batch.reduce((sum, index) => sum + errands[index][1], 0));
        batch.forEach((index, place) => onAnswer(index, answers[place]));
      }
      // It lets go of the files, which the user may remove.
      await ask(reader, { files: [], catalogs: new Uint32Array() });
      idle.push(reader);
    } catch {
      reader.terminate();
    }
  };
  const count = Math.min(navigator.hardwareConcurrency || 2, MOST_READERS, waiting.length);
  await Promise.allSettled(Array.from({ length: count }, work));
}
