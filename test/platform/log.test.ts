import { jest } from '@jest/globals';
import { createLog } from '../../src/platform/logging/log.js';

test('each line has its own time, to the millisecond, also when the clock is set back', async () => {
  const times = [
    '2026-12-31T23:59:59.007Z',
    '2026-12-31T23:59:59.999Z',
    '2027-01-01T00:00:00.000Z',
    '2026-12-31T23:59:58.050Z',
  ];
  const lines: string[] = [];
  const log = await createLog({ level: 'info', format: 'json' }, { write: (line) => lines.push(line) });
  const now = jest.spyOn(Date, 'now');
  for (const time of times) {
    now.mockReturnValue(Date.parse(time));
    log.info('tick');
  }
  now.mockRestore();
  expect(lines.map((line) => JSON.parse(line).time)).toEqual(times);
});
