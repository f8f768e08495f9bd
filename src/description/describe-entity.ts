import { entityLabel, memberLabel, pluralLabel, type LookUp } from '../catalog/labels.js';
import { isRequired } from '../catalog/member-columns.js';
import type { EntityModel, Field, Relation } from '../catalog/model.js';
import type { CallerView } from './caller-view.js';
import type {
  EntityDescription,
  FieldDescription,
  MethodDescription,
  RelationDescription,
} from './catalog-description.js';
import { jsonSchemaOf } from './json-schema.js';

export function describeEntity(entity: EntityModel, view: CallerView, lookUp: LookUp): EntityDescription {
  const operators = view.operatorsOf(entity);
  return {
    name: entity.name,
    label: entityLabel(entity, lookUp),
    pluralLabel: pluralLabel(entity, lookUp),
    key: entity.key.map((field) => field.name),
    titleField: titleFieldOf(entity, view)?.name ?? '',
    operators,
    fields: entity.fields
      .filter((field) => view.reads(field) || view.writes(entity, field))
      .map((field) => describeField(entity, field, view, lookUp)),
    relations: entity.relations
      .filter((relation) => view.reads(relation))
      .map((relation) => describeRelation(entity, relation, view, lookUp)),
    methods: [
      { name: 'get', changes: false },
      ...(operators.length > 0 ? [{ name: 'mutate', changes: true }] : []),
      ...(view.imports(entity) ? [{ name: 'import', changes: true }] : []),
      ...describeOwnMethods(entity.name, view),
    ],
  };
}

export function describeOwnMethods(service: string, view: CallerView): MethodDescription[] {
  return view.methods
    .filter((method) => method.service === service)
    .map(({ name, changing, input, public: isPublic }) => ({
      name,
      changes: changing,
      ...(isPublic && { public: true }),
      input: jsonSchemaOf(input),
    }));
}

function describeField(entity: EntityModel, field: Field, view: CallerView, lookUp: LookUp): FieldDescription {
  const { name, type, array = false, values, nullable, unique, managed, length, precision, scale } = field;
  return {
    name,
    label: memberLabel(entity, field, lookUp),
    type,
    array,
    values,
    nullable,
    unique,
    required: view.gives(entity, field, 'ADD') && isRequired(entity, field),
    readable: view.reads(field),
    writable: view.writes(entity, field),
    immutable: (view.gives(entity, field, 'ADD') && (field.immutable ?? entity.key.includes(field))) || undefined,
    managed,
    length,
    precision,
    scale,
  };
}

function describeRelation(
  entity: EntityModel,
  relation: Relation,
  view: CallerView,
  lookUp: LookUp,
): RelationDescription {
  const { name, target, many, link, nullable } = relation;
  const inverse = target.members.get(relation.inverse ?? '');
  return {
    name,
    label: memberLabel(entity, relation, lookUp),
    target: target.name,
    many,
    kind: link.kind === 'table' ? 'manyToMany' : many ? 'toMany' : 'toOne',
    nullable,
    required: view.gives(entity, relation, 'ADD') && isRequired(entity, relation),
    // The far side of a one-to-one takes a new row only, never a reference as a to-one does.
    writable: view.writes(entity, relation) && (many || link.kind === 'outgoing'),
    inverse: inverse && view.reads(inverse) ? inverse.name : undefined,
  };
}

function titleFieldOf(entity: EntityModel, view: CallerView): Field | undefined {
  const texts = entity.fields.filter((field) => field.type === 'text' && !field.array && view.reads(field));
  return (
    texts.find((field) => /^(name|title|label)$/.test(field.name)) ??
    texts.find((field) => /(name|title)$/i.test(field.name)) ??
    texts.find((field) => field.unique && !field.nullable) ??
    texts.find((field) => !field.nullable) ??
    entity.key[0]
  );
}
