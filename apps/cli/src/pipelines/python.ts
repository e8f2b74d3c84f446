import { badInput } from '@slipway/specs';
import type { LocalManifest } from '../source.ts';

/** The pipelines of a Python file as manifests: all of them, or the one called `name`. */
export async function compilePython(file: string, _name: string | undefined): Promise<LocalManifest[]> {
  throw badInput(file, 'pipelines in Python cannot be read yet. Write it in YAML.');
}
