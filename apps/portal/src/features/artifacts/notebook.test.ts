import { expect, test } from 'vitest';
import { readNotebook } from './notebook.ts';

const outputsOf = (...outputs: object[]) =>
  readNotebook(JSON.stringify({ cells: [{ cell_type: 'code', source: ['a\n', 'b'], outputs }] }))[0].blocks.slice(1);
const shown = (data: object) => outputsOf({ output_type: 'display_data', data })[0];

test('printed text is what a terminal would leave', () => {
  expect(
    outputsOf(
      { output_type: 'stream', text: ['10%\r100%\r\n', 'done\n'] },
      { output_type: 'error', traceback: ['\x1b[31mKeyError\x1b[0m', 'at line 2'] },
    ),
  ).toEqual([
    { kind: 'text', text: '100%\ndone' },
    { kind: 'error', text: 'KeyError\nat line 2' },
  ]);
});

test('of the forms of an output, an inert one is chosen', () => {
  expect(shown({ 'text/html': '<table>', 'text/plain': '  a\n0 1' })).toEqual({ kind: 'text', text: '  a\n0 1' });
  expect(shown({ 'image/png': ['AA\n', 'BB"'], 'text/plain': 'Figure' }).text).toBe('data:image/png;base64,AABB');
  expect(shown({ 'text/html': '<script>', 'text/plain': '<IPython.HTML object>' })).toEqual({
    kind: 'hidden',
    text: 'text/html',
  });
});

test('what is no notebook says why, and odd cells do no harm', () => {
  expect(['{"cells": [', '[]', '{"worksheets": []}'].map(readNotebook)).toEqual(
    ['not valid JSON', 'no cells', 'format 3'].map((words) => expect.stringContaining(words)),
  );
  expect(readNotebook('{"cells": [null, {"cell_type": "code", "source": 1, "outputs": [7]}]}')).toHaveLength(2);
});

test("Python's bare NaN is read past", () => {
  const text = '{"metadata": [NaN, -Infinity], "cells": [{"cell_type": "raw", "source": "NaN"}]}';
  expect(readNotebook(text)[0].blocks).toEqual([{ kind: 'text', text: 'NaN' }]);
});
