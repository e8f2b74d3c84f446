/** Says in a sentence how a shadow's answer differs, or nothing if it agrees. */
import { formatShape, type InferResponse, isFloat, type Tensor } from '@slipway/inference';
import { quote } from '@slipway/specs';

/** These differ between any two replies of Seldon's or OpenAI's. */
const INCIDENTAL = new Set(['meta', 'id', 'created', 'model', 'model_name', 'model_version', 'system_fingerprint']);
const MAX_DEPTH = 64;

function isClose(ours: number, theirs: number, tolerance: number): boolean {
  if (ours === theirs || Object.is(ours, theirs)) return true;
  const gap = Math.abs(ours - theirs);
  return gap < Infinity && gap <= tolerance * Math.max(1, Math.abs(ours), Math.abs(theirs));
}

function show(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  if (value instanceof Uint8Array) return `${value.length} bytes`;
  if (Array.isArray(value)) return `a list of ${value.length}`;
  if (value === undefined) return 'missing';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

const differs = (where: string, ours: string, theirs: string): string =>
  `${where}: ${ours} here, ${theirs} in the shadow.`;

function compareTensor(ours: Tensor, theirs: Tensor | undefined, tolerance: number): string | undefined {
  const where = `output ${quote(ours.name)}`;
  if (!theirs) return `${where} is missing in the shadow.`;
  const floats = isFloat(ours.datatype) && isFloat(theirs.datatype);
  if (ours.datatype !== theirs.datatype && !floats) return differs(where, ours.datatype, theirs.datatype);
  if (String(ours.shape) !== String(theirs.shape)) {
    return differs(`${where}, shape`, formatShape(ours.shape), formatShape(theirs.shape));
  }
  for (let index = 0; index < ours.data.length; index++) {
    const [left, right] = [ours.data[index], theirs.data[index]];
    if (floats ? isClose(left as number, right as number, tolerance) : left === right) continue;
    if (left instanceof Uint8Array && right instanceof Uint8Array && Buffer.compare(left, right) === 0) continue;
    return differs(`${where}, value ${index}`, show(left), show(right));
  }
  return undefined;
}

/** An output that only the shadow has breaks no caller, so it is no difference. */
export function compareTensors(ours: InferResponse, theirs: InferResponse, tolerance: number): string | undefined {
  for (const output of ours.outputs) {
    const other = theirs.outputs.find(({ name }) => name === output.name);
    const difference = compareTensor(output, other, tolerance);
    if (difference) return difference;
  }
  return undefined;
}

function compareValues(ours: unknown, theirs: unknown, tolerance: number, path: string[]): string | undefined {
  const here = (): string => differs(quote(path.join('.') || 'the reply'), show(ours), show(theirs));
  if (typeof ours === 'number' && typeof theirs === 'number') {
    const whole = Number.isInteger(ours) && Number.isInteger(theirs);
    return isClose(ours, theirs, whole ? 0 : tolerance) ? undefined : here();
  }
  if (typeof ours !== 'object' || typeof theirs !== 'object' || !ours || !theirs) {
    return ours === theirs ? undefined : here();
  }
  if (show(ours) !== show(theirs)) return here();
  if (path.length === MAX_DEPTH) return undefined;
  for (const [key, value] of Object.entries(ours)) {
    if (path.length === 0 && INCIDENTAL.has(key)) continue;
    path.push(key);
    const difference = compareValues(value, (theirs as Record<string, unknown>)[key], tolerance, path);
    if (difference) return difference;
    path.pop();
  }
  return undefined;
}

export function compareBodies(ours: Buffer, theirs: Buffer, tolerance: number): string | undefined {
  if (ours.equals(theirs)) return undefined;
  try {
    return compareValues(JSON.parse(ours.toString()), JSON.parse(theirs.toString()), tolerance, []);
  } catch {
    return 'The replies differ, and are not both JSON.';
  }
}
