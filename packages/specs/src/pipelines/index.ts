export * from './check.ts';
export * from './expressions.ts';
export * from './graph.ts';
export * from './params.ts';
export * from './spec.ts';
export * from './values.ts';
