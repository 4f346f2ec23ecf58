import { assertEquals } from "@std/assert";
import { describe } from "@std/testing/bdd";
import { onEachMemory } from "./canvas.ts";
import { GALLERY_PIXELS, runGallery } from "./gallery.ts";

describe("every kind of resource", () => {
  onEachMemory("works in one scene", async ({ device }) => assertEquals(await runGallery(device), GALLERY_PIXELS));
});
