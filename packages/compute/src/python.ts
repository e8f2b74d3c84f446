export { type EnvironmentOptions, ensureEnvironment, type ReadyEnvironment } from './python/environment.ts';
export { findPython } from './python/find.ts';
export { resolveRequirements } from './python/resolve.ts';
export { ensureUv, UV_VERSION } from './python/uv.ts';
