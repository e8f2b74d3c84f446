import type { Endpoint } from './endpoint.ts';

export const registryEndpoints: Endpoint[] = [];
