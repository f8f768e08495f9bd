import { Random } from '../query/support/random.js';
import { ModelApp } from './app/model-app.js';
import { checkModel, modelText } from './checks/model.js';
import { describing } from './checks/trial.js';
import { drawModel } from './draw/model.js';
import { writePaths } from './write-paths.js';

// "Generated models" in docs/architecture.md says what this proves, and how to run it for longer.

const { MODEL_SEED, MODEL_COUNT } = process.env;
const modelsPerApp = 20;
const modelCount = Number(MODEL_COUNT ?? (MODEL_SEED ? 1 : modelsPerApp));

const cases = Array.from({ length: modelCount }, (_, at) => {
  const seed = Number(MODEL_SEED ?? 1) + at;
  // Neighbouring seeds would begin with nearly the same numbers.
  const random = new Random(Math.imul(seed, 2654435761));
  return { seed, random, model: drawModel(random, seed) };
});
const groups = cases.flatMap(({ seed }, at) =>
  at % modelsPerApp ? [] : { seed, group: cases.slice(at, at + modelsPerApp) },
);

const tried: Record<string, number> = {};
const count = (what: string) => void (tried[what] = (tried[what] ?? 0) + 1);

describe.each(groups)('an application with the models from seed $seed on', ({ group }) => {
  let app: ModelApp | undefined;
  beforeAll(async () => (app = await ModelApp.start(group.map(({ model }) => model))));
  afterAll(() => app?.close());

  test.each(group)('seed $seed', ({ seed, random, model }) =>
    describing(
      () => `MODEL_SEED=${seed}\n\n${modelText(model)}\n`,
      () => checkModel(app as ModelApp, random, model, count),
    ),
  );
});

if (MODEL_SEED === undefined && modelCount >= modelsPerApp) {
  test('the models have every kind of declaration, and the requests every outcome', () => {
    const source = cases.map(({ model }) => modelText(model)).join('\n');
    const declarations = [
      ...['@OneToOne', '@ManyToMany', '@ChildEntity', 'Base {', 'Address {', ' region;', "@PrimaryColumn('bigint')"],
      ...['@FieldAccess', '@ReadOnly', '@WriteOnly', 'may:', 'year(', 'count(', 'exists(', 'beforeWrite', 'afterWrite'],
    ];
    expect(declarations.filter((text) => !source.includes(text))).toEqual([]);
    const outcomes = [
      ...['saved', 'validation', 'forbidden', 'notFound', 'conflict.reference', 'conflict.unique'].map(
        (each) => `operations: ${each}`,
      ),
      ...writePaths.map(({ name }) => `batches: ${name}`),
      ...['imports: saved', 'imports: refused', 'reads with other hidden data', 'operations with other hidden data'],
    ];
    expect(outcomes.filter((what) => (tried[what] ?? 0) < 5)).toEqual([]);
  });
}

afterAll(() => {
  if (MODEL_COUNT) process.stdout.write(`${JSON.stringify(tried, Object.keys(tried).sort(), 2)}\n`);
});
