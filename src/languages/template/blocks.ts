import { ParseError } from "../../util/errors.js";
import { MAX_DEPTH } from "../../util/limits.js";
import { evaluateRequired, type TemplateExpression } from "./evaluate.js";
import type { TemplateRun } from "./template-run.js";

export type ControlSignal = "break" | "continue" | "return" | undefined;
export type TemplateBlock = (run: TemplateRun) => ControlSignal;

/** A tag that opens a directive has `build`. Any other tag ends a block. The name of `</#if>` is "/if". */
export interface DirectiveTag {
  kind: "tag";
  name: string;
  offset: number;
  build?: (blocks: BlockReader) => TemplateBlock;
  condition?: TemplateExpression;
}

export type TemplateToken =
  | DirectiveTag
  | { kind: "text"; text: string }
  | { kind: "print"; expression: TemplateExpression }
  | { kind: "comment" };

/** Turns tokens into nested blocks. Each directive calls back into this reader for its bodies. */
export class BlockReader {
  readonly #tokens: readonly TemplateToken[];
  readonly #open: DirectiveTag[] = [];
  #at = 0;

  constructor(tokens: readonly TemplateToken[]) {
    this.#tokens = tokens;
  }

  /** Reads blocks up to the next closing tag or clause, such as `<#else>`, and leaves that tag unread. */
  readUntilTag(): TemplateBlock {
    const blocks: TemplateBlock[] = [];
    for (let token = this.#tokens[this.#at]; token; token = this.#tokens[this.#at]) {
      if (token.kind === "tag" && !token.build) break;
      this.#at++;
      if (token.kind !== "comment") blocks.push(this.#block(token));
    }
    return (run) => {
      for (const block of blocks) {
        run.spend();
        const signal = block(run);
        if (signal) return signal;
      }
      return undefined;
    };
  }

  #block(token: Exclude<TemplateToken, { kind: "comment" }>): TemplateBlock {
    if (token.kind === "text") return (run) => void run.write(token.text);
    if (token.kind === "print") return (run) => void run.write(run.print(evaluateRequired(run, token.expression)));
    if (this.#open.push(token) > MAX_DEPTH / 8) throw new ParseError("directives are nested too deeply", token.offset);
    const block = token.build?.(this) ?? this.#misplaced(token);
    this.#open.pop();
    return block;
  }

  #misplaced({ name, offset }: DirectiveTag): never {
    throw new ParseError(`the tag "${name}" is out of place`, offset);
  }

  /** Reads the next tag if it has one of the names. */
  take(...names: string[]): DirectiveTag | undefined {
    const token = this.#tokens[this.#at];
    if (token?.kind !== "tag" || !names.includes(token.name)) return undefined;
    this.#at++;
    return token;
  }

  /** Reads the closing tag of the directive that is being built, or the end of the template. */
  close(): void {
    const open = this.#open.at(-1);
    const next = this.#tokens[this.#at];
    if (open ? this.take(`/${open.name}`) : !next) return;
    if (next?.kind === "tag") this.#misplaced(next);
    throw new ParseError(`the tag "${open?.name}" is never closed`, open?.offset ?? 0);
  }

  /** Reads a directive's body and its closing tag. */
  body(): TemplateBlock {
    const block = this.readUntilTag();
    this.close();
    return block;
  }
}
