/** The pipelines of a Python file. The SDK's compiler runs in the user's Python, and the SDK goes with the source. */
import { spawn } from 'node:child_process';
import { hash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { mkdtemp, readFile, realpath, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { filesMatching, type SourceFile } from '@slipway/client/node';
import { findPython } from '@slipway/compute/python';
import { pythonSdkFolder } from '@slipway/service/layout';
import { API_VERSION, badInput, checkManifest, describeProblem, quote, SlipwayError } from '@slipway/specs';
import { nodesOf, type PipelineSpec } from '@slipway/specs/pipelines';
import { type LocalManifest, readSource } from '../source.ts';
import { printable, say } from '../terminal/text.ts';

const SDK_PATH = '.slipway/sdk.zip';
const START = `import sys
sys.version_info < (3, 10) and sys.exit("Slipway needs Python 3.10 or newer.")
sys.path[:] = [sys.argv.pop()] + [entry for entry in sys.path if entry]
from slipway._compiler.main import main
main()`;

type Place = [file: string, line: number];

interface Traced {
  name: string;
  spec: unknown;
  place: Place;
  stepPlaces: Record<string, Place>;
}

type Answer = { pipelines: Traced[]; warnings: string[]; sdk: string } | { error: string; place: Place };

const isPython = ({ path }: SourceFile): boolean => path.endsWith('.py');
const digestOf = (content: string | Uint8Array): string => `sha256:${hash('sha256', content)}`;

function describePlace([file, line]: Place): string {
  const near = relative('', file);
  return (near.startsWith('..') ? file : near) + (line ? `:${line}` : '');
}

/** The file's folder or, if that is a package, the folder that it is imported from. */
function rootOf(folder: string): string {
  return existsSync(join(folder, '__init__.py')) && dirname(folder) !== folder ? rootOf(dirname(folder)) : folder;
}

/** Without what Python leaves behind, which would otherwise be sent and count as data of every task. */
function withoutLeftovers(files: SourceFile[]): SourceFile[] {
  const environments = files.flatMap(({ path }) => /^(.+\/)pyvenv\.cfg$/.exec(path)?.[1] ?? []);
  const isLeftover = (path: string): boolean =>
    /(^|\/)(__pycache__|\.ipynb_checkpoints|\.slipway|\.DS_Store)(\/|$)/.test(path) ||
    environments.some((folder) => path.startsWith(folder));
  return files.filter(({ path }) => !isLeftover(path));
}

async function askCompiler(python: string, file: string, request: { root: string }): Promise<Answer> {
  const scratch = await mkdtemp(join(tmpdir(), 'slipway-python-'));
  const answer = join(scratch, 'answer.json');
  try {
    const child = spawn(python, ['-c', START, join(pythonSdkFolder, 'src')], {
      cwd: request.root,
      // With a random seed, a set would give another spec each time.
      env: { ...process.env, PYTHONHASHSEED: '0' },
      // Standard output is kept for the command's result.
      stdio: ['pipe', process.stderr, 'inherit'],
    });
    child.stdin.on('error', () => {}).end(JSON.stringify({ ...request, answer }));
    const [code, signal] = await once(child, 'close').catch(() => {
      throw badInput('SLIPWAY_PYTHON', `${quote(python)} cannot be started. It must be the path of a Python.`);
    });
    if (!existsSync(answer)) throw badInput(file, `${python} ended with ${signal ?? code} while it read this file.`);
    return JSON.parse(await readFile(answer, 'utf8')) as Answer;
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

/** Nobody can tell which data files a task opens, so its digest covers all that it gets. */
function coverData(spec: PipelineSpec, data: SourceFile[]): void {
  const byPatterns = new Map<string, string>();
  for (const { spec: step } of nodesOf(spec).filter((node) => node.spec.codeDigest)) {
    const patterns = JSON.stringify(step.source ?? null);
    if (!byPatterns.has(patterns)) {
      const given = step.source ? filesMatching(data, step.source) : data;
      byPatterns.set(patterns, digestOf(JSON.stringify(given.map(({ path, digest }) => [path, digest]))));
    }
    step.codeDigest = digestOf(`${step.codeDigest} ${byPatterns.get(patterns)}`);
  }
}

function manifestOf({ name, spec, place, stepPlaces }: Traced, folder: string, files: SourceFile[]): LocalManifest {
  function locate([, section, step]: PropertyKey[]): string {
    const isOfStep = (section === 'steps' || section === 'onExit') && Object.hasOwn(stepPlaces, step ?? '');
    return describePlace((isOfStep && stepPlaces[String(step)]) || place);
  }
  const checked = checkManifest({ apiVersion: API_VERSION, kind: 'Pipeline', metadata: { name }, spec });
  if (checked.problems) {
    const lines = checked.problems
      .slice(0, 20)
      .map(({ path, message }) => `${locate(path)}: ${describeProblem({ path: path.slice(1), message })}`);
    throw new SlipwayError('BAD_USER_INPUT', lines.join('\n'));
  }
  const data = files.filter((file) => !isPython(file) && file.path !== SDK_PATH);
  coverData(checked.value.spec as PipelineSpec, data);
  return { manifest: checked.value, origin: describePlace(place), locate, folder, files };
}

/** The pipelines of a Python file as manifests: those that no other calls, or the one called `name`. */
export async function compilePython(file: string, name: string | undefined): Promise<LocalManifest[]> {
  if (!(await stat(file)).isFile()) throw badInput(file, 'is not a file.');
  const location = join(await realpath(dirname(file)), basename(file));
  const root = rootOf(dirname(location));
  const path = relative(root, location).replaceAll(sep, '/').normalize('NFC');
  const chosen = process.env.SLIPWAY_PYTHON?.trim();
  const [python, found] = await Promise.all([
    chosen ? (chosen.includes('/') ? resolve(chosen) : chosen) : findPython(),
    readSource(root),
  ]);
  const source = withoutLeftovers(found);
  const digests = Object.fromEntries(source.filter(isPython).map((one) => [one.path, one.digest]));
  if (!digests[path])
    throw badInput(file, 'would not be sent: .gitignore names it, or it is a link out of its folder.');

  const request = { root, path, pipeline: name, files: digests };
  const answer = await askCompiler(python, file, request);
  if ('error' in answer) throw new SlipwayError('BAD_USER_INPUT', `${describePlace(answer.place)}: ${answer.error}`);
  for (const warning of answer.warnings) say(printable(warning));
  const bytes = Buffer.from(answer.sdk, 'base64');
  const sdk = { path: SDK_PATH, location: SDK_PATH, size: bytes.length, executable: false, digest: digestOf(bytes) };
  return answer.pipelines.map((traced) => manifestOf(traced, root, [...source, { ...sdk, bytes }]));
}
