import { Slots } from '../../src/platform/slots.js';

test('holds what was added and not taken out, also once a slot is used again', () => {
  const slots = new Slots<{ name: string }>();
  const [takeFirst, , takeThird] = ['first', 'second', 'third'].map((name) => slots.add({ name }));
  takeFirst();
  const takeFourth = slots.add({ name: 'fourth' });
  takeThird();
  expect([slots.size, slots.values()]).toEqual([2, [{ name: 'fourth' }, { name: 'second' }]]);
  takeFourth();
  expect([slots.size, slots.values()]).toEqual([1, [{ name: 'second' }]]);
});
