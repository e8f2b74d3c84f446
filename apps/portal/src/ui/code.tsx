import { ActionIcon, Tooltip } from '@mantine/core';
import { useClipboard } from '@mantine/hooks';
import { IconCheck, IconCopy } from '@tabler/icons-react';
import type { ReactElement, ReactNode } from 'react';
import { toYaml } from '@/lib/manifest.ts';
import classes from './code.module.css';
import { Panel } from './page.tsx';

function Copy({ text, label, className }: { text: string; label: string; className?: string }): ReactElement {
  const { copy, copied, error } = useClipboard();
  const hint = error ? 'This browser does not allow copying here. Select the text instead.' : 'Copy';
  return (
    <Tooltip label={copied ? 'Copied' : hint}>
      <ActionIcon size={24} className={className} aria-label={`Copy ${label}`} onClick={() => copy(text)}>
        {copied ? <IconCheck size={14} /> : <IconCopy size={14} />}
      </ActionIcon>
    </Tooltip>
  );
}

/** A browser would wrap `--wait` after its hyphens, which reads as another command. */
function withWholeFlags(text: string): ReactNode[] {
  return text.split(/(?<= )(--?[a-z][\w-]{0,30})/).map((piece, index) =>
    index % 2 ? (
      // biome-ignore lint/suspicious/noArrayIndexKey: the pieces hold no state
      <span key={index} className={classes.flag}>
        {piece}
      </span>
    ) : (
      piece
    ),
  );
}

interface CodeProps {
  /** What the text is, for screen readers: "manifest", "command". */
  label: string;
  children: string;
}

/** `bare` fills a panel instead of drawing a frame of its own. */
export function CodeBlock({
  label,
  bare,
  wrap = true,
  children,
}: CodeProps & { bare?: boolean; wrap?: boolean }): ReactElement {
  return (
    <figure className={classes.code} data-bare={bare || undefined} aria-label={label} style={{ margin: 0 }}>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: long text scrolls, which must work by keyboard */}
      <pre tabIndex={0} data-wrap={wrap}>
        {wrap ? withWholeFlags(children) : children}
      </pre>
      <Copy text={children} label={label} className={classes.codeCopy} />
    </figure>
  );
}

export function Copyable({ label, shown, children }: CodeProps & { shown?: string }): ReactElement {
  return (
    <span className={classes.copyable}>
      <code>{shown ?? children}</code>
      <Copy text={children} label={label} />
    </span>
  );
}

export function Digest({ children }: { children: string }): ReactElement {
  return (
    <Copyable label="digest" shown={children.slice(0, 19)}>
      {children}
    </Copyable>
  );
}

export function CommandPanel({ children }: { children: string }): ReactElement {
  return (
    <Panel title="From a terminal">
      <CodeBlock label="command" bare>
        {children}
      </CodeBlock>
    </Panel>
  );
}

export function ManifestPanel({ manifest }: { manifest: unknown }): ReactElement {
  return (
    <Panel title="Manifest">
      <CodeBlock label="manifest" bare>
        {toYaml(manifest)}
      </CodeBlock>
    </Panel>
  );
}
