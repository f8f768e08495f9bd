import { startApp } from '../support/harness.js';
import { replay } from '../support/transcript.js';

test("the README's curl lines print what it shows", async () => {
  const app = await startApp();
  try {
    const { promised, printed } = await replay('README.md', app.url);
    expect(promised).toHaveLength(5);
    expect(printed).toEqual(promised);
  } finally {
    await app.close();
  }
});
