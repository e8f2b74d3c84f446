import { type Document, isAlias, isMap, isNode, isScalar, LineCounter, parseAllDocuments, Scalar, visit } from 'yaml';
import { messageOf, SlipwayError } from './errors.ts';
import { checkManifest, type Manifest } from './manifest.ts';
import { decodeText } from './text.ts';
import { describeProblem } from './validate.ts';

export const MAX_MANIFEST_BYTES = 1024 * 1024;

const KEYED_BY_USER = ['env', 'data', 'inputs', 'default'];
const AS_WRITTEN = ['env', 'run', 'data', 'cacheVersion'];

export interface LocatedManifest {
  manifest: Manifest;
  /** `file:line` of the document. */
  origin: string;
  /** `file:line` of a field, like ['spec', 'steps', 'train', 'image'], where the manifest is from such a file. */
  locate?(path: PropertyKey[]): string;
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

function isNumberOrBoolean(node: unknown): node is Scalar {
  return isScalar(node) && (typeof node.value === 'number' || typeof node.value === 'boolean');
}

/** `VERSION: 1.10` and `ID: 007` must reach a process as written, not as the numbers YAML takes them for. */
function keepTextAsWritten(document: Document): void {
  const steps = ['steps', 'onExit'].flatMap((section) => {
    const map = document.getIn(['spec', section], true);
    return isMap(map) ? map.items.map(({ value }) => value) : [];
  });
  const holders = [document.get('spec', true), ...steps].filter(isMap);
  for (const node of holders.flatMap((holder) => AS_WRITTEN.map((field) => holder.get(field, true)))) {
    // An alias that is the whole field has no parent here in which to be replaced.
    if (!isNode(node) || isAlias(node)) continue;
    visit(node, {
      Scalar(_, scalar) {
        if (isNumberOrBoolean(scalar)) scalar.value = scalar.source;
      },
      Alias(_, alias) {
        const target = alias.resolve(document);
        return isNumberOrBoolean(target) ? new Scalar(target.source) : undefined;
      },
    });
  }
}

/** A field with nothing after its colon counts as left out, as in Kubernetes. A variable or a secret's key does not. */
function dropEmptyFields(node: unknown, holdsSteps = false): void {
  if (!isMap(node)) return;
  // Nor does a step, which would vanish without a word.
  if (!holdsSteps) node.items = node.items.filter(({ value }) => !(isScalar(value) && value.value === null));
  for (const { key, value } of node.items) {
    if (holdsSteps || !KEYED_BY_USER.includes(String(key)))
      dropEmptyFields(value, !holdsSteps && ['steps', 'onExit'].includes(String(key)));
  }
}

/** Common slips, such as what copying from a web page leaves behind, which the parser's own words would not point at. */
function hintFor(text: string, offset: number): string {
  const line = text.slice(text.lastIndexOf('\n', offset) + 1).split('\n', 1)[0] ?? '';
  if (line.startsWith('```')) return ' Remove the ``` lines around the manifest.';
  if (/[[{,]\s*(\S+:\s+)?\$\{\{/.test(line)) return ' Between { } or [ ], put an expression in quotes.';
  return line.includes('\u00A0') ? ' This line has a no-break space; type an ordinary one in its place.' : '';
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

  // Files that were joined into one bring their byte-order marks along.
  const text = decodeText(bytes, file).replace(/^\uFEFF/gm, '');

  for (const document of parseAllDocuments(text, {
    lineCounter,
    merge: true,
    prettyErrors: false,
    logLevel: 'error',
  })) {
    const [syntaxError] = document.errors;
    if (syntaxError) {
      problems.push(`${at(syntaxError.pos[0])}: ${syntaxError.message}.${hintFor(text, syntaxError.pos[0])}`);
      continue;
    }
    const origin = at(offsetOf(document, []));
    keepTextAsWritten(document);
    dropEmptyFields(document.get('spec', true));
    try {
      const value: unknown = document.toJS({ maxAliasCount: 1000 });
      if (value === null) continue;
      const checked = checkManifest(value);
      const locate = (path: PropertyKey[]): string => at(offsetOf(document, path));
      if (!checked.problems) manifests.push({ manifest: checked.value, origin, locate });
      for (const problem of checked.problems ?? []) {
        problems.push(`${locate(problem.path)}: ${describeProblem(problem)}`);
      }
    } catch (error) {
      problems.push(`${origin}: ${messageOf(error)}.`);
    }
  }
  if (problems.length > 0) throw new SlipwayError('BAD_USER_INPUT', problems.slice(0, 20).join('\n'));
  return manifests;
}
