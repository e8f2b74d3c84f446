import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

export interface Shape {
  name: 'chain' | 'fan_out';
  size: number;
}

/** Runs a shape to its end, and returns what its last step gave. */
export type Contender = (shape: Shape) => Promise<number>;

export const flowsFolder = import.meta.dirname;

export async function outputOf(argv: string[], cwd: string, env: NodeJS.ProcessEnv): Promise<string> {
  const [program, ...args] = argv;
  return (await promisify(execFile)(program, args, { cwd, env, maxBuffer: 2 ** 28 })).stdout;
}

/** Each step adds one: to the value before it in a chain, and to its own number in a fan-out, which is then summed. */
export async function secondsFor(contender: Contender, shape: Shape): Promise<number> {
  const started = performance.now();
  const result = await contender(shape);
  const seconds = (performance.now() - started) / 1000;
  const expected = shape.name === 'chain' ? shape.size : (shape.size * (shape.size + 1)) / 2;
  if (result !== expected) throw new Error(`The ${shape.name} of ${shape.size} gave ${result}, not ${expected}.`);
  return seconds;
}
