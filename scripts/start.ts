/** `npm start`: builds what is missing, then becomes `slipway up --demo`. */
import { pathToFileURL } from 'node:url';
import { findPython } from '@slipway/compute/python';
import { programPath } from '@slipway/service/layout';
import { buildTargets } from './build/all.ts';
import { main } from './workspace.ts';

await main(async (args) => {
  // Said now, and not after a minute of building.
  await findPython();
  await buildTargets();
  process.argv = [process.execPath, programPath('cli'), 'up', '--demo', ...args];
  await import(pathToFileURL(programPath('cli')).href);
});
