import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Variables } from '../variables.ts';

function pipSetting(name: string, env: Variables): string | undefined {
  const fromVariable = env[`PIP_${name.toUpperCase().replaceAll('-', '_')}`];
  if (fromVariable) return fromVariable;
  const home = env.HOME ?? '/';
  const files = [
    env.PIP_CONFIG_FILE,
    join(env.XDG_CONFIG_HOME ?? join(home, '.config'), 'pip', 'pip.conf'),
    join(home, 'Library', 'Application Support', 'pip', 'pip.conf'),
    join(home, '.pip', 'pip.conf'),
    '/etc/pip.conf',
  ];
  const line = new RegExp(`^${name.replaceAll('-', '[-_]')}\\s*[=:]\\s*(\\S.*)$`, 'm');
  for (const file of files) {
    try {
      const value = file && line.exec(readFileSync(file, 'utf8'))?.[1];
      if (value) return value.trim();
    } catch {
      // pip skips the files that it cannot read, too.
    }
  }
  return undefined;
}

/** uv ignores pip's settings and pip ignores uv's, while a machine behind a mirror is usually set up for only one. */
export function withIndexSettings(env: Variables): Variables {
  const index = env.UV_DEFAULT_INDEX || env.UV_INDEX_URL || pipSetting('index-url', env);
  const extra = env.UV_EXTRA_INDEX_URL || pipSetting('extra-index-url', env);
  const certificates = env.SSL_CERT_FILE || pipSetting('cert', env);
  return {
    ...env,
    ...(index && { UV_DEFAULT_INDEX: index, PIP_INDEX_URL: index }),
    ...(extra && { UV_EXTRA_INDEX_URL: extra }),
    ...(certificates && { SSL_CERT_FILE: certificates }),
  };
}
