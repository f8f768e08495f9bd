import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { z } from 'zod';
import { Access, FieldAccess, ROLE_POWER_USER, ROLE_USER, Validate } from 'keelson';

@Entity('memos')
@Access({
  read: [ROLE_POWER_USER, { role: ROLE_USER, where: 'published or authorId = :currentUserId' }],
  write: [ROLE_POWER_USER, { role: ROLE_USER, may: ['ADD', 'SET'], where: 'authorId = :currentUserId' }],
})
export class Memo {
  @PrimaryGeneratedColumn('identity')
  id!: number;

  @Column('integer')
  authorId!: number;

  @Column('text')
  @Validate(z.string().trim().min(1))
  text!: string;

  @Column('boolean', { default: false })
  @FieldAccess({ write: [ROLE_POWER_USER] })
  published!: boolean;

  @Column('text', { nullable: true })
  @FieldAccess({ read: [ROLE_POWER_USER] })
  review!: string | null;
}
