import { Method, Service, System } from 'keelson';
import { z } from 'zod';
import { Organization } from '../../../../src/domain/example/organization.entity.js';

const applyInput = z.strictObject({ name: z.string().min(1).max(100) });

@Service('SignUp')
export class SignUpMethods {
  constructor(private readonly system: System) {}

  @Method({ public: true, callsPerMinute: 5, input: applyInput })
  async apply({ name }: z.infer<typeof applyInput>): Promise<{ received: string }> {
    await this.system.run(({ mutate }) => mutate(Organization, [{ operator: 'ADD', operand: { name } }]));
    return { received: name };
  }
}
