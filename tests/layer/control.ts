import { LAYER_LIBRARY } from "../support/build.ts";

/** The layer's `vkpace_` exports. Each may take a string, and replies with one. */
type Request = "reset" | "update" | "log" | "counts" | "objects" | "faults" | "now" | "capture" | "take_messages";

/** Asks the layer in this process. The library is linked never to unload, so its state outlives the handle. */
export function control(request: Request, argument = ""): string {
  const library = Deno.dlopen(LAYER_LIBRARY, {
    call: { name: `vkpace_${request}`, parameters: ["buffer"], result: "pointer" },
  });
  try {
    return Deno.UnsafePointerView.getCString(library.symbols.call(new TextEncoder().encode(`${argument}\0`))!);
  } finally {
    library.close();
  }
}
