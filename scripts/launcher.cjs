// Runs a bundle from the bytecode that the build saved beside it, which spares parsing it at every start.
// V8 ignores bytecode from another version of itself, and then compiles the source as usual.
const { existsSync, readFileSync } = require('node:fs');
const { createRequire } = require('node:module');
const { Script } = require('node:vm');

/** `entry` is the file that the bundle takes for its own. */
module.exports = function launch(bundle, entry) {
  const cachedData = existsSync(`${bundle}.bin`) ? readFileSync(`${bundle}.bin`) : undefined;
  const script = new Script(readFileSync(bundle, 'latin1'), { filename: bundle, cachedData });
  return script.runInThisContext()(
    createRequire(entry),
    { exports: {} },
    require('node:url').pathToFileURL(entry).href,
  );
};
