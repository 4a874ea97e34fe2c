// What a user has entered and not yet sent. The browser keeps it through a reload.

const PREFIX = `seatplan draft ${location.pathname} `;
const inMemory = new Map(); // for a browser whose storage is full or switched off

export function readDraft(name) {
  try {
    return JSON.parse(inMemory.get(name) ?? localStorage.getItem(PREFIX + name));
  } catch {
    return null;
  }
}

export function keepDraft(name, value) {
  try {
    localStorage.setItem(PREFIX + name, JSON.stringify(value));
    inMemory.delete(name);
  } catch {
    inMemory.set(name, JSON.stringify(value));
  }
}

// Drops every draft whose name starts so. A name starts with the id of its data set or run.
export function dropDrafts(start) {
  for (const name of inMemory.keys()) if (name.startsWith(start)) inMemory.delete(name);
  for (const name of Object.keys(localStorage))
    if (name.startsWith(PREFIX + start)) localStorage.removeItem(name);
}

// Files are too large for localStorage.
function inDatabase(mode, work) {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open(PREFIX);
    opening.onupgradeneeded = () => opening.result.createObjectStore("files");
    opening.onerror = () => reject(opening.error);
    opening.onsuccess = () => {
      const transaction = opening.result.transaction("files", mode);
      const request = work(transaction.objectStore("files"));
      transaction.oncomplete = () => resolve(request.result);
      transaction.onabort = () => reject(transaction.error);
      opening.result.close();
    };
  });
}

export const readFiles = async () =>
  (await inDatabase("readonly", (store) => store.get("upload")).catch(() => null)) ?? [];

// Resolves to whether they could be kept.
export const keepFiles = (files) =>
  inDatabase("readwrite", (store) => store.put(files, "upload")).then(
    () => true,
    () => false,
  );

addEventListener("beforeunload", (event) => inMemory.size && event.preventDefault());
