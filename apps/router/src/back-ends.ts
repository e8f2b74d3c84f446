import type { ServerProtocol } from '@slipway/specs';
import { openAiBackend } from './backends/openai.ts';
import { seldonBackend } from './backends/seldon.ts';
import { oipBackend } from './oip/backend.ts';
import type { Backend } from './serving/contract.ts';

export const backends: Record<ServerProtocol, Backend> = {
  oip: oipBackend,
  seldon: seldonBackend,
  openai: openAiBackend,
};
