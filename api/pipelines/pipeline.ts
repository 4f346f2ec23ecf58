import { internal, Resource } from "../core/resource.ts";
import type { Program } from "./pipeline_state.ts";

/** What compute and graphics pipelines have in common. */
export abstract class Pipeline extends Resource {
  /** The bytes of push constants that each dispatch or draw must give. */
  readonly pushConstantSize: number;
  readonly #program: Program;

  /** @ignore */
  constructor(program: Program) {
    super(program.lifetime);
    this.pushConstantSize = program.pushConstantSize;
    this.#program = program;
  }

  /** @ignore */
  get [internal](): Program {
    return this.#program;
  }

  /** The `VkPipeline`. */
  get handle(): bigint {
    this.#program.lifetime.check("get the handle");
    return this.#program.handle;
  }

  /** The `VkPipelineLayout`. */
  get layoutHandle(): bigint {
    this.#program.lifetime.check("get the handle");
    return this.#program.layout;
  }
}
