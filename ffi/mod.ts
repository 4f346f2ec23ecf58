/**
 * Calls Vulkan commands that the library lacks, on the raw handles of its objects. Nothing here is checked for you: a
 * wrong signature or argument can crash the process.
 *
 * @module
 */
export { bindCommand, type CommandSource } from "./bind.ts";
export { enumerate, type ItemType } from "./enumerate.ts";
export { type CallSite, checkResult } from "./result.ts";
