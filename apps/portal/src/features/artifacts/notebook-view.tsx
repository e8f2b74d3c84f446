import { type ReactElement, useMemo } from 'react';
import { count } from '@/lib/format.ts';
import { Empty } from '@/ui/empty.tsx';
import { Drawing } from './drawing.tsx';
import { MarkdownView } from './markdown.tsx';
import { type Block, readNotebook } from './notebook.ts';
import classes from './preview.module.css';

const MOST_CELLS = 500;

function BlockView({ block: { kind, text } }: { block: Block }): ReactElement {
  if (kind === 'markdown') return <MarkdownView text={text} />;
  if (kind === 'drawing') return <Drawing text={text} name="Output" />;
  if (kind === 'picture') return <img src={text} alt="Output" />;
  if (kind === 'hidden')
    return <p className="muted">An output of type {text} is not shown, since it could run code.</p>;
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: wide text scrolls, which must work by keyboard
    <pre data-kind={kind} tabIndex={0}>
      {text}
    </pre>
  );
}

export function NotebookView({ text }: { text: string }): ReactElement {
  const cells = useMemo(() => readNotebook(text), [text]);
  if (typeof cells === 'string') return <Empty>{cells}</Empty>;
  if (cells.length === 0) return <Empty>This notebook has no cells.</Empty>;
  return (
    <section aria-label="Notebook" className={classes.notebook}>
      {cells.slice(0, MOST_CELLS).map(({ prompt, blocks }, cell) => (
        // biome-ignore lint/suspicious/noArrayIndexKey: the cells never move
        <div key={cell} className={classes.cell}>
          <code>{prompt}</code>
          <div>
            {blocks.map((block, index) => (
              // biome-ignore lint/suspicious/noArrayIndexKey: nor do their outputs
              <BlockView key={index} block={block} />
            ))}
          </div>
        </div>
      ))}
      {cells.length > MOST_CELLS && (
        <Empty>Download it for the other {count(cells.length - MOST_CELLS, 'cell')}.</Empty>
      )}
    </section>
  );
}
