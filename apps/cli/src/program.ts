import { Command, Option } from 'commander';
import manifest from '../package.json' with { type: 'json' };
import { action } from './command.ts';
import { addAccount } from './commands/account.ts';
import { addAdministration } from './commands/administration.ts';
import { addApply } from './commands/apply.ts';
import { addClients } from './commands/clients.ts';
import { addCluster } from './commands/cluster.ts';
import { addDatabase } from './commands/database.ts';
import { addDataset } from './commands/dataset.ts';
import { addDelete } from './commands/delete.ts';
import { addDeploy } from './commands/deploy.ts';
import { addFiles } from './commands/files.ts';
import { addGet } from './commands/get.ts';
import { addJob } from './commands/job.ts';
import { addLineage } from './commands/lineage.ts';
import { addLogs } from './commands/logs.ts';
import { addMlflow } from './commands/mlflow.ts';
import { addModel } from './commands/model.ts';
import { addNotification } from './commands/notification.ts';
import { addPeople } from './commands/people.ts';
import { addPipeline } from './commands/pipeline.ts';
import { addPredict } from './commands/predict.ts';
import { addQueue } from './commands/queue.ts';
import { addRestore } from './commands/restore.ts';
import { addRollout } from './commands/rollout.ts';
import { addSecret } from './commands/secret.ts';
import { addTraffic } from './commands/traffic.ts';
import { addTrigger } from './commands/trigger.ts';
import { addUsage } from './commands/usage.ts';
import { addUsers } from './commands/users.ts';
import { formats } from './terminal/output.ts';

const COMMANDS = [
  addAccount,
  addApply,
  addGet,
  addDelete,
  addRestore,
  addJob,
  addPipeline,
  addTrigger,
  addNotification,
  addLogs,
  addFiles,
  addDataset,
  addMlflow,
  addModel,
  addLineage,
  addDeploy,
  addRollout,
  addPredict,
  addClients,
  addTraffic,
  addSecret,
  addQueue,
  addUsage,
  addPeople,
  addUsers,
  addAdministration,
  addCluster,
  addDatabase,
];

export function createProgram(): Command {
  const program = new Command('slipway')
    .description('Takes a model from a training script to a served endpoint.')
    .version(manifest.version)
    .option('-p, --project <name>', 'the project to work in (default: $SLIPWAY_PROJECT, then the saved one)')
    .addOption(new Option('-o, --output <format>', 'print the result as data').choices(formats))
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError('Add --help to see how it is used.')
    .exitOverride();

  program
    .command('up')
    .description('run the whole platform on this machine, until Ctrl-C')
    .option('--demo', 'train, register and deploy examples/digits on the first start')
    .action(
      action(async ({ output }, options: { demo?: boolean }) => (await import('./up/up.ts')).up(options, output)),
    );
  for (const add of COMMANDS) add(program);
  return program;
}
