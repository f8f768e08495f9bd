import type { ZodType } from 'zod';
import { ownDeclaration, type EntityAccess, type MemberAccess, type MemberDeclaration } from './declarations.js';

/** Exposes an entity, and says who reads and writes it. A caller with several roles gets their union. */
export function Access(access: EntityAccess): ClassDecorator {
  return (target) => {
    const declaration = ownDeclaration(target);
    declaration.hasSeveralAccess = declaration.access !== undefined;
    declaration.access = access;
  };
}

/** Marks a table that none of this application's migrations made. Its definition is never altered. */
export function ExistingTable(): ClassDecorator {
  return (target) => {
    ownDeclaration(target).existing = true;
  };
}

/** Keeps a field or relation for some of the roles that may use its entity. To the others it does not exist. */
export function FieldAccess(access: MemberAccess): PropertyDecorator {
  return declareMember({ access: [access] });
}

/** Nobody writes it through the API. Hooks, methods and the database may. */
export function ReadOnly(): PropertyDecorator {
  return declareMember({ access: [{ write: [] }] });
}

/** Nobody reads it through the API, and the change log never holds it. */
export function WriteOnly(): PropertyDecorator {
  return declareMember({ access: [{ read: [] }] });
}

/** A rule for written values, beyond what the column says. It sees the value as JSON shows it, and never null. */
export function Validate(check: ZodType): PropertyDecorator {
  return declareMember({ check });
}

/** Shows a bigint column as a JSON number. For one that stays below 2^53, such as a generated key. */
export function AsNumber(): PropertyDecorator {
  return declareMember({ asNumber: true });
}

/** A trigger, or a default that the entity does not state, fills this column or foreign key, so an ADD may leave it out. */
export function FilledByDatabase(): PropertyDecorator {
  return declareMember({ filledByDatabase: true });
}

function declareMember(declared: MemberDeclaration): PropertyDecorator {
  return (prototype, property) => {
    const { members } = ownDeclaration(prototype.constructor);
    const earlier = members.get(String(property));
    const access = [...(earlier?.access ?? []), ...(declared.access ?? [])];
    // Decorators run from the bottom up, so of two schemas the upper one sees the value first.
    const check = declared.check && earlier?.check ? declared.check.pipe(earlier.check) : declared.check;
    members.set(String(property), { ...earlier, ...declared, access, ...(check && { check }) });
  };
}
