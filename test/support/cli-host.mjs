// Runs one command of the built CLI after another, so that Node and the libraries start only once.
import { pathToFileURL } from "node:url";

const cli = process.argv[2];
let runs = 0;
let output;

for (const name of ["stdout", "stderr"]) {
  process[name].write = (text, ...rest) => {
    output[name].push(Buffer.from(text));
    if (typeof rest.at(-1) === "function") setImmediate(rest.at(-1));
    return true;
  };
}

const { exit } = process;
process.on("disconnect", () => exit());
process.exit = (code) =>
  process.send({ code, stdout: String(Buffer.concat(output.stdout)), stderr: String(Buffer.concat(output.stderr)) });

process.on("message", async ({ cwd, args, env }) => {
  output = { stdout: [], stderr: [] };
  process.stdout.removeAllListeners("error");
  process.chdir(cwd);
  for (const name of Object.keys(process.env)) delete process.env[name];
  Object.assign(process.env, env);
  process.argv = [process.execPath, cli, ...args];
  // A new URL runs the entry again, while all that it imports stays loaded.
  await import(`${pathToFileURL(cli)}?run=${++runs}`);
});
