/** `npm run generate`: rewrites the committed files that come from code. With `--check` it only names those that are stale. */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { minifyIntrospection, outputIntrospectionFile } from 'gql.tada/internal';
import { introspectionFromSchema, printSchema } from 'graphql';
import { buildTargets } from './build/all.ts';
import { main, root } from './workspace.ts';

await main(async (args) => {
  await buildTargets(['prisma']);
  const { schema } = await import('../apps/gateway/src/graphql/schema.ts');
  const introspection = minifyIntrospection(introspectionFromSchema(schema));
  const files = {
    'schema.graphql': `${printSchema(schema)}\n`,
    'packages/client/src/graphql-env.d.ts': outputIntrospectionFile(introspection, {
      fileType: '.d.ts',
      shouldPreprocess: true,
    }),
  };
  const stale = Object.entries(files).filter(
    ([path, text]) => !existsSync(join(root, path)) || readFileSync(join(root, path), 'utf8') !== text,
  );
  if (args.includes('--check') && stale.length > 0) {
    throw new Error(`Out of date: ${stale.map(([path]) => path).join(', ')}. Run "npm run generate".`);
  }
  for (const [path, text] of stale) writeFileSync(join(root, path), text);
});
