/**
 * Assertions on errors, whose messages are part of the API.
 *
 * @module
 */

import { assertEquals, assertMatch, assertRejects, assertStringIncludes, assertThrows } from "@std/assert";

function judge(error, type, phrases) {
  assertEquals(error.name, type.name, error.message);
  assertMatch(error.message, /^Cannot /);
  for (const phrase of phrases) (phrase instanceof RegExp ? assertMatch : assertStringIncludes)(error.message, phrase);
  return error;
}

/** Asserts that `action` throws exactly this type of error, with each phrase or pattern in its message. */
export function refuses(action, type, ...phrases) {
  return judge(assertThrows(action, Error, "", phrases.join(" … ")), type, phrases);
}

/** Like {@link refuses}, for an action that may be asynchronous. */
export async function refusesAsync(action, type, ...phrases) {
  return judge(await assertRejects(async () => await action(), Error, "", phrases.join(" … ")), type, phrases);
}
