import type { ReactElement } from 'react';
import Markdown, { type Components } from 'react-markdown';
import remarkGfm from 'remark-gfm';
import classes from './preview.module.css';

const EMBEDDED_PICTURE = /^data:image\/(png|jpeg|gif|webp);base64,/;
const WEB_LINK = /^(https?:\/\/|mailto:)/i;

const urlTransform = (url: string, attribute: string): string | undefined =>
  (attribute === 'src' ? EMBEDDED_PICTURE : WEB_LINK).test(url) ? url : undefined;

const components: Components = {
  // The page has the first two levels.
  h1: 'h3',
  h2: 'h4',
  h3: 'h5',
  h4: 'h6',
  h5: 'h6',
  a: ({ href, children }) =>
    href ? (
      <a href={href} title={href} target="_blank" rel="noreferrer">
        {children}
      </a>
    ) : (
      children
    ),
  img: ({ src, alt }) =>
    src ? <img src={src} alt={alt ?? ''} /> : <span className="muted">[Picture{alt && `: ${alt}`}]</span>,
  input: ({ checked }) => <input type="checkbox" checked={checked} disabled aria-label="Done" />,
};

/** HTML in it is shown as text, and it loads nothing: a picture appears only if the file embeds it. */
export function MarkdownView({ text }: { text: string }): ReactElement {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: long text scrolls, which must work by keyboard
    <article className={classes.markdown} tabIndex={0}>
      <Markdown remarkPlugins={[remarkGfm]} urlTransform={urlTransform} components={components}>
        {text}
      </Markdown>
    </article>
  );
}
