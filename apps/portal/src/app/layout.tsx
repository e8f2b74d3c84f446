import '@fontsource-variable/inter/index.css';
import '@fontsource-variable/jetbrains-mono/index.css';
import '@mantine/core/styles.layer.css';
import '@mantine/charts/styles.layer.css';
import '@mantine/notifications/styles.layer.css';
import '@/styles/tokens.css';
import '@/styles/base.css';
import { ColorSchemeScript, mantineHtmlProps } from '@mantine/core';
import type { ReactElement, ReactNode } from 'react';
import { Providers } from '@/shell/providers.tsx';

// Every page reads the query string, and a build has nothing to gain from rendering them.
export const dynamic = 'force-dynamic';

export default function RootLayout({ children }: { children: ReactNode }): ReactElement {
  return (
    <html lang="en" {...mantineHtmlProps}>
      <head>
        <ColorSchemeScript defaultColorScheme="auto" />
      </head>
      <body>
        <Providers>{children}</Providers>
      </body>
    </html>
  );
}
