// Preloaded into a program that runs on the layer's `playedGpu`, so that the two keep the same time.
import { LAYER_LIBRARY } from "../support/build.ts";

const { symbols } = Deno.dlopen(LAYER_LIBRARY, { vkpace_played_time: { parameters: [], result: "f64" } });
performance.now = () => symbols.vkpace_played_time();
