import { internal, Resource } from "../core/resource.ts";
import type { PipelineState } from "./pipeline_state.ts";

/** What compute and graphics pipelines have in common. */
export abstract class Pipeline extends Resource {
  /** The bytes of push constants that each dispatch or draw must give. */
  readonly pushConstantSize: number;
  readonly #state: PipelineState;

  /** @ignore */
  constructor(state: PipelineState) {
    super(state.lifetime);
    this.pushConstantSize = state.pushConstantSize;
    this.#state = state;
  }

  /** @ignore */
  get [internal](): PipelineState {
    return this.#state;
  }

  /** The `VkPipeline`. */
  get handle(): bigint {
    this.#state.lifetime.check("get the handle");
    return this.#state.handle;
  }

  /** The `VkPipelineLayout`. */
  get layoutHandle(): bigint {
    this.#state.lifetime.check("get the handle");
    return this.#state.layout;
  }
}
