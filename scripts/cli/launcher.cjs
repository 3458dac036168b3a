// Runs an entry of bundle.js, from V8's code cache if the build left one for this very Node. Copied into dist/bin/.
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { pathToFileURL } = require('node:url');
const { Script } = require('node:vm');

const filename = join(__dirname, 'bundle.js');

// V8 refuses a cache that was made under other flags, but does not tell apart all the builds of one version.
exports.cachePath = join(__dirname, `bundle-${process.version}-${process.platform}-${process.arch}.cache`);

function readCache() {
  try {
    return readFileSync(exports.cachePath);
  } catch {
    return undefined;
  }
}

exports.launch = (entry) => {
  // V8's compiler threads take more CPU time than a short run does. A smaller budget for inlining speeds such runs, and serves long ones
  // as well. The flag holds for all threads, and must be set before the cache is read.
  if (entry === 'treefem') require('node:v8').setFlagsFromString('--max-inlined-bytecode-size-cumulative=250');
  const script = new Script(readFileSync(filename, 'utf8'), { filename, cachedData: readCache() });
  // Such a script cannot import by itself.
  const importModule = (name) => import(name);
  script.runInThisContext()(require, __dirname, pathToFileURL(filename).href, importModule, entry);
  return script;
};
