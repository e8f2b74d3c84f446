import { Button, Divider, Group, Modal, SegmentedControl, Stack, Text } from '@mantine/core';
import type { ReactElement, ReactNode } from 'react';
import { toYaml } from '@/lib/manifest.ts';
import { Action } from '../action.tsx';
import { CodeBlock, CommandPanel, ManifestPanel } from '../code.tsx';
import { Notice } from '../notice.tsx';
import { Panel, Split } from '../page.tsx';
import classes from '../ui.module.css';
import type { Submission } from './use-submit.ts';

interface FormProps {
  submission: Submission;
  /** The submit button's words. */
  verb: string;
  /** What the form would do, as a manifest and as a command. */
  manifest?: object;
  command?: string;
  children: ReactNode;
}

/** A form that fills a page, with its command and manifest beside it. */
export function PageForm({
  submission,
  verb,
  manifest,
  command,
  cancel,
  blocked,
  progress,
  children,
}: FormProps & { cancel: string; blocked?: string | false; progress?: string }): ReactElement {
  const aside = (
    <>
      {command && <CommandPanel>{command}</CommandPanel>}
      {manifest && <ManifestPanel manifest={manifest} />}
    </>
  );
  return (
    <Split aside={aside} width="400px">
      <form onSubmit={submission.onSubmit} noValidate>
        <Stack gap={16}>
          {blocked && <Notice tone="warning">{blocked}</Notice>}
          {children}
          {submission.error && <Notice tone="danger">{submission.error}</Notice>}
          <Group gap={8}>
            <Button type="submit" loading={submission.pending} disabled={Boolean(blocked)}>
              {verb}
            </Button>
            <Action href={cancel}>Cancel</Action>
            <Text c="dimmed" size="sm" aria-live="polite">
              {submission.pending && progress}
            </Text>
          </Group>
        </Stack>
      </form>
    </Split>
  );
}

export function FormSection({ title, children }: { title: string; children: ReactNode }): ReactElement {
  return (
    <Panel title={title} padded>
      <Stack gap={14}>{children}</Stack>
    </Panel>
  );
}

interface ModeProps<Value> {
  label: string;
  /** Words by value. */
  of: Record<string, string>;
  value: Value;
  onChange: (value: Value) => void;
}

/** Chooses which fields follow. */
export function ModeSwitch<Value extends string>({ label, of, value, onChange }: ModeProps<Value>): ReactElement {
  return (
    <SegmentedControl
      aria-label={label}
      size="xs"
      data={Object.entries(of).map(([mode, words]) => ({ value: mode, label: words }))}
      value={value as string}
      onChange={(mode) => onChange(mode as Value)}
      style={{ alignSelf: 'start' }}
    />
  );
}

/** A short form in a dialog. Mount it to open it, so that it starts empty each time. */
export function DialogForm({
  title,
  onClose,
  submission,
  verb,
  manifest,
  command,
  children,
}: FormProps & { title: string; onClose: () => void }): ReactElement {
  return (
    <Modal opened onClose={onClose} title={title} size={520} closeOnClickOutside={false}>
      <form onSubmit={submission.onSubmit} noValidate>
        <Stack gap={14}>
          {children}
          {(command || manifest) && <Divider label="From a terminal" labelPosition="left" color="var(--line)" />}
          {command && <CodeBlock label="command">{command}</CodeBlock>}
          {manifest && <CodeBlock label="manifest">{toYaml(manifest)}</CodeBlock>}
          <div className={classes.dialogFooter}>
            {submission.error && <Notice tone="danger">{submission.error}</Notice>}
            <Group justify="flex-end" gap={8}>
              <Button variant="default" onClick={onClose}>
                Cancel
              </Button>
              <Button type="submit" loading={submission.pending}>
                {verb}
              </Button>
            </Group>
          </div>
        </Stack>
      </form>
    </Modal>
  );
}

/** Props for a field that holds code: a command, a URI, a variable. */
export const codeField = {
  classNames: { input: 'mono' },
  spellCheck: false,
  autoComplete: 'off',
  autoCapitalize: 'off',
} as const;

/** Props for a number field that holds a count. */
export const countField = { allowDecimal: false, allowNegative: false, hideControls: true } as const;
