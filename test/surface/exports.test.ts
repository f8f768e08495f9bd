import { join } from 'node:path';
import * as keelson from 'keelson';
import * as testing from 'keelson/testing';
import ts from 'typescript';
import { packageRoot } from '../../src/platform/package-root.js';
import { readPage } from '../support/transcript.js';

/** Applications import these, so a name may be added here but never taken away. */
const entryPoints = {
  keelson: {
    file: 'src/index.ts',
    loaded: keelson,
    values: `Access Allow AsNumber Authority ChangeEvent createApp CurrentCaller Database defineFunction defineSettings
      ExactNumber ExistingTable FieldAccess FilledByDatabase isSystem Log message Method Problem Public Queries QueryFunction ReadOnly ROLE_ADMIN
      ROLE_POWER_USER ROLE_USER Service Settings StartupError System tap Translator User Validate validated WriteHooks
      WriteOnly`,
    types: `App AppOptions CallContext Caller EntityAccess FieldError HookOptions Hooks MemberAccess Message MethodOptions Operation
      Operator PendingWrite ProblemCode ProblemDetails PublicMethodOptions QueryContext QueryRequest ReadRule
      Requirement SettingsOf SettingsOverrides SettingsSection SystemWork Transaction TransactionOptions WriteRule`,
  },
  'keelson/testing': {
    file: 'src/testing/index.ts',
    loaded: testing,
    values: 'RequestError startTestApp',
    types: 'Replacement TestApp TestAppOptions TestClient',
  },
};

const words = (text: string) => text.split(/\s+/).sort();

/** Types leave no trace at run time, so the names are read from the source. */
function namesExportedBy(file: string): string[] {
  const source = ts.createSourceFile(file, readPage(file), ts.ScriptTarget.Latest);
  return source.statements.filter(ts.isExportDeclaration).flatMap(({ exportClause, moduleSpecifier }) => {
    if (exportClause) return exportClause.elements.map(({ name }) => name.text);
    return namesExportedBy(join(file, '..', moduleSpecifier.text.replace(/js$/, 'ts')));
  });
}

describe.each(Object.entries(entryPoints))('%s', (name, { file, loaded, values, types }) => {
  test('exports these values and types', () => {
    expect(Object.keys(loaded).sort()).toEqual(words(values));
    expect(namesExportedBy(file).sort()).toEqual(words(`${values} ${types}`));
  });

  test('has each of them in the manual', () => {
    const page = readPage('docs/exports.md');
    expect(namesExportedBy(file).filter((exported) => !page.includes(`\`${exported}\``))).toEqual([]);
  });

  test('is built from that file', () => {
    const built = `./${file.replace('src', 'dist').replace('.ts', '')}`;
    const { exports } = JSON.parse(readPage('package.json'));
    expect(exports[name.replace('keelson', '.')]).toEqual({ types: `${built}.d.ts`, default: `${built}.js` });
  });
});

test.each([
  [
    'catalog/index',
    'Access AsNumber ExistingTable FieldAccess ReadOnly ROLE_ADMIN ROLE_POWER_USER ROLE_USER Validate WriteOnly',
  ],
  ['query/index', 'defineFunction Queries QueryFunction'],
  ['services/index', 'message Method Problem Service User WriteHooks'],
  ['services/users/user.entity', 'User'],
  ['services/users/authority.entity', 'Authority'],
  ['auth/current-caller', 'CurrentCaller'],
  ['platform/http/access', 'Allow Public'],
  ['platform/config/settings', 'Settings'],
  ['platform/database/database', 'Database'],
  ['platform/logging/log', 'Log tap'],
])('a relative import of src/%s gives the same values as the package', async (file, names) => {
  const relative = await import(join(packageRoot, 'src', `${file}.ts`));
  for (const name of words(names)) expect([name, relative[name] === keelson[name]]).toEqual([name, true]);
});
