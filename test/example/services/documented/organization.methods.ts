import { message, Method, Problem, ROLE_POWER_USER, Service, type CallContext } from 'keelson';
import { z } from 'zod';
import { Organization } from '../../../../src/domain/example/organization.entity.js';

const retireInput = z.strictObject({ id: z.int32() });

@Service(Organization)
export class OrganizationMethods {
  @Method({ roles: [ROLE_POWER_USER], input: retireInput, isolation: 'SERIALIZABLE' })
  async retire({ id }: z.infer<typeof retireInput>, { query, mutate }: CallContext): Promise<{ retired: number }> {
    const funded = await query('select id from Account where organization.id = :id and balance != 0 limit 1', { id });
    if (funded.length > 0) throw new Problem('validation', message('Empty its accounts first.'));
    await mutate(Organization, [{ operator: 'SET', operand: { id, active: false } }]);
    return { retired: id };
  }
}
