import { type Document, isMap, isNode, isScalar, LineCounter, parseAllDocuments, visit } from 'yaml';
import { messageOf, SlipwayError } from './errors.ts';
import { checkManifest, type Manifest } from './manifest.ts';
import { decodeText } from './text.ts';
import { describeProblem } from './validate.ts';

export const MAX_MANIFEST_BYTES = 1024 * 1024;

export interface LocatedManifest {
  manifest: Manifest;
  /** `file:line` of the document. */
  origin: string;
}

/** The offset of the deepest part of `path` that the document has. */
function offsetOf(document: Document, path: PropertyKey[]): number {
  for (let depth = path.length; depth > 0; depth--) {
    const parent = document.getIn(path.slice(0, depth - 1), true);
    const step = path[depth - 1];
    const node = isMap(parent)
      ? parent.items.find(({ key }) => isScalar(key) && String(key.value) === String(step))?.key
      : document.getIn(path.slice(0, depth), true);
    if (isNode(node) && node.range) return node.range[0];
  }
  return document.contents?.range?.[0] ?? 0;
}

/** `VERSION: 1.10` and `ID: 007` must reach a process as written, not as the numbers YAML takes them for. */
function keepTextAsWritten(document: Document): void {
  for (const field of ['env', 'run', 'data']) {
    const node = document.getIn(['spec', field], true);
    if (!isNode(node)) continue;
    visit(node, {
      Scalar(_, scalar) {
        if (typeof scalar.value === 'number' || typeof scalar.value === 'boolean') scalar.value = scalar.source;
      },
    });
  }
}

/** Reads every manifest of a YAML or JSON file, or throws one error that lists each problem with its line. */
export function parseManifestFile(bytes: Uint8Array, file: string): LocatedManifest[] {
  if (bytes.length > MAX_MANIFEST_BYTES) {
    throw new SlipwayError(
      'BAD_USER_INPUT',
      `${file}: a manifest file may be 1 MiB at most. Split it into several files.`,
    );
  }
  const lineCounter = new LineCounter();
  const at = (offset: number): string => `${file}:${lineCounter.linePos(offset).line}`;
  const manifests: LocatedManifest[] = [];
  const problems: string[] = [];

  for (const document of parseAllDocuments(decodeText(bytes, file), {
    lineCounter,
    merge: true,
    prettyErrors: false,
  })) {
    const [syntaxError] = document.errors;
    if (syntaxError) {
      problems.push(`${at(syntaxError.pos[0])}: ${syntaxError.message}.`);
      continue;
    }
    const origin = at(offsetOf(document, []));
    keepTextAsWritten(document);
    try {
      const value: unknown = document.toJS({ maxAliasCount: 1000 });
      if (value === null) continue;
      const checked = checkManifest(value);
      if (!checked.problems) manifests.push({ manifest: checked.value, origin });
      for (const problem of checked.problems ?? []) {
        problems.push(`${at(offsetOf(document, problem.path))}: ${describeProblem(problem)}`);
      }
    } catch (error) {
      problems.push(`${origin}: ${messageOf(error)}.`);
    }
  }
  if (problems.length > 0) throw new SlipwayError('BAD_USER_INPUT', problems.slice(0, 20).join('\n'));
  return manifests;
}
