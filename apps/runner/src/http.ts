/** An `import` of it also loads the client behind `fetch`, which takes longer than all the rest of a runner's start. */
export const http = process.getBuiltinModule('node:http');
