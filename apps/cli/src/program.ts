import { Command, Option } from 'commander';
import manifest from '../package.json' with { type: 'json' };
import { action } from './command.ts';
import { formats } from './terminal/output.ts';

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
  return program;
}
