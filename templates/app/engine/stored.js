// Reads the arrays that the page carries.

/** @param {string} text */
export function bytesOf(text) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return bytes;
}

/** Each array is decoded when it is first read, since most are draws that may never be. */
export class Store {
  /** @param {string[]} arrays */
  constructor(arrays) {
    this.arrays = arrays;
    /** @type {Float64Array[]} */
    this.decoded = [];
  }

  /** @param {StoredGrid} stored @returns {Grid} */
  grid({ shape, array }) {
    this.decoded[array] ??= new Float64Array(bytesOf(this.arrays[array]).buffer);
    return { shape, data: this.decoded[array] };
  }
}
