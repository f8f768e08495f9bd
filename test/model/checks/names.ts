import { rightsOf } from '../evaluator/catalog.js';
import { readableEntities, readableMembers } from '../evaluator/permissions.js';
import { membersOf } from '../model.js';
import { describing, listed, toldBy, type Trial } from './trial.js';

interface Described {
  name: string;
  operators: string[];
  fields: { name: string; readable: boolean; writable: boolean }[];
  relations: { name: string; writable: boolean }[];
}

/** The catalog lists exactly what the caller may use, whatever the data. */
export async function checkCatalog({ app, model, caller, client, data, otherData, count }: Trial) {
  await app.store(model, data);
  const answer = await client.get('/api/catalog');
  const ours = (answer.body.entities as Described[]).filter(({ name }) =>
    model.entities.some((entity) => name === entity.name),
  );
  const rights = ours.map(({ name, operators, fields, relations }) => {
    const members = [...fields, ...relations.map((relation) => ({ ...relation, readable: true }))];
    return [
      name,
      {
        operators,
        members: Object.fromEntries(members.map(({ name, readable, writable }) => [name, { readable, writable }])),
      },
    ];
  });
  await describing(
    () => 'GET /api/catalog',
    async () => {
      expect(Object.fromEntries(rights)).toEqual(rightsOf(model, caller));
      await app.store(model, otherData);
      expect(toldBy(await client.get('/api/catalog'))).toBe(toldBy(answer));
    },
  );
  count('/api/catalog');
}

/** A hidden entity or member gets the error of a name that does not exist, and is not suggested for a near miss. */
export async function checkHiddenNames({ random, model, caller, client, count }: Trial) {
  const readable = readableEntities(model, caller);
  const refuses = async (route: string, body: object, code: string, hidden: string) => {
    const { body: problem } = await client.post(route, body);
    await describing(
      () => listed(`POST ${route}`, [body]),
      () => {
        expect(problem).toMatchObject({ code });
        expect(problem.suggestion).not.toBe(hidden);
      },
    );
    count('hidden names');
  };
  const perhapsMisspelt = (name: string) => (random.chance(25) ? `${name}x` : name);

  for (const entity of model.entities) {
    const { name } = entity;
    if (!readable.includes(entity)) {
      await refuses('/api/query', { query: `select * from ${perhapsMisspelt(name)}` }, 'query.unknownEntity', name);
      await refuses(`/api/${name}/${random.pick(['get', 'mutate', 'import'])}`, { operations: [] }, 'notFound', name);
      continue;
    }
    const shown = readableMembers(model, entity, caller);
    for (const member of membersOf(entity).filter((each) => !shown.includes(each))) {
      const used = perhapsMisspelt(member.name);
      const query = random.pick([
        `select ${used} from ${name}`,
        `select id from ${name} where ${used} is null`,
        `select id from ${name} order by ${used}`,
        `select count(${used}) from ${name}`,
      ]);
      const [route, body] = random.pick<[string, object]>([
        ['/api/query', { query }],
        ['/api/query/page', { query }],
        ['/api/query/export', { query, format: 'csv' }],
        [`/api/${name}/get`, { fields: [used] }],
      ]);
      await refuses(route, body, 'query.unknownField', member.name);
    }
  }
}
