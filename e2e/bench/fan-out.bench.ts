/** Whether an item costs more in a large fan-out. The peer is Slipway itself with a tenth of the items. */
import { withSlipway } from './pipelines/ours.ts';
import { secondsFor } from './pipelines/shapes.ts';
import { report, rowOf } from './report.ts';

await withSlipway(async (slipway) => {
  const msPerItem = async (size: number) => ((await secondsFor(slipway, { name: 'fan_out', size })) * 1000) / size;
  await msPerItem(100);
  const small = await msPerItem(1000);
  report([rowOf('fan-out of 10,000: one of 1,000', await msPerItem(10_000), small, 'ms per item')]);
});
