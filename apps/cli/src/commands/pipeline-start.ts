/** `pipeline run` and `pipeline resume`. */
import { graphql } from '@slipway/client';
import { badInput, quote } from '@slipway/specs';
import { type EnvFlags, envOf, pairs } from '../flags.ts';
import { findRun, type Run, type RunRequest, startRun } from '../kinds/runs.ts';
import { atItsLine } from '../locate.ts';
import { type Definition, loadDefinition, namesFile } from '../pipelines/definition-file.ts';
import { awaitRun } from '../pipelines/waiting.ts';
import type { Session } from '../session.ts';
import { table } from '../terminal/table.ts';
import { say } from '../terminal/text.ts';

interface StartFlags extends EnvFlags {
  param?: string[];
  revision?: number;
  pin?: string[];
  force?: string[];
  skip?: string[];
  upTo?: string[];
  dryRun?: boolean;
  wait?: boolean;
}

interface RunFlags extends StartFlags {
  time?: string;
  cache: boolean;
}

interface ResumeFlags extends StartFlags {
  from?: string[];
  filename?: string;
}

const Preview = graphql(`
  mutation PreviewRun($input: PreviewRunInput!) { previewRun(input: $input) { steps { name outlook message } } }
`);

export const describeRun = ({ id, state }: Run): string => `${id} ${state}`;

function timeFromEnvironment(): string | undefined {
  const text = process.env.STARLARK_TIME?.trim();
  if (!text) return undefined;
  // Eleven digits reach the year 5138. More are milliseconds.
  const [, seconds] = /^unix:(-?\d{1,11}(?:\.\d+)?)$/.exec(text) ?? [];
  if (seconds) return new Date(Number(seconds) * 1000).toISOString();
  throw badInput('STARLARK_TIME', `must be unix:<seconds>, like unix:1767225600, not ${quote(text)}.`);
}

function choicesOf(flags: StartFlags): Omit<RunRequest, 'project'> {
  const { param, revision, pin = [], force, skip, upTo } = flags;
  const pins = pin.map((text) => {
    const [, step, run] = /^([^=]+)(?:=(.+))?$/s.exec(text) ?? [];
    if (!step) throw badInput('--pin', 'must have the form step or step=run.');
    return { step, run };
  });
  const params = Object.fromEntries(pairs('--param', 'name=value', param));
  return { params, env: envOf(flags), revision, pin: pins, force, skip, upTo };
}

async function preview({ client, output }: Session, input: RunRequest): Promise<void> {
  const { steps } = (await client.request(Preview, { input })).previewRun;
  output.result(
    { steps },
    table(steps, { STEP: ({ name }) => name, OUTLOOK: ({ outlook }) => outlook, NOTE: ({ message }) => message }),
  );
}

async function start(session: Session, request: RunRequest, flags: StartFlags, file?: string): Promise<void> {
  const { client, output } = session;
  if (flags.dryRun) return preview(session, request);
  const run = await startRun(client, request);
  if (flags.wait) {
    say(`Started ${run.id}${run.resumes ? `, which resumes ${run.resumes}` : ''}.`);
    return output.result(await awaitRun(client, run.id, file), describeRun);
  }
  output.result(run, run.id);
  say(`Follow it with "slipway pipeline wait ${run.id}".`);
}

/** Runs a pipeline as a file has it, without registering it. */
async function startFile(
  session: Session,
  file: string,
  definition: Definition,
  request: Omit<RunRequest, 'project'>,
  flags: StartFlags,
): Promise<void> {
  const { name, project, spec, sourceTreeId } = definition;
  try {
    await start(session, { ...request, project, pipeline: name, spec, sourceTreeId }, flags, file);
  } catch (error) {
    throw atItsLine(error, definition);
  }
}

export async function run(session: Session, target: string, flags: RunFlags): Promise<void> {
  const { client, project } = session;
  const request = { ...choicesOf(flags), time: flags.time ?? timeFromEnvironment(), readCache: flags.cache };
  if (!namesFile(target)) return start(session, { ...request, project, pipeline: target }, flags);
  await startFile(session, target, await loadDefinition(client, project, target), request, flags);
}

export async function resume(session: Session, target: string, flags: ResumeFlags): Promise<void> {
  const { filename: file, from } = flags;
  const choices = choicesOf(flags);
  const { id, name, project, revision } = await findRun(session, target);
  const request = { ...choices, resume: id, from };
  if (file !== undefined) {
    return startFile(session, file, await loadDefinition(session.client, project, file, name), request, flags);
  }
  if (revision === null)
    say(`${id} ran from a file, and this takes its code as it was then. For a fix, add -f <file>.`);
  await start(session, { ...request, project }, flags);
}
