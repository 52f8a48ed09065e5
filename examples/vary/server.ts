import { BUGS, createApp } from "./app.js";

const { BUG, PORT = "3000" } = process.env;
const bug = BUGS.find((each) => each === BUG);
if (BUG && !bug) throw new Error(`There is no bug "${BUG}". There are: ${BUGS.join(", ")}.`);
await createApp(bug).listen({ port: Number(PORT), host: "127.0.0.1" });
