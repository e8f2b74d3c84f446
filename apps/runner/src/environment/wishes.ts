/** What a model's files say about the Python and the packages that made it. */
import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { messageOf } from '@slipway/specs/errors';
import { parse } from 'yaml';
import { sklearnVersionIn } from './pickle.ts';
import { allows, parseRequirement, type Requirement } from './requirement.ts';

export interface Wish extends Requirement {
  /** The file that asks for it. */
  source: string;
}

export interface Wishes {
  /** Like `3.11`. */
  python: { version: string; source: string } | null;
  packages: Wish[];
  /** Lines that name something which is not on an index. */
  unreadable: { line: string; source: string }[];
}

const CONDA_FILES = ['conda.yaml', 'conda.yml', 'environment.yaml', 'environment.yml'];
/** Conda's own tools and system libraries, which an environment of uv's has no use for. */
const ONLY_IN_CONDA = /^(python|pip|setuptools|wheel|conda-pack|ca-certificates|openssl|cudatoolkit|_.*|lib.*)$/;

function decode(bytes: Buffer): string {
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)] ?? 'utf-8';
  return new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, '\n');
}

const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

function fieldOf(value: unknown, ...keys: string[]): unknown {
  return keys.reduce((inner, key) => (inner as Record<string, unknown> | null | undefined)?.[key], value);
}

class Reader {
  readonly wishes: Wishes = { python: null, packages: [], unreadable: [] };
  readonly #seen = new Set<string>();
  readonly #folder: string;
  readonly #paths: string[];

  constructor(folder: string, paths: string[]) {
    this.#folder = folder;
    this.#paths = paths;
  }

  /** Only the model's own files are read, whatever one of them refers to. */
  text(path: string): string | null {
    return this.#paths.includes(path) ? decode(readFileSync(join(this.#folder, path))) : null;
  }

  /** Every value stays text, so that Python 3.10 does not become 3.1. */
  document(path: string): unknown {
    try {
      return parse(this.text(path) ?? '', { schema: 'failsafe', logLevel: 'error', uniqueKeys: false });
    } catch (error) {
      throw new Error(
        `The model's ${path} cannot be read. ${messageOf(error).split('\n', 1).join().replace(/:$/, '.')}`,
      );
    }
  }

  python(given: unknown, source: string): void {
    const version = typeof given === 'string' && /^[\s=]*(3\.\d+)/.exec(given)?.[1];
    if (version) this.wishes.python ??= { version, source };
  }

  pipFile(path: string): void {
    if (this.#seen.has(path)) return;
    this.#seen.add(path);
    const text = (this.text(path) ?? '').replace(/(^|\s)#.*/g, '$1');
    for (const line of text.replace(/\\[ \t]*\n/g, ' ').split('\n')) this.pipLine(line, path);
  }

  pipLine(given: string, source: string): void {
    const line = given.replace(/\s--hash[=\s]\S+/g, '').trim();
    const included = /^(?:-r|--requirement)[=\s]*(.+)$/.exec(line)?.[1];
    const path = included && posix.join(posix.dirname(source), included.replaceAll('\\', '/'));
    // The index is the installation's to choose, so options are passed over.
    const isOption = /^-(?!e\b|-editable|r|-requirement)/.test(line);
    if (path && this.#paths.includes(path)) this.pipFile(path);
    else if (line && !isOption) this.#add(line, source);
  }

  #add(line: string, source: string): void {
    // `2.1.0+cpu` is a build of 2.1.0 that only its maker's own index has.
    const requirement = parseRequirement(line.replace(/(==\s*[\w.]+)\+[\w.]+/, '$1'));
    if (requirement) this.wishes.packages.push({ ...requirement, source });
    else this.wishes.unreadable.push({ line, source });
  }

  conda(path: string, withPackages: boolean): void {
    for (const entry of listOf(fieldOf(this.document(path), 'dependencies'))) {
      const [, name = '', versions = ''] =
        /^(?:\S+::)?([\w.-]+)\s*(.*)$/.exec(typeof entry === 'string' ? entry : '') ?? [];
      if (name === 'python') this.python(versions, path);
      if (!withPackages) continue;
      for (const line of listOf(fieldOf(entry, 'pip'))) this.pipLine(String(line), path);
      // Conda's `=1.3` means any 1.3, and may be followed by a build.
      const asPip = versions.replace(/^=?(\d[\d.]*?)(?:\.?\*)?(?:=.*)?$/, '==$1.*');
      if (name && !ONLY_IN_CONDA.test(name)) this.#add(`${name === 'pytorch' ? 'torch' : name}${asPip}`, path);
    }
  }

  /** For what the model's files imply. What they say outright wins. */
  imply(name: string, versions: string, source: string): void {
    const stated = this.wishes.packages.filter((wish) => wish.name === name);
    const exact = versions.startsWith('==') ? versions.slice(2) : undefined;
    if (stated.every((wish) => wish.versions === '' || allows(wish.versions, exact)))
      this.#add(name + versions, source);
  }
}

/** `paths` are the files in `folder`. */
export async function readWishes(folder: string, paths: string[]): Promise<Wishes> {
  const reader = new Reader(folder, paths);
  const version = fieldOf(reader.document('MLmodel'), 'flavors', 'python_function', 'python_version');
  reader.python(fieldOf(reader.document('python_env.yaml'), 'python'), 'python_env.yaml');
  reader.python(version, 'MLmodel');
  reader.python(reader.text('.python-version'), '.python-version');
  reader.pipFile('requirements.txt');
  const conda = CONDA_FILES.find((path) => paths.includes(path));
  if (conda) reader.conda(conda, !paths.includes('requirements.txt'));

  for (const path of paths.filter((each) => /^([^/]+\/)?model-settings\.json$/.test(each))) {
    const text = reader.text(path) ?? '';
    const library =
      /"implementation"\s*:\s*"mlserver_(sklearn|xgboost|lightgbm|catboost|mlflow|huggingface|mllib)\./.exec(text);
    if (library && !text.includes('"environment_tarball"')) reader.imply(`mlserver-${library[1]}`, '', path);
  }
  const pickle = paths.find((path) => /^[^/.][^/]*\.(joblib|pkl|pickle)$/.test(path));
  const trainedWith = pickle && (await sklearnVersionIn(join(folder, pickle)));
  if (pickle && trainedWith) {
    reader.imply('scikit-learn', `==${trainedWith}`, pickle);
    // Those versions cannot be imported with NumPy 2, and not all of them say so.
    if (allows('<1.4.2', trainedWith)) reader.imply('numpy', '<2', pickle);
  }
  return reader.wishes;
}
