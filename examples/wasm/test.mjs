// Answers queries from the bytes of the committed indexes, and checks them against a scan.
// usage: node test.mjs MODULE.wasm

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";

const { instance } = await WebAssembly.instantiate(readFileSync(process.argv[2]));
const crossdoc = instance.exports;

/** @param {Uint8Array} bytes */
function give(bytes) {
  const address = crossdoc.input(bytes.length);
  new Uint8Array(crossdoc.memory.buffer, address, bytes.length).set(bytes);
}

const formats = new URL("../../tests/formats/", import.meta.url);
const files = readdirSync(formats, { recursive: true }).filter((file) => /long-\w+\.xdoc$/.test(file));
const text = Array.from({ length: 20_000 }, (_, number) => `${(number * number) % 997}\n`).join("");
assert(files.length > 0);

for (const file of files) {
  const bytes = readFileSync(new URL(file, formats));
  give(bytes.subarray(1));
  assert.equal(crossdoc.open(), -1n);
  give(bytes);
  assert.equal(crossdoc.open(), 1n);
  for (let start = 0; start < text.length - 5000; start += 7919) {
    for (const length of [3, 50, 5000]) {
      const pattern = text.slice(start, start + length);
      let count = 0n;
      for (let at = text.indexOf(pattern); at >= 0; at = text.indexOf(pattern, at + 1)) count++;
      const span = [0n, BigInt(start), BigInt(start + length)];
      assert.equal(crossdoc.count(...span, 0n), count);
      assert.equal(crossdoc.first_hit(...span, 0n), BigInt(text.indexOf(pattern) + 1));
      assert.equal(crossdoc.count_documents(...span), 1n);
      give(Buffer.from(pattern));
      assert.equal(crossdoc.count_literal(0n), count);
    }
  }
  // Cut to 32 bits, these would be a sound span and a sound document.
  assert.equal(crossdoc.count(0n, 1n << 32n, (1n << 32n) + 3n, 0n), -1n);
  assert.equal(crossdoc.count(0n, 0n, 3n, 1n << 32n), -1n);
}
console.log(`${files.length} indexes answer as a scan does`);
