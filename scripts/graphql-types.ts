/** Writes the client's types from `schema.graphql`. With `--check` it only reports whether they are current. */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { minifyIntrospection, outputIntrospectionFile } from 'gql.tada/internal';
import { buildSchema, introspectionFromSchema } from 'graphql';

const root = join(import.meta.dirname, '..');
const target = join(root, 'packages/client/src/graphql-env.d.ts');

const schema = buildSchema(readFileSync(join(root, 'schema.graphql'), 'utf8'));
const types = outputIntrospectionFile(minifyIntrospection(introspectionFromSchema(schema)), {
  fileType: '.d.ts',
  shouldPreprocess: true,
});

if (!process.argv.includes('--check')) writeFileSync(target, types);
else if (!existsSync(target) || readFileSync(target, 'utf8') !== types) {
  console.error('packages/client/src/graphql-env.d.ts does not match schema.graphql. Run "npm run generate".');
  process.exitCode = 1;
}
