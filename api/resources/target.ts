import type { Member } from "../context/device_state.ts";
import type { RawImage } from "../context/raw_image.ts";
import type { Check } from "../core/check.ts";
import type { Batch } from "../driver/batch.ts";
import type { ImageFormat } from "../driver/formats.ts";

/** Red, green, blue and alpha, in linear light. For an integer format, they are the integers to store. */
export type Color = readonly [number, number, number, number];

/** What a pipeline and a target must agree on. */
export interface TargetKind {
  readonly format: ImageFormat;
  /** Whether it has a depth buffer of its own. */
  readonly depth: boolean;
  readonly samples: number;
}

/** The images behind one target. */
export interface Canvas {
  /** What is read, copied and shown. */
  readonly image: RawImage;
  /** With multisampling, the samples that passes draw into and then average into `image`. */
  readonly multisampled: RawImage | undefined;
  readonly depthBuffer: RawImage | undefined;
}

/** What images and swapchains have in common: they can be drawn into, and copied from. */
export interface Target extends Member, TargetKind {
  /** Whether it holds nothing yet, as a swapchain does until a frame first draws into it. */
  readonly blank: boolean;
  /** What `batch` would draw into, or nothing while a window is hidden. */
  canvas(batch: Batch, check: Check): Canvas | undefined;
  /** Counts it as used by a command that is about to be recorded. */
  use(batch: Batch): void;
}
