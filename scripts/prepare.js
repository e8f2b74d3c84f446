// npm runs `prepare` after every install in a clone, but only a package that is being made has to be built then.
const isPacking = ['pack', 'publish'].includes(process.env.npm_command);
// npm sets this while it prepares a dependency that it got from Git.
const isGitDependency = Boolean(process.env._PACOTE_NO_PREPARE_);

// npm then links its temporary clone into the global folder, and unpacks the package over the files that it is packing.
if (isGitDependency && process.env.npm_config_global === 'true') {
  console.error('npm cannot install this globally from Git. Run "npm pack <the URL>", and install that file with -g.');
  process.exit(1);
}

if (isPacking || isGitDependency) {
  process.argv.splice(2, Number.POSITIVE_INFINITY, 'build');
  await import('./run.js');
}
