export * from './batcher.ts';
export * from './binary.ts';
export * from './decode-request.ts';
export * from './decode-response.ts';
export * from './encode.ts';
export * from './metadata.ts';
export * from './row-check.ts';
export * from './tensor.ts';
