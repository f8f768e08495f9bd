import { Column, Entity, ManyToOne, PrimaryColumn, type Relation } from 'typeorm';
import { Access, ROLE_USER } from '../../src/catalog/index.js';
import { startApp } from '../support/harness.js';
import { mutate, set } from '../support/operations.js';

@Entity('folders')
@Access({ read: [ROLE_USER], write: [{ role: ROLE_USER, where: 'parent is null or parent.open' }] })
class Folder {
  @PrimaryColumn('integer') id!: number;
  @Column('boolean') open!: boolean;
  @ManyToOne(() => Folder) parent!: Relation<Folder> | null;
}

test('a rule that looks at another row sees it as the earlier operations left it', async () => {
  const sql = `create table folders (id integer primary key, open boolean not null, parent_id integer references folders);
    insert into folders values (1, false, null), (2, false, 1)`;
  const app = await startApp({ domain: [Folder], sql });
  try {
    const user = await app.as('user');
    const status = async (...operands: object[]) => (await mutate(user, 'Folder', operands.map(set))).status;
    const [open, close, edit] = [
      { id: 1, open: true },
      { id: 1, open: false },
      { id: 2, open: true },
    ];
    expect([await status(edit, open), await status(open, edit)]).toEqual([403, 200]);
    expect([await status(close, edit), await status(edit, close)]).toEqual([403, 200]);
  } finally {
    await app.close();
  }
});
