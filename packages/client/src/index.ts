export { type ErrorCode, SlipwayError } from '@slipway/specs/errors';
export * from './client.ts';
export * from './deployments.ts';
export { hasCode } from './errors.ts';
export * from './graphql.ts';
export * from './pages.ts';
export type { SubscribeOptions } from './subscribe.ts';
export * from './uploads.ts';
