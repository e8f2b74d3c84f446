import type { Context, Script } from 'node:vm';

let sandbox: { context: Context; call: Script } | undefined;

/** Cuts off work that does not yield, which no timer can. */
export function withinSeconds<T>(seconds: number, work: () => T): T {
  // Not imported, so that a page can load the schemas.
  const vm = process.getBuiltinModule('node:vm');
  sandbox ??= { context: vm.createContext(), call: new vm.Script('work()') };
  const { context, call } = sandbox;
  context.work = work;
  try {
    return call.runInContext(context, { timeout: seconds * 1000 }) as T;
  } catch (error) {
    const isLate = (error as NodeJS.ErrnoException).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT';
    throw isLate ? new Error(`it took longer than ${seconds} seconds`) : error;
  } finally {
    context.work = undefined;
  }
}
