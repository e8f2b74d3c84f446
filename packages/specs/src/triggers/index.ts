export * from './check.ts';
export * from './schedule.ts';
export * from './spec.ts';
export * from './words.ts';
export * from './zone.ts';
