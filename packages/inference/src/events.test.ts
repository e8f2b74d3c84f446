import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { seeded } from '../test/support/tensors.ts';
import { EventDecoder, encodeEvent } from './events.ts';

function decode(text: string, cuts: number[] = [], maxLength = 10_000) {
  const bytes = Buffer.from(text);
  const edges = [0, ...cuts.map((cut) => cut % (bytes.length + 1)).sort((a, b) => a - b)];
  const decoder = new EventDecoder(maxLength);
  return [...edges.flatMap((edge, index) => decoder.push(bytes.subarray(edge, edges[index + 1]))), ...decoder.end()];
}

test('events survive any line ending and any cuts', () => {
  const data = fc.string({ unit: fc.constantFrom('a', ' ', ':', '\n', 'é', '😀', 'data:') });
  fc.assert(
    fc.property(fc.array(data), fc.constantFrom('\n', '\r', '\r\n'), fc.array(fc.nat()), (events, ending, cuts) => {
      expect(decode(events.map(encodeEvent).join('').replaceAll('\n', ending), cuts)).toEqual(events);
    }),
    seeded,
  );
});

test('comments and other fields are skipped, and the last event needs no blank line', () => {
  expect(decode('\uFEFFdata:1\n\n: ping\n\nevent: x\nid: 2\ndata: 2')).toEqual(['1', '2']);
});

test('an event without an end is not kept for ever', () => {
  expect(() => decode('data: 12345\ndata: 67890\n', [], 8)).toThrow('more than 8 characters');
});
