export type * from './compute.ts';
export { LocalCompute, type LocalComputeOptions } from './local/local-compute.ts';
export { stopAllAttempts } from './local/stop-all.ts';
export type * from './route-provider.ts';
