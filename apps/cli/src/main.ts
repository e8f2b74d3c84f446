import { CommanderError } from 'commander';
import { describeFailure } from './failure.ts';
import { createProgram } from './program.ts';
import { paint, printable, say } from './terminal/text.ts';

const FAILURE = 1;
const BAD_USAGE = 2;

// `slipway logs ... | head` is not an error.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') say(`error: cannot write the output: ${error.message}`);
  process.exit(error.code === 'EPIPE' ? process.exitCode : FAILURE);
});

try {
  await createProgram().parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : BAD_USAGE;
  else {
    say(`${paint('red', 'error:', process.stderr)} ${printable(describeFailure(error))}`);
    if (process.env.SLIPWAY_LOG_LEVEL === 'debug') console.error(error);
    process.exitCode ||= FAILURE;
  }
}

// A subscription that outlived its command would keep the process alive.
for (const stream of [process.stdout, process.stderr]) await new Promise((resolve) => stream.write('', resolve));
process.exit();
