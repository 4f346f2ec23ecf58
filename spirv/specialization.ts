import { Op } from "./enums.ts";
import type { Module } from "./module.ts";
import { describeValue, list, quote, Refusal, refusing } from "./refusal.ts";
import type { ConstantValues, Shader, ShaderConstant } from "./shader.ts";

/** The largest finite float of each width. */
const MAX_FLOATS: Readonly<Record<number, number>> = { 16: 65504, 32: 3.4028234663852886e38, 64: Number.MAX_VALUE };

/** The specialization constants of a module, sorted by id, with the values given for them. Other keys are ignored. */
export function readSpecialization(module: Module, given: ConstantValues): ShaderConstant[] {
  const constants = new Map<number, ShaderConstant>();
  for (const result of module.constants) {
    const id = module.decorations.of(result).specId;
    // Two may share an id, as a workgroup size does with the constant that names it.
    if (id === undefined || constants.get(id)?.name) continue;
    const type = readType(module, result);
    if (type) constants.set(id, { id, name: module.name(result), ...type, bytes: undefined });
  }
  for (const constant of constants.values()) {
    const keys = keysOf(constant).filter((key) => Object.hasOwn(given, key) && given[key] !== undefined);
    if (keys.length > 1) throw new Refusal(`constants gives ${label(constant)} twice, by its id and by its name`);
    if (keys.length > 0) constant.bytes = encode(constant, given[keys[0]]);
  }
  return [...constants.values()].sort((a, b) => a.id - b.id);
}

/**
 * Checks that each key of `given` names a constant in one of a pipeline's shaders, so that none is silently ignored.
 *
 * @throws {TypeError} With a list of the constants that there are.
 */
export function checkConstantNames(shaders: readonly Shader[], given: ConstantValues, action: string): void {
  const constants = shaders.flatMap((shader) => shader.constants);
  const known = new Set(constants.flatMap(keysOf));
  const stray = Object.keys(given).find((key) => given[key] !== undefined && !known.has(key));
  if (stray === undefined) return;
  refusing(action, () => {
    const present = list([...new Set(constants.map(label))]) || "none";
    throw new Refusal(
      `constants has the key ${quote(stray)}, which is not the id or name of a specialization constant. ` +
        `The ${shaders.length > 1 ? "shaders have" : "shader has"} ${present}`,
    );
  });
}

function keysOf({ id, name }: ShaderConstant): string[] {
  return name && name !== String(id) ? [String(id), name] : [String(id)];
}

function label({ id, name }: ShaderConstant): string {
  return name ? `${id} (${quote(name)})` : String(id);
}

/** Undefined for a type that JavaScript cannot encode, such as a float that is not IEEE's. */
function readType(module: Module, result: number): Pick<ShaderConstant, "type" | "bits"> | undefined {
  const type = module.typeAt(module.definition(result)!, 0);
  if (type?.op === Op.TypeBool) return { type: "bool", bits: 32 };
  if (type?.op !== Op.TypeInt && type?.op !== Op.TypeFloat) return undefined;
  const bits = type.operand(1);
  if (type.op === Op.TypeFloat) return type.count === 2 && bits in MAX_FLOATS ? { type: "float", bits } : undefined;
  return [8, 16, 32, 64].includes(bits) ? { type: type.operand(2) ? "int" : "uint", bits } : undefined;
}

/** The little-endian bytes of a value, once it is known to fit. */
function encode(constant: ShaderConstant, value: unknown): Uint8Array {
  const { type, bits } = constant;
  const refusal = (allowed: string) =>
    new Refusal(
      `constant ${label(constant)} must be ${allowed}, got ${describeValue(value)}`,
      type !== "bool" && (typeof value === "number" || (typeof value === "bigint" && type !== "float"))
        ? RangeError
        : TypeError,
    );
  const view = new DataView(new ArrayBuffer(8));
  if (type === "bool") {
    // WebGPU takes a boolean constant as a number.
    if (typeof value !== "boolean" && value !== 0 && value !== 1) throw refusal("a boolean, 0 or 1");
    view.setUint32(0, Number(value), true);
  } else if (type === "float") {
    if (typeof value !== "number" || !(Math.abs(value) <= MAX_FLOATS[bits])) {
      throw refusal(`a finite number that fits a ${bits}-bit float`);
    }
    view[`setFloat${bits as 16 | 32 | 64}`](0, value, true);
  } else {
    const min = type === "int" ? -(1n << BigInt(bits - 1)) : 0n;
    const max = min + (1n << BigInt(bits)) - 1n;
    const integer = typeof value === "bigint" || Number.isSafeInteger(value) ? BigInt(value as number) : undefined;
    if (integer === undefined || integer < min || integer > max) {
      throw refusal(`an integer from ${min} to ${max}${bits === 64 ? ", as a bigint beyond 2^53" : ""}`);
    }
    view.setBigUint64(0, integer, true);
  }
  return new Uint8Array(view.buffer.slice(0, bits / 8));
}
