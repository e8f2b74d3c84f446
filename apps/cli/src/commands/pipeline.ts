import { type Command, Option } from 'commander';
import { action } from '../command.ts';
import { itemOption, repeated, wholeNumber, withEnvFlags } from '../flags.ts';
import { cancelRun, findRun, getRun } from '../kinds/runs.ts';
import { showProgress } from '../pipelines/progress.ts';
import { awaitRun } from '../pipelines/waiting.ts';
import type { Session } from '../session.ts';
import { say } from '../terminal/text.ts';
import { withBatchFlags, withRerunFlags, withScheduleFlags } from '../triggers/flags.ts';
import { backfill, rerunRuns } from './batches.ts';
import { describeRun, resume, run } from './pipeline-start.ts';
import { decide, showItems, showStepOutputs } from './pipeline-steps.ts';

const RUN_ARGUMENT = "the run's id, or a pipeline's name for its newest run";
const WAIT_HELP = 'show the steps until the run ends, and fail unless it succeeds';
const DECISIONS = {
  approve: 'let a run go on past a step that waits for approval',
  reject: 'fail a step that waits for approval',
};

async function wait(session: Session, target: string): Promise<void> {
  session.output.result(await awaitRun(session.client, (await findRun(session, target)).id), describeRun);
}

async function cancel(session: Session, target: string, flags: { wait?: boolean }): Promise<void> {
  const { client, output } = session;
  const { id, finishedAt } = await findRun(session, target);
  if (finishedAt) say(`${id} had already ended.`);
  const cancelled = await cancelRun(client, id);
  if (flags.wait) await showProgress(client, id);
  output.result(flags.wait ? await getRun(client, id) : cancelled, describeRun);
}

function withValueFlags(command: Command): Command {
  return withEnvFlags(command)
    .option('--param <name=value>', 'set a parameter; a list or an object is JSON (repeatable)', repeated)
    .option('--revision <number>', 'of a registered pipeline (default: the newest)', wholeNumber);
}

function withStartFlags(command: Command, pinnedByDefault: string): Command {
  return withValueFlags(command)
    .option('--pin <step[=run]>', `take its results from that run, or else ${pinnedByDefault} (repeatable)`, repeated)
    .option('--force <step>', 'execute it, whatever could be reused (repeatable)', repeated)
    .option('--skip <step>', 'leave it out, with the steps that take its outputs (repeatable)', repeated)
    .option('--up-to <step>', 'only this step and those before it (repeatable)', repeated)
    .option('--dry-run', 'show which steps would execute, and start nothing')
    .addOption(new Option('--wait', WAIT_HELP).conflicts('dryRun'));
}

export function addPipeline(program: Command): void {
  const pipeline = program.command('pipeline').description('run, resume and steer pipelines, and fetch their outputs');
  const about = (name: string, description: string): Command =>
    pipeline.command(name).description(description).argument('<run>', RUN_ARGUMENT);

  withStartFlags(pipeline.command('run'), 'its last success')
    .description('start a run of a pipeline')
    .argument('<pipeline>', 'the name of a registered one, or a file: pipeline.yaml, flow.py or flow.py:<name>')
    .option('--time <time>', 'run as of this date or moment, like 2026-01-31 (default: $STARLARK_TIME, then now)')
    .option('--no-cache', 'execute cached steps too, and replace their results')
    .action(action(run));
  withStartFlags(about('resume', 'start a run that reuses what an ended one got done'), 'the resumed one')
    .option(
      '--from <step>',
      'execute from here on, and keep the steps before it despite new code (repeatable)',
      repeated,
    )
    .addOption(
      new Option('-f, --filename <file>', 'take the pipeline and its code from this file').conflicts('revision'),
    )
    .action(action(resume));
  withBatchFlags(withValueFlags(withScheduleFlags(pipeline.command('backfill'))))
    .description('start a run for each slot of a schedule, from --start to --end')
    .argument('<pipeline>', 'the name of a registered one')
    .option('-y, --yes', 'do not ask first')
    .addOption(new Option('--dry-run', 'count the runs, and start nothing').conflicts('wait'))
    .action(action(backfill));
  withRerunFlags(pipeline.command('rerun'))
    .description('resume or restart several runs that have ended')
    .argument('<run...>', "their ids, or a pipeline's name for its newest run")
    .action(action(rerunRuns));
  about('wait', WAIT_HELP).action(action(wait));
  about('cancel', "end a run's steps; its exit handlers still run, unless it is cancelled again")
    .option('--wait', 'wait until it has ended')
    .action(action(cancel));
  for (const [name, description] of Object.entries(DECISIONS)) {
    about(name, description)
      .argument('[step]', 'which one (default: the only one that waits)')
      .addOption(itemOption())
      .option('-m, --comment <text>', 'say why')
      .action(action(decide(name === 'approve')));
  }
  about('items', 'list the items of a step with forEach')
    .argument('<step>')
    .option('--failed', 'only those that failed')
    .action(action(showItems));
  about('outputs', "list a step's outputs, or download them")
    .argument('<step>')
    .argument('[output...]', 'which ones (default: all)')
    .addOption(itemOption())
    .option('-d, --download <folder>', 'save them in this folder')
    .action(action(showStepOutputs));
}
