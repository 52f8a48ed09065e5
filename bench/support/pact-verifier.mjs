// Pact's own verifier as a command: PACT_FILE PROVIDER_URL
import { Verifier } from "@pact-foundation/pact";

const [file, providerBaseUrl] = process.argv.slice(2);
await new Verifier({ providerBaseUrl, pactUrls: [file], logLevel: "error", proxyHost: "127.0.0.1" }).verifyProvider();
