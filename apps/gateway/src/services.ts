import type { Core } from '@slipway/core/core';
import type { EventHub } from '@slipway/core/events/event-hub';
import type { Addresses, ServiceContext } from '@slipway/service';

/** What lives as long as the gateway does. */
export interface Services extends ServiceContext {
  core: Core;
  events: EventHub;
  addresses: Addresses;
  /** Aborts when the gateway begins to close, so that requests held open can let go. */
  closing: AbortSignal;
}
