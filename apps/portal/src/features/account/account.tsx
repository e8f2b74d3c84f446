import { IconLock } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { cliLine } from '@/lib/shell.ts';
import { useViewer } from '@/shell/viewer.ts';
import { DialogAction } from '@/ui/action.tsx';
import { CommandPanel } from '@/ui/code.tsx';
import { Facts, Page, Panel, Split } from '@/ui/page.tsx';
import { PasswordDialog } from './password.tsx';
import { TokensPanel } from './tokens.tsx';

export function AccountPage(): ReactElement {
  const { username, displayName, email, isAdmin, hasPassword, memberships } = useViewer();
  const groups = memberships.map(({ group, role }) => (
    <div key={group.name}>
      {group.name} <span className="muted">{role.toLowerCase()}</span>
    </div>
  ));
  const aside = (
    <>
      <Panel title="Profile" padded>
        <Facts
          of={{
            Username: username,
            Name: displayName,
            Email: email,
            Role: isAdmin && 'Administrator',
            Groups: groups.length > 0 ? groups : 'None',
          }}
        />
      </Panel>
      <CommandPanel>
        {cliLine('login', window.location.origin, ...(hasPassword ? ['--username', username] : ['--with-token']))}
      </CommandPanel>
    </>
  );
  return (
    <Page
      title="Account"
      actions={
        <DialogAction
          icon={IconLock}
          blocked={!hasPassword && 'You sign in without one.'}
          dialog={(close) => <PasswordDialog onClose={close} />}
        >
          Change password
        </DialogAction>
      }
    >
      <Split aside={aside}>
        <TokensPanel />
      </Split>
    </Page>
  );
}
