import { Access, ExistingTable, ROLE_USER } from 'keelson';
import { Column, Entity, PrimaryColumn } from 'typeorm';

@Entity('users')
@ExistingTable()
@Access({ read: [ROLE_USER] })
export class Person {
  @PrimaryColumn('integer', { name: 'user_id' })
  id!: number;

  @Column('text', { unique: true })
  username!: string;
}
