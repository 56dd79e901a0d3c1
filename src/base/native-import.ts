/**
 * Node's own `import()`, for users' modules and packages that are ES modules only. Code that starts from V8's cache
 * cannot call it, so this file stays outside the bundles, and in them `import()` becomes `require()`.
 */
export function importNatively<Module = Record<string, unknown>>(specifier: string): Promise<Module> {
  return import(specifier);
}
