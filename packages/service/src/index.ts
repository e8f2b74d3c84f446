export * from './keys.ts';
export * from './run-service.ts';
export * from './settings.ts';
