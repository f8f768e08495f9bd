import type { EntityModel, Relation } from '../../catalog/model.js';
import { mayReadMember } from '../../catalog/permissions.js';
import { message, Problem } from '../../platform/errors/problem.js';
import { fieldMembers, listOf, objectOf, relatedRows, type JsonMember } from '../row-json.js';
import type { Batch, Row } from './batch.js';
import { position, Statement, type Answered } from './statement.js';
import type { Write } from './write.js';

/** The rows that an answer gives back, as JSON text by the index of their operation. */
export class SavedRows {
  readonly byIndex = new Map<number, string>();
  private size = 0;

  constructor(private readonly maxBytes: number) {}

  /** Each row's readable fields, and the relations that its operand named. A row that the caller may not read is left out. */
  async read(batch: Batch): Promise<Map<number, string>> {
    const shapes = new Map<string, Row[]>();
    for (const row of batch.rows) {
      const shape = shapeOf(batch.entity, [row.write]);
      const alike = shapes.get(shape) ?? [];
      alike.push(row);
      shapes.set(shape, alike);
    }
    const texts = new Map<number, string>();
    for (const rows of shapes.values()) {
      const statement = new Statement(batch);
      const json = rowJson(
        batch,
        statement,
        batch.entity,
        rows.map((row) => row.write),
        't',
      );
      // The database counts the bytes, so that an answer past the limit never reaches this process.
      const found = await statement.run<Answered<{ text: string | null }>>(
        `select "#", case when sum(octet_length(text)) over (rows unbounded preceding) <= ${statement.bind(this.maxBytes - this.size)} then text end as text
        from (
          select ${position}, ${json}::text as text from ${statement.findStored({ ...batch, rows })}
          where ${statement.rule(batch.entity, 'read', 't')} offset 0
        ) saved`,
      );
      for (const { '#': at, text } of found) {
        if (text === null)
          throw new AnswerTooLarge('tooLarge', message('services.mutate.answerTooLarge', { limit: this.maxBytes }));
        texts.set(rows[at]?.write.index ?? -1, text);
      }
    }
    return texts;
  }

  /** Called once the batch is sure to stay. */
  keep(texts: ReadonlyMap<number, string>): void {
    for (const [index, text] of texts) {
      this.byIndex.set(index, text);
      this.size += Buffer.byteLength(text);
    }
  }
}

/** A fault of the whole request, and of no operation in it. */
export class AnswerTooLarge extends Problem {}

function names({ references, children }: Write, relation: Relation): boolean {
  return references.has(relation) || children.has(relation);
}

/** Which relations the writes name, and which their children do. Rows of one shape are read by one statement. */
function shapeOf(entity: EntityModel, writes: readonly Write[]): string {
  const flags = entity.relations.map((relation) => {
    if (!writes.some((write) => names(write, relation))) return '0';
    const children = childrenIn(writes, relation);
    return children.length > 0 ? `(${shapeOf(relation.target, children)})` : '1';
  });
  return flags.join('');
}

function childrenIn(writes: readonly Write[], relation: Relation): Write[] {
  return writes.flatMap((write) => write.children.get(relation) ?? []);
}

/** A row that was referred to shows its key, and a new child shows itself as its parent does. */
function rowJson(
  batch: Batch,
  statement: Statement,
  entity: EntityModel,
  writes: readonly Write[],
  alias: string,
): string {
  const { roles } = batch.caller;
  const far = `r${Number(alias.slice(1)) + 1}`;
  const relations = entity.relations.filter(
    (relation) => mayReadMember(relation, roles) && writes.some((write) => names(write, relation)),
  );
  const related = relations.map((relation): JsonMember => {
    const { name, target, link, many } = relation;
    const item =
      link.kind === 'incoming'
        ? rowJson(batch, statement, target, childrenIn(writes, relation), far)
        : objectOf(fieldMembers(target.key, far), 'json');
    const from = `${relatedRows(relation, alias, far)} and ${statement.rule(target, 'read', far)}`;
    return [name, many ? listOf(item, target, far, from) : `(select ${item} ${from})`];
  });
  const fields = entity.fields.filter((field) => mayReadMember(field, roles));
  return objectOf([...fieldMembers(fields, alias), ...related], 'json');
}
