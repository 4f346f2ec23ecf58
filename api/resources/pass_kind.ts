import type { DeviceState } from "../context/device_state.ts";
import type { Attachment } from "../context/render_passes.ts";
import type { Check } from "../core/check.ts";
import { IMAGE_FORMATS, type ImageFormat } from "../driver/formats.ts";
import type { TargetKind } from "./target.ts";

/** What the targets of a pass come to together. A pipeline draws in any pass that has the same `handle` as its own. */
export interface PassKind {
  readonly colors: readonly ImageFormat[];
  readonly depth: boolean;
  readonly samples: number;
  /** A `VkRenderPass`, which stands for all that differ from it only in their layouts and in how they start. */
  readonly handle: bigint;
  /** For errors. */
  readonly description: string;
}

export function isDepth({ format }: TargetKind): boolean {
  return IMAGE_FORMATS[format].type === "depth";
}

/** Refuses targets that cannot be drawn into together. */
export function passKind(device: DeviceState, targets: readonly TargetKind[], check: Check): PassKind {
  const { formats, passes, driver } = device;
  const colors = targets.filter((target) => !isDepth(target)).map(({ format }) => format);
  const most = driver.limits.maxColorAttachments;
  if (colors.length > most) {
    throw check.outOfRange(`target may hold at most ${most} colour images on this device, got ${colors.length}`);
  }
  const [samples, other] = new Set(targets.map((target) => target.samples));
  if (other) throw check.misuse(`every target must have the same samples, got ${samples} and ${other}`);
  for (const format of colors) formats.require("draw into", format, check);
  const depth = chooseDepth(device, targets, check);

  const codes = colors.map((format) => IMAGE_FORMATS[format].code);
  const handle = passes.get({
    colors: attachments(codes, samples),
    depths: attachments(depth ? [depth.code] : [], samples),
    resolves: attachments(samples > 1 ? codes : [], 1),
  }, check.action);
  const description = [
    colors.map((format) => `"${format}"`).join(", ") || "no colour",
    depth ? `with ${depth.name}` : "without depth",
    ...samples > 1 ? [`(${samples} samples)`] : [],
  ].join(" ");
  return { colors, depth: depth !== undefined, samples, handle, description };
}

/** The format of the depth image among the targets, or else of the first one's depth buffer. */
function chooseDepth({ formats }: DeviceState, targets: readonly TargetKind[], check: Check) {
  const images = targets.filter(isDepth);
  if (images.length > 1) throw check.misuse(`target may hold one depth image, got ${images.length}`);
  if (images.length === 0) {
    return targets[0].depth ? { code: formats.depthBuffer(check.action), name: "depth" } : undefined;
  }
  const [{ format }] = images;
  formats.require("test depth in", format, check);
  return { code: IMAGE_FORMATS[format].code, name: `"${format}"` };
}

function attachments(formats: readonly number[], samples: number): Attachment[] {
  return formats.map((format) => ({ format, samples, start: "clear", store: false, layout: undefined }));
}
