/** The registry, datasets and lineage, for the access test. */
export const registry = {};
