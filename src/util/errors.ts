/** The base of every error that mocoz throws on purpose. */
export class MocozError extends Error {
  override name = "MocozError";
}

/** A wrong flag, option or call. */
export class UsageError extends MocozError {
  override name = "UsageError";
}

/** A file that does not load. The message shows the place. */
export class ContractLoadError extends MocozError {
  override name = "ContractLoadError";
  readonly file: string;
  readonly line: number | undefined;
  readonly column: number | undefined;

  constructor(message: string, where: { file: string; line?: number; column?: number }) {
    super(message);
    this.file = where.file;
    this.line = where.line;
    this.column = where.column;
  }
}

/** A source, such as a folder or a glob, matches no file. */
export class MissingSourceError extends ContractLoadError {}

/** No contract has the description. */
export class ContractNotFoundError extends MocozError {
  override name = "ContractNotFoundError";
}

/** The provider did not finish its response in time. */
export class ExecutionTimeoutError extends MocozError {
  override name = "ExecutionTimeoutError";
}

/** The provider could not be reached, or its response could not be read. */
export class ProviderError extends MocozError {
  override name = "ProviderError";
}

/** A provider state, a hook or a variable failed, so the contract could not be verified. */
export class SetupError extends MocozError {
  override name = "SetupError";
}

/** Nothing was checked, which is never a pass. */
export class NotVerifiedError extends MocozError {
  override name = "NotVerifiedError";
}

/** A mock did not get the requests that a test expected. */
export class RequestVerificationError extends MocozError {
  override name = "RequestVerificationError";
}

/** Text that is not valid in its language: JSON, a pattern, a path or a template. */
export class ParseError extends MocozError {
  override name = "ParseError";
  readonly offset: number;

  constructor(message: string, offset: number) {
    super(message);
    this.offset = offset;
  }
}

export const errorMessage = (error: unknown): string => (error instanceof Error ? error.message : String(error));

export const errorCode = (error: unknown): string | undefined => (error as NodeJS.ErrnoException | undefined)?.code;

/** Returns the result of `work`, or undefined if it throws an error of this class. Any other error is thrown on. */
export function unlessThrown<T>(errorClass: abstract new (...args: never[]) => Error, work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof errorClass) return undefined;
    throw error;
  }
}

/** Runs a parser, and returns undefined if it throws a ParseError. */
export function tryParse<T>(parse: () => T): T | undefined {
  return unlessThrown(ParseError, parse);
}
