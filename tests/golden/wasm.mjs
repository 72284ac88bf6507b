// Runs WebAssembly builds under Node: `node wasm.mjs TESTS.wasm`, or `node wasm.mjs web.wasm`.

import assert from "node:assert/strict";
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { basename } from "node:path";
import { argv } from "node:process";
import { inflateSync } from "node:zlib";

import { Viewer, unusedImports } from "../../examples/web/viewer.mjs";

// The other side of host.rs.
async function goldens(module) {
  const bytes = (address, length) => new Uint8Array(exports.memory.buffer, address >>> 0, length);
  const text = (address, length) => new TextDecoder().decode(bytes(address, length));
  const unread = new Set(readdirSync("tests/golden").filter((name) => name.endsWith(".png")));
  const count = unread.size;
  const host = {
    read_file(address, length, out, room) {
      const path = text(address, length);
      if (!existsSync(path)) return -1;
      const content = readFileSync(path);
      bytes(out, room).set(content.subarray(0, room));
      unread.delete(basename(path));
      return content.length;
    },
    tell: (address, length) => console.error(text(address, length)),
  };
  const { exports } = await WebAssembly.instantiate(module, { ...unusedImports(module), host });
  // A test that fails traps, and the harness has no output of its own here.
  assert.equal(exports.main(0, 0), 0);
  assert.deepEqual([...unread], [], "goldens that no test compared");
  console.log(`${count} goldens match`);
}

function scanlines(png) {
  const chunks = [];
  for (let at = 8; at < png.length; at += png.readUInt32BE(at) + 12) {
    const body = png.subarray(at + 8, at + 8 + png.readUInt32BE(at));
    if (png.toString("latin1", at + 4, at + 8) === "IDAT") chunks.push(body);
  }
  return inflateSync(Buffer.concat(chunks));
}

async function example(module) {
  const viewer = await Viewer.start(module);
  const names = readdirSync("assets").filter((name) => name.startsWith("lighthouse"));
  const opened = viewer.open(names.map((name) => [name, readFileSync(`assets/${name}`)]));
  assert.deepEqual(opened, { name: "lighthouse.obj", warnings: [] });
  assert.equal(viewer.draw("--size 160x120 --shadows").length, 160 * 120 * 4);
  const golden = readFileSync("tests/golden/shadows.png");
  assert.ok(scanlines(Buffer.from(viewer.png())).equals(scanlines(golden)), "the pictures differ");
  assert.throws(() => viewer.draw("--zoom 0"), /--zoom/);
  assert.throws(() => viewer.open([["a.obj", Buffer.from("# empty")]]), /nothing to draw/);
  console.log("the web example draws its golden");
}

const module = await WebAssembly.compile(readFileSync(argv[2]));
await (basename(argv[2]) === "web.wasm" ? example : goldens)(module);
