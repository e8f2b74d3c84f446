/** `npm run bench [-- <name>... --<flag>...]`: runs each e2e/bench/<name>.bench.ts, one at a time. */
import { basename } from 'node:path';
import { buildTargets } from './build/all.ts';
import { chosen, filesIn, main, run } from './workspace.ts';

const SUFFIX = '.bench.ts';

await main(async (args) => {
  const flags = args.filter((arg) => arg.startsWith('-'));
  const names = args.filter((arg) => !flags.includes(arg));
  const files = filesIn('e2e/bench').filter((file) => file.endsWith(SUFFIX));
  const benchmarks = chosen(Object.fromEntries(files.map((file) => [basename(file, SUFFIX), file])), names);
  await buildTargets();
  for (const [name, file] of benchmarks) {
    console.error(`\n== ${name}`);
    await run(process.execPath, [file, ...flags]);
  }
});
