/** `npm run build [-- <target>...]` */
import { buildTargets } from './build/all.ts';
import { main } from './workspace.ts';

await main(buildTargets);
