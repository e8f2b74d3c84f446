export * from './batcher.ts';
export * from './decode-request.ts';
export * from './encode-response.ts';
export * from './metadata.ts';
export * from './tensor.ts';
