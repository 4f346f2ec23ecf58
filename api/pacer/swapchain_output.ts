import type { DisplaySource } from "../../pacing/display/sightings.ts";
import type { Check } from "../core/check.ts";
import type { Lifetime } from "../core/lifetime.ts";
import type { Steps } from "../core/steps.ts";
import type { Timeline } from "../driver/timeline.ts";
import type { Watcher } from "../loop/output.ts";
import { SharedOutput } from "../loop/shared_output.ts";
import type { SwapchainState } from "../present/swapchain_state.ts";

/** The pacer that draws into a swapchain, and its queue. */
export interface SwapchainUser {
  readonly pacer: Lifetime;
  readonly timeline: Timeline;
  /** The best source that it may use. */
  readonly limit: DisplaySource;
}

/** One of our swapchains, as a loop's output. */
export class SwapchainOutput extends SharedOutput {
  readonly #swapchain: SwapchainState;
  readonly #user: SwapchainUser;

  constructor(swapchain: SwapchainState, user: SwapchainUser) {
    super(swapchain, swapchain.presenter, user.limit);
    this.#swapchain = swapchain;
    this.#user = user;
  }

  get watcher(): Watcher | undefined {
    const { presenter } = this.#swapchain;
    return presenter.watchable ? presenter : undefined;
  }

  present(index: number, synchronous: boolean, action: string): boolean {
    return this.#swapchain.present(index, synchronous, action);
  }

  protected awaitImage(check: Check): Steps<boolean> {
    return this.#swapchain.acquire(this.#user, check);
  }
}
