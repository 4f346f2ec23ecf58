/**
 * Builds the test layer when run as a script, and says where the result is when imported.
 *
 * @module
 */

import { fileURLToPath } from "node:url";

const SOURCES = fileURLToPath(new URL("../layer", import.meta.url));
const header = Deno.readTextFileSync("/usr/include/vulkan/vulkan_core.h");
const headerVersion = header.match(/#define VK_HEADER_VERSION (\d+)/)![1];

/** The build's folder. Stacks may share a checkout, so each version of the headers has its own. */
export const LAYER_FOLDER: string = fileURLToPath(new URL(`../../.cache/layer-${headerVersion}`, import.meta.url));

/** The layer's shared library. */
export const LAYER_LIBRARY = `${LAYER_FOLDER}/layer.so`;

/** Whether the installed headers, and so the validation layer of the same release, know an extension or version. */
export function stackKnows(name: string): boolean {
  return header.includes(`#define ${name} 1`);
}

/** Settings for the validation layer: every warning and error, with synchronisation checks, to standard output. */
export const VALIDATION_SETTINGS = `${SOURCES}/validation${stackKnows("VK_VERSION_1_4") ? "" : "_1.3"}.txt`;

function modified(path: string): number {
  try {
    return Deno.statSync(path).mtime!.getTime();
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return 0;
    throw error;
  }
}

function build(): void {
  const sources = Array.from(Deno.readDirSync(SOURCES), ({ name }) => `${SOURCES}/${name}`);
  if (Math.max(...sources.map(modified)) < modified(LAYER_LIBRARY)) return;

  const implicitLayers = `${LAYER_FOLDER}/vulkan/implicit_layer.d`;
  Deno.mkdirSync(implicitLayers, { recursive: true });
  Deno.copyFileSync(`${SOURCES}/layer.json`, `${LAYER_FOLDER}/layer.json`);
  Deno.copyFileSync(`${SOURCES}/pre_instance.json`, `${implicitLayers}/pre_instance.json`);

  // Renamed into place, so that tests already running never load half a library.
  const output = `${LAYER_LIBRARY}.${Deno.pid}`;
  const flags = "-std=gnu11 -O1 -g -Wall -Wextra -Werror -shared -fPIC -fvisibility=hidden -pthread -Wl,-z,nodelete";
  const args = [...flags.split(" "), "-o", output, ...sources.filter((path) => path.endsWith(".c"))];
  if (!new Deno.Command("cc", { args, stderr: "inherit" }).outputSync().success) {
    throw new Error("Cannot build the test layer: cc failed");
  }
  Deno.renameSync(output, LAYER_LIBRARY);
}

if (import.meta.main) build();
