const LAUNCHER_CHECK_MS = 500;

/**
 * Aborts on Ctrl-C, on a request to terminate, when the terminal closes, and when the launcher is killed outright.
 * Repeats change nothing: npm and the launcher each pass on the signal that the terminal has already sent.
 */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => controller.abort());
  // The terminal may be gone, and there is still cleaning up to do.
  for (const stream of [process.stdout, process.stderr]) stream.removeAllListeners('error').on('error', () => {});
  const launcher = Number(process.env.SLIPWAY_LAUNCHER_PID);
  if (launcher === process.ppid) {
    setInterval(() => process.ppid === launcher || controller.abort(), LAUNCHER_CHECK_MS).unref();
  }
  return controller.signal;
}
