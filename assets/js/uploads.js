/* Storing files on the server, and deleting them with the token that only this browser holds. */

import { send } from "./server.js";
import { state } from "./state.js";

export function withStorage(use) {
  try {
    return use(localStorage);
  } catch {
    return null; // storage is switched off
  }
}

export function deleteToken(source) {
  return withStorage((storage) => storage.getItem(source));
}

/* Resolves to the upload's source, as a link names it. */
export async function store(file, name) {
  const limit = state.manifest.maxBytes;
  if (file.size > limit) {
    const sizes = `${Math.ceil(file.size / 1e6)} MB, over the limit of ${limit / 1e6} MB`;
    throw new Error(`The file is ${sizes}. Keep only the dates and the column you need.`);
  }
  if (!file.size) throw new Error("The file is empty.");
  const headers = { "X-File-Name": encodeURIComponent(name) };
  const { id, token } = await (await send("uploads", { method: "POST", body: file, headers })).json();
  withStorage((storage) => storage.setItem(`upload:${id}`, token));
  return `upload:${id}`;
}

export async function remove(source) {
  const headers = { "X-Delete-Token": deleteToken(source) ?? "" };
  await send(`uploads/${source.replace("upload:", "")}`, { method: "DELETE", headers });
  withStorage((storage) => storage.removeItem(source));
}
