/** A chain and a fan-out of trivial Python steps, from typing the command to its end, beside three other engines. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { withSlipway } from './pipelines/ours.ts';
import { installPeers, pythonWith } from './pipelines/peers.ts';
import { type Contender, outputOf, type Shape, secondsFor } from './pipelines/shapes.ts';
import { report, rowOf } from './report.ts';

const SHAPES: Shape[] = [
  { name: 'chain', size: 50 },
  { name: 'fan_out', size: 200 },
];
const WARM_UP: Shape = { name: 'chain', size: 3 };
const PARALLELISM = 16;

const scratch = mkdtempSync(join(tmpdir(), 'slipway-bench-'));

/** The seconds for each shape, after a run that fills whatever caches it has. */
async function measure(contender: Contender): Promise<number[]> {
  await secondsFor(contender, WARM_UP);
  return Array.fromAsync(SHAPES, (shape) => secondsFor(contender, shape));
}

/** No engine at all: as many Python processes as there are steps. */
function floorWith(python: string): Contender {
  const increment = async (value: number) => Number(await outputOf([python, '-c', `print(${value} + 1)`], scratch, {}));
  return async ({ name, size }) => {
    if (name === 'fan_out') {
      const numbers = Array(size).keys();
      const lanes = await Promise.all(Array.from({ length: PARALLELISM }, () => Array.fromAsync(numbers, increment)));
      return lanes.flat().reduce((sum, value) => sum + value);
    }
    let value = 0;
    while (value < size) value = await increment(value);
    return value;
  };
}

try {
  const peers = await installPeers(scratch);
  const ours = await withSlipway(measure);
  const others = { ...peers.contenders, 'only the processes': floorWith(await pythonWith()) };
  const theirs: Record<string, number[]> = {};
  for (const [name, contender] of Object.entries(others)) theirs[name] = await measure(contender);
  theirs['Prefect, in process'] = await peers.withPrefect(measure);
  report(
    SHAPES.flatMap(({ name, size }, place) =>
      Object.entries(theirs).map(([peer, seconds]) =>
        rowOf(`${name.replace('_', '-')} of ${size}: ${peer}`, ours[place], seconds[place], 's'),
      ),
    ),
  );
} finally {
  rmSync(scratch, { recursive: true });
}
