// The least that a verifier can do: send each request, read its body and check nothing.
import { request } from "undici";

const [url, count] = process.argv.slice(2);
for (let index = 0; index < Number(count); index++) await (await request(`${url}/api/r${index}`)).body.text();
