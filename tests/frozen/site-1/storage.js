// Workspaces in IndexedDB. Each tab writes to one record, and moves to a new one rather than overwrite
// what another tab has written. File contents have a store of their own, so each is written once.

const VERSION = 1;
const LARGEST_FILE = 50e6;
const LARGEST_TOTAL = 200e6;
const TAB_KEY = "schemant-workspace";

/**
 * @typedef {[name: string, isTyped: boolean, isRejected: boolean, content: Blob]} PageFile
 * @typedef {{ name: string, typed: boolean, rejected: boolean, blob: string | null }} StoredFile
 * @typedef {{ version: number, key: string, revision: string, saved: number, title: string, visit: boolean,
 *   state: unknown, files: StoredFile[] }} Stored
 * @typedef {{ key: string, revision: string | null, visit: boolean, blobs: Map<Blob, string> }} Hold
 */

/** @returns {string} */
const token = () => crypto.getRandomValues(new Uint32Array(3)).join("-");

/** @param {boolean} visit @returns {Hold} */
const freshHold = (visit) => ({ key: token(), revision: null, visit, blobs: new Map() });

/** The record that this tab writes to, as it last saw it. */
let hold = freshHold(false);
/** @type {Promise<unknown>} */
let queue = Promise.resolve();

/** @template T @param {IDBRequest<T>} request @returns {Promise<T>} */
const answer = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

/** @param {string} key @returns {IDBKeyRange} */
const blobsOf = (key) => IDBKeyRange.bound([key], [key, []]);

/** @template T @param {() => T | Promise<T>} work @returns {Promise<T>} */
function inTurn(work) {
  const done = queue.then(work);
  queue = done.catch(() => undefined);
  return done;
}

/** @template T @param {(records: IDBObjectStore, blobs: IDBObjectStore) => Promise<T>} work @returns {Promise<T>} */
async function transact(work) {
  const opening = indexedDB.open("schemant", VERSION);
  opening.onupgradeneeded = () => {
    opening.result.createObjectStore("workspaces", { keyPath: "key" });
    opening.result.createObjectStore("blobs");
  };
  const database = await answer(opening);
  const transaction = database.transaction(["workspaces", "blobs"], "readwrite");
  const committed = new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error);
  });
  const worked = work(transaction.objectStore("workspaces"), transaction.objectStore("blobs"));
  // Half a save is worse than none.
  worked.catch(() => transaction.error ?? transaction.abort());
  return Promise.all([worked, committed]).then(([result]) => result).finally(() => database.close());
}

/** @param {Hold} next */
function take(next) {
  hold = next;
  try {
    sessionStorage.setItem(TAB_KEY, hold.key);
  } catch {
    // A reload then opens the latest workspace, which is nearly always this one.
  }
}

/**
 * Opens a workspace: the given one, or this tab's, or else the latest of the user's own.
 * @param {string} [wanted]
 * @returns {Promise<[state: unknown, files: PageFile[], missing: string[]] | undefined>}
 */
export const load = (wanted) =>
  inTurn(() =>
    transact(async (records, blobs) => {
      const key = wanted ?? sessionStorage.getItem(TAB_KEY);
      /** @type {Stored[]} */
      const all = await answer(records.getAll());
      const [record] = all.filter((other) => (key ? other.key === key : !other.visit)).sort((a, b) => b.saved - a.saved);
      if (!record) return undefined;
      if (record.version > VERSION) throw new Error("it was saved by a newer Schemant");
      const next = { ...freshHold(record.visit), key: record.key, revision: record.revision };
      /** @type {(Blob | undefined)[]} */
      const contents = await Promise.all(record.files.map(({ blob }) => answer(blobs.get([record.key, blob ?? ""]))));
      /** @type {[unknown, PageFile[], string[]]} */
      const loaded = [record.state, [], []];
      for (const [index, { name, typed, rejected, blob }] of record.files.entries()) {
        const content = contents[index];
        if (content && blob) {
          next.blobs.set(content, blob);
          loaded[1].push([name, typed, rejected, content]);
        } else {
          loaded[2].push(name);
        }
      }
      take(next);
      return loaded;
    }),
  );

/**
 * Without a state there is nothing to keep, and the record goes.
 * @param {unknown} state @param {string} title @param {PageFile[]} files
 * @returns {Promise<[hasForked: boolean, tooLarge: string[]]>}
 */
export const save = (state, title, files) =>
  inTurn(async () => {
    let room = LARGEST_TOTAL;
    const kept = new Set(files.map((file) => file[3]).filter(({ size }) => size <= Math.min(room, LARGEST_FILE) && (room -= size) >= 0));
    const [next, hasForked] = await transact(async (records, blobs) => {
      /** @type {Stored | undefined} */
      const before = await answer(records.get(hold.key));
      const isOurs = (before?.revision ?? null) === hold.revision;
      const { key, visit, blobs: known } = isOurs ? hold : freshHold(hold.visit);
      const ids = new Map([...kept].map((blob) => [blob, known.get(blob) ?? token()]));
      known.forEach((id, blob) => ids.has(blob) || blobs.delete([key, id]));
      ids.forEach((id, blob) => known.has(blob) || blobs.put(blob, [key, id]));
      const revision = state ? token() : null;
      const listed = files.map(([name, typed, rejected, blob]) => ({ name, typed, rejected, blob: ids.get(blob) ?? null }));
      if (state) records.put({ version: VERSION, key, revision, saved: Date.now(), title, visit, state, files: listed });
      else records.delete(key);
      return /** @type {const} */ ([{ key, revision, visit: visit && !!state, blobs: ids }, !isOurs && !!before && !!state]);
    });
    take(next);
    return [hasForked, files.filter((file) => !kept.has(file[3])).map(([name]) => name)];
  });

/**
 * From now on, saves go to the record that an earlier call returned, or else to a new one.
 * @param {Hold | undefined} earlier @param {boolean} isVisit @returns {Promise<Hold>}
 */
export const switchRecord = (earlier, isVisit) =>
  inTurn(() => {
    const left = hold;
    take(earlier ?? freshHold(isVisit));
    return left;
  });

/** @returns {Promise<[key: string, title: string, when: string, isOpen: boolean][]>} */
export const list = () =>
  inTurn(() =>
    transact(async (records) => {
      /** @type {Stored[]} */
      const all = await answer(records.getAll());
      const when = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });
      all.sort((a, b) => b.saved - a.saved);
      return all.map(({ key, title, saved, visit }) => [key, title, (visit ? "Shared with you, " : "") + when.format(saved), key === hold.key]);
    }),
  );

/** One workspace, or all. @param {string} [key] @returns {Promise<void>} */
export const forget = (key) =>
  inTurn(() =>
    transact(async (records, blobs) => {
      await answer(key ? records.delete(key) : records.clear());
      await answer(key ? blobs.delete(blobsOf(key)) : blobs.clear());
    }),
  );
