// npm runs `prepare` after every install in a clone, but only a package that is being made has to be built then.
const isPacking = ['pack', 'publish'].includes(process.env.npm_command);
// npm sets this while it prepares a dependency that it got from Git.
const isGitDependency = Boolean(process.env._PACOTE_NO_PREPARE_);

if (isPacking || isGitDependency) {
  process.argv.splice(2, Number.POSITIVE_INFINITY, 'build');
  await import('./run.js');
}
