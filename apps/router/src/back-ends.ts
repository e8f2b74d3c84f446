import type { ServerProtocol } from '@slipway/specs';
import { oipBackend } from './oip/backend.ts';
import type { Backend } from './serving/contract.ts';

export const backends: Partial<Record<ServerProtocol, Backend>> = { oip: oipBackend };
