import { type CSSVariablesResolver, createTheme } from '@mantine/core';

const field = { defaultProps: { inputWrapperOrder: ['label', 'input', 'error', 'description'] } };

export const theme = createTheme({
  fontFamily: '"Inter Variable", system-ui, sans-serif',
  fontFamilyMonospace: '"JetBrains Mono Variable", ui-monospace, monospace',
  fontSizes: { xs: '12px', sm: '13px', md: '13.5px', lg: '15px', xl: '18px' },
  defaultRadius: 6,
  primaryColor: 'harbour',
  primaryShade: { light: 7, dark: 6 },
  cursorType: 'pointer',
  respectReducedMotion: true,
  black: '#15191e',
  colors: {
    harbour: [
      '#e9f7fb',
      '#cdecf4',
      '#a0dcea',
      '#5cc6de',
      '#36aecb',
      '#1a93b1',
      '#0e7a95',
      '#0b6e87',
      '#095b70',
      '#074757',
    ],
    red: ['#fff1f1', '#ffdfe0', '#ffb8bb', '#ff8b8f', '#f9666d', '#e5444e', '#cc2f3a', '#bb2430', '#9c1c27', '#7d161f'],
    dark: [
      '#e7eaee',
      '#c3cad2',
      '#9aa4b0',
      '#8a94a0',
      '#383f48',
      '#20252b',
      '#171b1f',
      '#131619',
      '#0c0e11',
      '#08090b',
    ],
  },
  components: {
    Button: { defaultProps: { h: 32, px: 12 } },
    ActionIcon: { defaultProps: { variant: 'subtle', color: 'gray', c: 'dimmed' } },
    Tooltip: {
      defaultProps: {
        transitionProps: { duration: 0 },
        fz: 'xs',
        multiline: true,
        maw: 300,
        events: { hover: true, focus: true, touch: true },
      },
    },
    Menu: { defaultProps: { shadow: 'md', withInitialFocusPlaceholder: false } },
    Modal: {
      defaultProps: {
        radius: 10,
        padding: 'lg',
        closeButtonProps: { 'aria-label': 'Close' },
        overlayProps: { backgroundOpacity: 0.45 },
        transitionProps: { duration: 0 },
      },
    },
    Notification: { defaultProps: { closeButtonProps: { 'aria-label': 'Dismiss' } } },
    Select: { defaultProps: { ...field.defaultProps, allowDeselect: false, checkIconPosition: 'right' } },
    TextInput: field,
    Textarea: field,
    PasswordInput: field,
    NumberInput: field,
    Autocomplete: field,
    MultiSelect: field,
  },
});

const fromTokens = {
  '--mantine-color-body': 'var(--surface)',
  '--mantine-color-text': 'var(--text)',
  '--mantine-color-dimmed': 'var(--muted)',
  '--mantine-color-placeholder': 'var(--muted)',
  '--mantine-color-error': 'var(--danger)',
  '--mantine-color-anchor': 'var(--accent)',
  '--mantine-color-default-border': 'var(--line-strong)',
};

export const cssVariablesResolver: CSSVariablesResolver = () => ({
  variables: {},
  light: fromTokens,
  dark: fromTokens,
});
