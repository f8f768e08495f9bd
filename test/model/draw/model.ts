import type { Random } from '../../query/support/random.js';
import type { Model } from '../model.js';
import { drawEntity } from './entities.js';
import { drawOrderRule } from './order-rules.js';
import { drawLink } from './relations.js';
import { drawAccess, drawHook, drawMemberRules } from './rules.js';

/** The names of the entities end with `suffix`, so that one application can serve several models. */
export function drawModel(random: Random, suffix: number): Model {
  const names = ['Depot', 'Crate', 'Label', 'Route'].slice(0, 2 + random.below(3));
  const entities = names.map((name) => drawEntity(random, `${name}${suffix}`));
  const model: Model = { entities, links: [] };
  for (const [at, entity] of entities.entries()) {
    if (at > 0) drawLink(random, model, entity, random.pick(entities.slice(0, at)));
    if (random.chance(30)) drawLink(random, model, entity, entity);
    if (random.chance(50)) drawLink(random, model, entity, random.pick(entities));
  }
  for (const [at, entity] of entities.entries()) {
    drawMemberRules(random, entity);
    if (at > 1 && random.chance(15)) continue;
    entity.access = drawAccess(random, entity);
    if (random.chance(25)) entity.hook = drawHook(random, entity);
  }
  if (random.chance(45)) drawOrderRule(random, model);
  return model;
}
