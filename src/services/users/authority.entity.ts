import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { Access, ROLE_ADMIN } from '../../catalog/index.js';

/** A role. Rules name roles in code, so a new one comes with a migration. */
@Entity('authority')
@Access({ read: [ROLE_ADMIN] })
export class Authority {
  @PrimaryGeneratedColumn('identity', { name: 'authority_id' })
  id!: number;

  @Column('varchar', { length: 255, unique: true })
  name!: string;
}
