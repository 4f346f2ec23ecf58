import { assert, assertEquals } from "@std/assert";
import { describe } from "@std/testing/bdd";
import { layerCounts, layerLog, updateLayer } from "../support/layer.ts";
import { computeTest, containers, MEMORIES, readWords } from "./rig.ts";

for (const [memory, script] of Object.entries(MEMORIES)) {
  describe(`a buffer in memory that is ${memory}`, () => {
    computeTest("holds its data and then zeros, at any size and from any container", script, async ({ device }) => {
      for (const data of containers([1, 2, 3, 4])) {
        assertEquals([...await device.createBuffer({ data, size: 7 }).read()], [1, 2, 3, 4, 0, 0, 0]);
        const buffer = device.createBuffer({ data: new Uint8Array(7).fill(9) });
        buffer.write(data, { offset: 1 });
        assertEquals([buffer.size, ...await buffer.read()], [7, 9, 1, 2, 3, 4, 9, 9]);
      }
    });

    computeTest("gives any part, as a copy", script, async ({ device }) => {
      const buffer = device.createBuffer({ data: Uint8Array.of(0, 1, 2, 3, 4) });
      (await buffer.read()).fill(9);
      buffer.write(new Uint8Array(), { offset: 5 });
      const parts = [{ offset: 1, size: 3 }, { offset: 3 }, { size: 1 }, { offset: 5 }, { size: 0 }];
      const reads = await Promise.all(parts.map((part) => buffer.read(part)));
      buffer.dispose();
      assertEquals(reads.map((bytes) => [...bytes]), [[1, 2, 3], [3, 4], [0], [], []]);
    });

    computeTest("orders writes and reads with work that is still running", script, async ({ words, run }) => {
      const buffer = words(1, 2);
      const data = Uint32Array.of(100);
      updateLayer({ hangFences: true });
      run(buffer, 10);
      const first = readWords(buffer);
      buffer.write(data, { offset: 4 });
      data[0] = 0;
      run(buffer, 10);
      const second = readWords(buffer);
      buffer.write(Uint32Array.of(0, 0));
      updateLayer({ hangFences: false });
      assertEquals([await first, await second, await readWords(buffer)], [[11, 12], [21, 110], [0, 0]]);
    });

    computeTest("loses nothing that the GPU wrote to it or beside it", script, async ({ words, run }) => {
      const [buffer, neighbour] = [words(1, 2), words(3)];
      run(buffer);
      run(neighbour).waitSync();
      buffer.write(Uint32Array.of(7));
      assertEquals([await readWords(buffer), await readWords(neighbour)], [[7, 3], [4]]);
    });

    computeTest("takes a write from inside a recording before that recording", script, async (rig) => {
      const buffer = rig.words(1);
      rig.submit((commands) => {
        rig.add(commands, buffer);
        buffer.write(Uint32Array.of(10));
      });
      assertEquals(await readWords(buffer), [11]);
    });

    computeTest("starts as zeros where another has been", script, async ({ device, run }) => {
      for (const size of [1001, 1001, 6]) {
        using buffer = device.createBuffer({ size });
        assertEquals(await buffer.read(), new Uint8Array(size));
        buffer.write(new Uint8Array(size).fill(0xaa));
        run(buffer).waitSync();
      }
    });

    computeTest("makes no objects for the transfers of a warm loop", script, async ({ words, run }) => {
      const buffer = words(0);
      const made = () => Object.entries(layerCounts()).filter(([name]) => /Create|Allocate/.test(name));
      const pass = async (value) => {
        updateLayer({ hangFences: true });
        run(buffer);
        buffer.write(Uint32Array.of(value));
        const read = readWords(buffer);
        updateLayer({ hangFences: false });
        assertEquals(await read, [value]);
      };
      for (const value of [1, 2]) await pass(value);
      const warm = made();
      for (const value of [3, 4, 5, 6]) await pass(value);
      assertEquals(made(), warm);
    });
  });
}

describe("a transfer", () => {
  computeTest("needs no submission while mapped memory is idle", async ({ words }) => {
    const buffer = words(1);
    buffer.write(Uint32Array.of(2));
    assertEquals([await readWords(buffer), layerLog("vkQueueSubmit")], [[2], []]);
  });

  computeTest("is staged through cached memory, however large", MEMORIES.discrete, async ({ device }) => {
    const data = new Uint8Array(2 ** 26 + 3).fill(5, -2);
    const read = await device.createBuffer({ data }).read();
    assert(read.length === data.length && read.indexOf(5) === data.length - 2);
    const [LOCAL, CACHED] = [0x1, 0xe];
    assertEquals(new Set(layerLog("vkAllocateMemory").map(({ flags }) => flags)), new Set([LOCAL, CACHED]));
  });
});

describe("a copy", () => {
  computeTest("takes any offsets, within one buffer too, and sees the commands before it", async (rig) => {
    const [source, target] = [rig.words(0x04030200), rig.device.createBuffer({ size: 8 })];
    rig.submit((commands) => {
      rig.add(commands, source);
      commands.copy(source, target);
      commands.copy(source, target, { sourceOffset: 3, destinationOffset: 7 });
      commands.copy(target, target, { sourceOffset: 1, destinationOffset: 3, size: 2 });
      commands.copy(target, target, { sourceOffset: 8 });
    });
    assertEquals([...await target.read()], [1, 2, 3, 2, 3, 0, 0, 4]);
  });
});
