// Calls into viewer.rs.

/**
 * @typedef {"add_file" | "open_model" | "draw" | "png"} Call
 * @typedef {Record<Call, () => number> & {
 *   memory: WebAssembly.Memory,
 *   mailbox: (length: number) => number,
 *   answer_length: () => number,
 * }} Exports
 */

/**
 * The `zip` crate links wasm-bindgen, whose imports must exist although rastral calls none.
 * @param {WebAssembly.Module} module
 */
export function unusedImports(module) {
  /** @type {Record<string, Record<string, () => never>>} */
  const imports = {};
  for (const { module: from, name } of WebAssembly.Module.imports(module)) {
    (imports[from] ??= {})[name] = () => {
      throw new Error(`${name} was called`);
    };
  }
  return imports;
}

export class Viewer {
  #wasm;

  /** @param {WebAssembly.Module} module */
  static async start(module) {
    const { exports } = await WebAssembly.instantiate(module, unusedImports(module));
    return new Viewer(/** @type {Exports} */ (exports));
  }

  /** @param {Exports} wasm */
  constructor(wasm) {
    this.#wasm = wasm;
  }

  /**
   * Loads the model among some files; the others may be its materials and textures.
   * @param {[string, Uint8Array][]} files
   */
  open(files) {
    for (const [name, bytes] of files) this.#call("add_file", `${name}\n`, bytes);
    const [name, ...warnings] = new TextDecoder().decode(this.#call("open_model")).split("\n");
    return { name, warnings };
  }

  /** @param {string} flags */
  draw(flags) {
    return new Uint8ClampedArray(this.#call("draw", flags).buffer);
  }

  png() {
    return this.#call("png");
  }

  /** @param {Call} call */
  #call(call, text = "", /** @type {Uint8Array} */ bytes = new Uint8Array()) {
    const head = new TextEncoder().encode(text);
    const request = this.#mailbox(head.length + bytes.length);
    request.set(head);
    request.set(bytes, head.length);
    const isDone = this.#wasm[call]();
    const answer = this.#mailbox(this.#wasm.answer_length() >>> 0).slice();
    if (!isDone) throw new Error(new TextDecoder().decode(answer));
    return answer;
  }

  /** @param {number} length */
  #mailbox(length) {
    // The memory may grow in this call, so its buffer is taken afterwards.
    const address = this.#wasm.mailbox(length) >>> 0;
    return new Uint8Array(this.#wasm.memory.buffer, address, length);
  }
}
