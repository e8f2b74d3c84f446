/** `npm run images -- --repository <prefix> [--tag t] [--push] [--with podman] [--build-arg K=V]... [name]...` */
import { parseArgs } from 'node:util';
import manifest from '../package.json' with { type: 'json' };
import { buildTargets } from './build/all.ts';
import { buildArguments, dockerfiles, type ImageName } from './images/recipes.ts';
import { chosen, main, run } from './workspace.ts';

await main(async (args) => {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      repository: { type: 'string' },
      tag: { type: 'string', default: manifest.version },
      push: { type: 'boolean' },
      with: { type: 'string', default: 'docker' },
      'build-arg': { type: 'string', multiple: true, default: [] },
    },
  });
  if (!values.repository) throw new Error('Say where the images go, like --repository registry.example.com/slipway.');
  const names = chosen(dockerfiles, positionals).map(([name]) => name as ImageName);
  await buildTargets();
  for (const name of names) {
    const address = `${values.repository}/${name}:${values.tag}`;
    await run(values.with, ['build', ...buildArguments(name, address, values['build-arg'])]);
    if (values.push) await run(values.with, ['push', address]);
  }
});
