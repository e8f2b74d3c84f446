import { type ReactElement, useEffect, useRef, useState } from 'react';
import { Empty } from '@/ui/empty.tsx';
import classes from './preview.module.css';

const LONGEST_SIDE = 2000;

/** An SVG as pixels. Loaded as an image it can run and fetch nothing, and a canvas cannot be opened as a page. */
export function Drawing({ text, name }: { text: string; name: string }): ReactElement {
  const canvas = useRef<HTMLCanvasElement>(null);
  const [isBroken, setBroken] = useState(false);
  useEffect(() => {
    const image = new Image();
    image.onerror = () => setBroken(true);
    image.onload = () => {
      if (!canvas.current) return;
      const [width, height] = [image.width || 300, image.height || 150];
      const scale = Math.min(2, LONGEST_SIDE / Math.max(width, height));
      Object.assign(canvas.current, { width: width * scale, height: height * scale });
      canvas.current.style.width = `${(width * scale) / Math.max(scale, 1)}px`;
      canvas.current.getContext('2d')?.drawImage(image, 0, 0, width * scale, height * scale);
    };
    // The text is Unicode by now, whatever its declaration says.
    image.src = `data:image/svg+xml,${encodeURIComponent(text.replace(/^\s*<\?xml[^>]*>/, ''))}`;
  }, [text]);
  if (isBroken) return <Empty>This is not a valid SVG picture. Look at its text instead.</Empty>;
  return <canvas ref={canvas} className={classes.drawing} role="img" aria-label={name} />;
}
