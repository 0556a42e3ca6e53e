// Reading what Python has written: see voterviz/web/wire.py.

/** @param {string} base64 */
export const bytesOf = (base64) => Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));

/** @type {(key: string, value: any) => any} */
const unpack = (_, value) =>
  typeof value?.float32 === "string" ? new Float32Array(bytesOf(value.float32).buffer) : value;

/** @param {string} json */
export const parse = (json) => JSON.parse(json, unpack);
