// The worker's pool of readers. A reader that fails is left out, and the worker reads what is missing itself.

const MOST_READERS = 8;
/** Small files go to a reader together, up to this many bytes. */
const BATCH_BYTES = 1 << 20;
/** Answers about pieces wait in memory for their join. Those past this count as failed, so their document takes one pass. */
const MOST_HELD_BYTES = 64 << 20;

/** @type {Worker[]} */
const idle = [];

/** @typedef {import("./worker.js").Errand} Errand @typedef {import("./worker.js").Rounds} Rounds */

/** Each batch as the indices of its errands. @param {Errand[]} errands @returns {number[][]} */
function batches(errands) {
  /** @type {number[][]} */
  const all = [];
  let room = -1;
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

/** A reader that knows these files, or nothing if it has failed. @param {object} files @param {Worker} [reader] @returns {Promise<Worker | undefined>} */
async function brief(files, reader) {
  try {
    reader ??= new Worker(new URL("reader-start.js", import.meta.url), { type: "module" });
    await ask(reader, files);
    return reader;
  } catch {
    reader?.terminate();
  }
}

/** Returns the readers that are still sound. @param {Worker[]} readers @param {Rounds} rounds @returns {Promise<Worker[]>} */
async function runRound(readers, rounds) {
  const errands = rounds.errands();
  const waiting = batches(errands).reverse();
  let held = 0;
  const deliver = (/** @type {number} */ index, /** @type {Uint8Array} */ answer) => {
    const [, , isPiece] = errands[index];
    if (isPiece) held += answer.length;
    rounds.deliver(index, isPiece && held > MOST_HELD_BYTES ? new Uint8Array() : answer);
  };
  const work = async (/** @type {Worker} */ reader) => {
    for (let next = waiting.pop(); next; next = waiting.pop()) {
      const batch = next.filter((index) => rounds.isNeeded(index));
      // Only a large document reports, and that is alone in its batch.
      const advance = (/** @type {number} */ bytes) => rounds.advance(batch[0], bytes);
      const answers = await ask(reader, { requests: batch.map((index) => errands[index][0]) }, advance);
      batch.forEach((index, place) => deliver(index, answers[place]));
    }
    return [reader];
  };
  const dismiss = (/** @type {Worker} */ reader) => {
    reader.terminate();
    return [];
  };
  return (await Promise.all(readers.map((reader) => work(reader).catch(() => dismiss(reader))))).flat();
}

/** @param {unknown[]} files @param {Uint32Array} catalogs @param {Rounds} rounds @returns {Promise<void>} */
export async function runErrands(files, catalogs, rounds) {
  const megabytes = rounds.errands().reduce((sum, [, bytes]) => sum + bytes, 0) / BATCH_BYTES;
  const length = Math.min(navigator.hardwareConcurrency || 2, MOST_READERS, Math.ceil(megabytes));
  const briefed = await Promise.all(Array.from({ length }, () => brief({ files, catalogs }, idle.pop())));
  let readers = briefed.filter((reader) => reader !== undefined);
  do readers = await runRound(readers, rounds);
  while (rounds.proceed());
  rounds.free();
  // They let go of the files, which the user may remove.
  const cleared = await Promise.all(readers.map((reader) => brief({ files: [], catalogs: new Uint32Array() }, reader)));
  idle.push(...cleared.filter((reader) => reader !== undefined));
}
