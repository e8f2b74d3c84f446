import { spawn } from 'node:child_process';
import { openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** As isolate.sh lays the network out. */
export const NODE_ADDRESS = '10.244.0.1';
export const POD_RANGE = '10.244.0.0/24';
export const SERVICE_RANGE = '10.96.0.0/16';

export const flags = (values: object) => Object.entries(values).map(([name, value]) => `--${name}=${value}`);

/** The cluster's folder, and the programs that run from it until the namespace ends. */
export class Daemons {
  readonly folder: string;

  constructor(folder: string) {
    this.folder = folder;
  }

  path(...parts: string[]): string {
    return join(this.folder, ...parts);
  }

  /** Writes text as it is and anything else as JSON. Returns the path. */
  write(name: string, content: string | object): string {
    writeFileSync(this.path(name), typeof content === 'string' ? content : JSON.stringify(content));
    return this.path(name);
  }

  start(program: string, args: string[], variables: NodeJS.ProcessEnv = {}) {
    const logFile = this.path(`${program}.log`);
    const log = openSync(logFile, 'a');
    const env = { ...process.env, ...variables };
    return spawn(program, args, { env, stdio: ['ignore', log, log], detached: true }).on('exit', (code, signal) => {
      console.error(`${program} ended (${code ?? signal}):\n${readFileSync(logFile, 'utf8').slice(-3000)}`);
      process.exit(1);
    });
  }
}
