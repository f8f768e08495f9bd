import { message, WriteHooks, type CallContext, type Hooks, type PendingWrite } from 'keelson';
import { Organization } from '../../../../src/domain/example/organization.entity.js';

@WriteHooks(Organization)
export class OrganizationHooks implements Hooks<Organization> {
  beforeWrite(writes: readonly PendingWrite<Organization>[], { caller }: CallContext): void {
    for (const write of writes) {
      const { operator, operand } = write;
      if (operator === 'ADD' && operand.owner === undefined && caller.userId !== null) {
        write.set('owner', { id: caller.userId });
      }
      if (operator === 'ADD' && operand.active === false) {
        write.refuse('active', message('A new organization must be active.'));
      }
    }
  }
}
