export type { PropertyProvider } from "./compare/json.js";
export type { RestResponse } from "./compare/response.js";
export type { Config } from "./config/config.js";
export type {
  ContractConverter,
  ContractFile,
  ConvertedContract,
  ConvertedFile,
  ExportedContract,
  GeneratedFile,
  LoadedContract,
  WriteOptions,
  Written,
} from "./formats/converter.js";
export { ContractContainer } from "./load/container.js";
export type {
  ContractSource,
  FetchedSource,
  GitOptions,
  LoadOptions,
  Plugin,
  StubGenerator,
  StubRunner,
  TestGenerator,
} from "./load/plugin.js";
export type {
  ContractDefinition,
  MessageDefinition,
  RequestDefinition,
  ResponseDefinition,
  VerifyDefinition,
} from "./model/definition.js";
export { ContractMismatchError, type MismatchReport } from "./model/mismatch.js";
export type { ReceivedRequest } from "./model/received-request.js";
export type { MockMessage } from "./server/messages.js";
export type { JournalEntry, Mock } from "./server/mock.js";
export type { ServeOptions, TlsOptions } from "./server/options.js";
export { serve } from "./server/serve.js";
export { type AssertOptions, assertContract, configure } from "./testing/assert-contract.js";
export type { ContractTest, ContractTests } from "./testing/contract-test.js";
export { type ContractTestsOptions, contractTests } from "./testing/contract-tests.js";
export {
  ContractLoadError,
  ContractNotFoundError,
  ExecutionTimeoutError,
  MocozError,
  NotVerifiedError,
  ProviderError,
  RequestVerificationError,
  SetupError,
  UsageError,
} from "./util/errors.js";
export type { Limits } from "./util/limits.js";
export type { VariableValues } from "./verify/assertion-session.js";
export { ContractAssertion } from "./verify/contract-assertion.js";
export type {
  AuthCredential,
  MessageProducer,
  OAuthClient,
  ProducedMessage,
  Provider,
  RestExecutor,
  RestRequest,
  StateHandler,
  States,
  VerifyOptions,
} from "./verify/options.js";
